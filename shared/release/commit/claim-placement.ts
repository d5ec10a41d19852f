import type { InstanceRecord } from '../../series/instance-record.ts';
import { type InstanceRef, instancePath, type SeriesRef } from '../manifests/manifests.ts';
import { claimKeysOf, claimsOn, ledgerRecordOf, NO_OWNER, removeClaims, storeClaim, tracedOf } from './claims.ts';
import type { Prepared } from '../../pipeline/engine.ts';
import type { Outcome, Refusal } from '../../outcomes/outcome.ts';
import type { Claim, Input, Ports } from '../ports.ts';
import {
  causeOfReplacing,
  isRefusedUnread,
  isUnchanged,
  mustLeave,
  type RemovalCause,
  refusalBeside,
  type Sources,
  type Turn,
} from '../duplicates/duplicate-rules.ts';
import { heldOrWithdrawn, refuseWithdrawn } from '../../pipeline/withdrawal/marks.ts';

export interface Settlement<Staged> extends Ports<Staged>, Sources {
  /** Called before a series changes, so that a crash cannot leave its manifest out of date for good. */
  willChange(series: SeriesRef): Promise<void>;
  /** Called before a released instance is withdrawn, or replaced by `next`, so that a crash cannot hide it. */
  willRemove(record: InstanceRecord, cause: RemovalCause, next?: InstanceRecord): Promise<void>;
  /** Removes an instance's file and thumbnail. Succeeds where they are not there. */
  removeFiles(record: InstanceRecord): Promise<void>;
  /** Where files are not named as in the UID layout. */
  pathOf?(record: InstanceRecord): string;
  /** False for a file that was taken out of the store. It stands in nobody's way. */
  isPresent?(record: InstanceRecord): boolean;
}

const INSTANCE_CONFLICT = 'SOPInstanceUID (0008,0018) is that of a released instance with other content';
const PATIENT_CONFLICT = 'PatientID (0010,0020) differs from that of earlier instances of the study';

/**
 * Gives an input its outcome: releases what was prepared unless it conflicts, and withdraws an instance that is now
 * refused. The ledger entry is written last and every step can be repeated, so a crash anywhere is mended by a retry.
 */
export async function settle<Staged>(
  ports: Settlement<Staged>,
  input: Input,
  result: Prepared<Staged> | Refusal,
): Promise<Outcome> {
  let isCommitted = false;
  try {
    const turn = { input, earlier: await ports.ledger.entryOf(input.id) };
    const outcome =
      result.status === 'prepared' ? await release(ports, turn, result) : await heldOrWithdrawn(ports.ledger, result);
    isCommitted = outcome.status === 'released';
    if (outcome.status !== 'released') await withdrawRefused(ports, turn, outcome);
    await leaveFormer(ports, turn, outcome);
    await ports.ledger.putEntry({ id: input.id, version: input.version, outcome, configuration: ports.configuration });
    return outcome;
  } finally {
    // A failed clean-up must not hide the first error; the store sweeps up what stays.
    if (result.status === 'prepared' && !isCommitted) await ports.release.discard(result.staged).catch(() => {});
  }
}

async function release<Staged>(ports: Settlement<Staged>, turn: Turn, prepared: Prepared<Staged>): Promise<Outcome> {
  const { ledger } = ports;
  const record = ledgerRecordOf(prepared);
  const pseudonyms = tracedOf(record);
  const studyOwner = await ledger.claimStudy(record.study, record.patient);
  // After the claim: either this sees the tombstone, or whoever stored that sees the study and waits for it.
  const withdrawn = await refuseWithdrawn(ledger, pseudonyms, prepared.idMark);
  if (withdrawn) return withdrawn;
  if (studyOwner !== record.patient)
    return { status: 'held', reason: 'patient-conflict', detail: PATIENT_CONFLICT, pseudonyms };

  const claim = { owner: turn.input.id, record };
  const rivals = await takeClaim(ports, turn, claim);
  if ('status' in rivals) return rivals;
  await ports.mappings.put(prepared.mappings, record.patient);
  for (const rival of rivals) await makeWay(ports, rival.record, record);
  await ports.willChange(record);
  if (rivals.length > 0) await storeClaim(ledger, claim);
  await ports.release.commit(prepared.staged);
  await ledger.putInstance(record);
  return { status: 'released', pseudonyms };
}

/** Gives the claims that have to yield to this one; or, with nothing changed, why it has to yield. */
async function takeClaim<Staged>(ports: Settlement<Staged>, turn: Turn, claim: Claim): Promise<Claim[] | Refusal> {
  const { record } = claim;
  const rivals = new Map<string, Claim>();
  const taken: string[] = [];
  for (const key of claimKeysOf(record)) {
    const rival = await ports.ledger.claimInstance(claim, key);
    if (!rival) taken.push(key);
    if (!rival || rivals.has(rival.record.instance)) continue;
    rivals.set(rival.record.instance, rival);
    const reason = ports.isPresent?.(rival.record) !== false && (await refusalBeside(ports, turn, record, rival));
    if (!reason) continue;
    for (const own of taken) await ports.ledger.removeClaim(own);
    const known = { pseudonyms: tracedOf(record), ...(key !== record.instance && { awaits: key }) };
    return reason === 'duplicate'
      ? { status: 'skipped', reason, ...known }
      : { status: 'held', reason, detail: INSTANCE_CONFLICT, ...known };
  }
  return [...rivals.values()];
}

async function makeWay<Staged>(ports: Settlement<Staged>, old: InstanceRecord, next: InstanceRecord): Promise<void> {
  if (old.sha256 !== next.sha256) await ports.willRemove(old, causeOfReplacing(old, next), next);
  const isElsewhere = instancePath(old) !== instancePath(next) || ports.pathOf?.(old) !== ports.pathOf?.(next);
  if (isElsewhere) await removeRelease(ports, old);
  const kept = claimKeysOf(next);
  for (const key of claimKeysOf(old)) if (!kept.includes(key)) await ports.ledger.removeClaim(key);
}

async function withdrawRefused<Staged>(ports: Settlement<Staged>, turn: Turn, refusal: Refusal): Promise<void> {
  for (const claim of refusal.pseudonyms ? await claimsOn(ports.ledger, refusal.pseudonyms) : [])
    if (await mustLeave(ports, turn, refusal, claim)) await withdraw(ports, claim.record, refusal.reason);
}

/** What the input released before stays in the release, unless the same bytes have now had another outcome. */
async function leaveFormer<Staged>(ports: Settlement<Staged>, turn: Turn, outcome: Outcome): Promise<void> {
  const former = turn.earlier?.outcome.status === 'released' ? turn.earlier.outcome.pseudonyms.instance : undefined;
  if (!former || (outcome.status === 'released' && outcome.pseudonyms.instance === former)) return;
  const claim = await ports.ledger.claimOf(former);
  if (claim?.owner !== turn.input.id || claim.record.instance !== former) return;
  if (!isUnchanged(turn)) return storeClaim(ports.ledger, { ...claim, owner: NO_OWNER });
  // A stack's records of the first release have no origin, so only their input leads to them once the UID has changed.
  const hasOtherUid = outcome.pseudonyms && !claimKeysOf(outcome.pseudonyms).includes(former) && !claim.record.revision;
  if (outcome.status === 'released') await withdraw(ports, claim.record, 'settings');
  else if (hasOtherUid || isRefusedUnread(ports, turn, outcome, claim))
    await withdraw(ports, claim.record, outcome.reason);
}

async function withdraw<Staged>(ports: Settlement<Staged>, record: InstanceRecord, cause: RemovalCause): Promise<void> {
  const isPresent = ports.isPresent?.(record) ?? true;
  await ports.willRemove(record, cause);
  await removeRelease(ports, record);
  // A file that was moved away may be put back, and must then be found again.
  if (isPresent) await removeClaims(ports.ledger, record);
}

export async function removeRelease<Ref extends InstanceRef>(
  ports: Pick<Settlement<unknown>, 'willChange' | 'ledger'> & { removeFiles(record: Ref): Promise<void> },
  record: Ref,
): Promise<void> {
  await ports.willChange(record);
  await ports.removeFiles(record);
  await ports.ledger.removeInstance(record);
}
