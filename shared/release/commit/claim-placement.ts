import type { Outcome, Refusal } from '../../outcomes/outcome.ts';
import { tracedOf } from '../../outcomes/outcome.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { type InstanceRef, instancePath, type SeriesRef } from '../../series/release-paths.ts';
import {
  type CurrentInput,
  causeOfReplacing,
  isRefusedBeforeParsing,
  isUnchanged,
  mustLeave,
  type OtherInputs,
  type RemovalCause,
  refusalOfDuplicate,
} from '../duplicates/duplicate-rules.ts';
import type { Claim, Ledger } from '../ports.ts';
import { claimKeysOf, claimsOn, NO_OWNER, removeClaims, storeClaim } from './claims.ts';
import type { Placement, Reservation } from './commit-outcome.ts';

/** What a placement by claims needs of a folder or a stack. */
export interface ClaimPorts extends OtherInputs {
  readonly ledger: Ledger;
  /** Called before a series changes, so that a crash cannot leave its manifest out of date for good. */
  willChange(series: SeriesRef): Promise<void>;
  /** Called before a released instance is withdrawn, or replaced by `next`, so that a crash cannot hide it. */
  willRemove(record: InstanceRecord, cause: RemovalCause, next?: InstanceRecord): Promise<void>;
  /** Removes an instance's file and thumbnail. Succeeds where they are not there. */
  removeFiles(record: InstanceRecord): Promise<void>;
  /** Where files are not named as in the UID layout. */
  pathOf?(record: InstanceRecord): string;
  /** False for a file that somebody has moved away. Its claim then blocks no other input. */
  isPresent?(record: InstanceRecord): boolean;
}

const INSTANCE_CONFLICT = 'SOPInstanceUID (0008,0018) is that of a released instance with other content';
const PATIENT_CONFLICT = 'PatientID (0010,0020) or its issuer differs from that of earlier instances of the study';

/** One file for each instance: inputs with the same SOP Instance UID compete for its claim, and a study has one patient. */
export function claimPlacement<Staged>(ports: ClaimPorts): Placement<Staged> {
  return {
    async claimStudy(record, subject) {
      const owner = await ports.ledger.claimStudy(record.study, record.patient, subject?.subjectId);
      if (owner === record.patient || subject?.pseudonyms.includes(owner)) return undefined;
      return { status: 'held', reason: 'patient-conflict', detail: PATIENT_CONFLICT, pseudonyms: tracedOf(record) };
    },
    reserve: (current, record, staged) => reserve(ports, current, record, staged),
    async clearUp(current, outcome) {
      if (outcome.status !== 'released') await withdrawRefused(ports, current, outcome);
      await leaveFormer(ports, current, outcome);
    },
  };
}

async function reserve<Staged>(
  ports: ClaimPorts,
  current: CurrentInput,
  record: InstanceRecord,
  staged: Staged,
): Promise<Reservation<Staged> | Refusal> {
  const claim = { owner: current.input.id, record };
  const priors = await takeClaim(ports, current, claim);
  if ('status' in priors) return priors;
  return {
    staged,
    async makeWay() {
      for (const prior of priors) await makeWay(ports, prior.record, record);
      await ports.willChange(record);
      if (priors.length > 0) await storeClaim(ports.ledger, claim);
    },
    register: () => ports.ledger.putInstance(record),
  };
}

/** Takes the claim, and returns the earlier claims that it replaces; or changes nothing, and returns the refusal. */
async function takeClaim(ports: ClaimPorts, current: CurrentInput, claim: Claim): Promise<Claim[] | Refusal> {
  const { record } = claim;
  const priors = new Map<string, Claim>();
  const taken: string[] = [];
  for (const key of claimKeysOf(record)) {
    const prior = await ports.ledger.claimInstance(claim, key);
    if (!prior) taken.push(key);
    if (!prior || priors.has(prior.record.instance)) continue;
    priors.set(prior.record.instance, prior);
    const reason =
      ports.isPresent?.(prior.record) !== false && (await refusalOfDuplicate(ports, current, record, prior));
    if (!reason) continue;
    for (const own of taken) await ports.ledger.removeClaim(own);
    const known = { pseudonyms: tracedOf(record), ...(key !== record.instance && { awaits: key }) };
    return reason === 'duplicate'
      ? { status: 'skipped', reason, ...known }
      : { status: 'held', reason, detail: INSTANCE_CONFLICT, ...known };
  }
  return [...priors.values()];
}

async function makeWay(ports: ClaimPorts, old: InstanceRecord, next: InstanceRecord): Promise<void> {
  if (old.sha256 !== next.sha256) await ports.willRemove(old, causeOfReplacing(old, next), next);
  const isElsewhere = instancePath(old) !== instancePath(next) || ports.pathOf?.(old) !== ports.pathOf?.(next);
  if (isElsewhere) await removeRelease(ports, old);
  const kept = claimKeysOf(next);
  for (const key of claimKeysOf(old)) if (!kept.includes(key)) await ports.ledger.removeClaim(key);
}

async function withdrawRefused(ports: ClaimPorts, current: CurrentInput, refusal: Refusal): Promise<void> {
  for (const claim of refusal.pseudonyms ? await claimsOn(ports.ledger, refusal.pseudonyms) : [])
    if (await mustLeave(ports, current, refusal, claim)) await withdraw(ports, claim.record, refusal.reason);
}

/** What the input released before stays in the release, unless the same bytes have now had another outcome. */
async function leaveFormer(ports: ClaimPorts, current: CurrentInput, outcome: Outcome): Promise<void> {
  const former =
    current.earlier?.outcome.status === 'released' ? current.earlier.outcome.pseudonyms.instance : undefined;
  if (!former || (outcome.status === 'released' && outcome.pseudonyms.instance === former)) return;
  const claim = await ports.ledger.claimOf(former);
  if (claim?.owner !== current.input.id || claim.record.instance !== former) return;
  if (!isUnchanged(current)) return storeClaim(ports.ledger, { ...claim, owner: NO_OWNER });
  // A stack's records of the first release have no origin, so only their input leads to them once the UID has changed.
  const hasOtherUid = outcome.pseudonyms && !claimKeysOf(outcome.pseudonyms).includes(former) && !claim.record.revision;
  if (outcome.status === 'released') await withdraw(ports, claim.record, 'settings');
  else if (hasOtherUid || isRefusedBeforeParsing(ports, current, outcome, claim))
    await withdraw(ports, claim.record, outcome.reason);
}

async function withdraw(ports: ClaimPorts, record: InstanceRecord, cause: RemovalCause): Promise<void> {
  const isPresent = ports.isPresent?.(record) ?? true;
  await ports.willRemove(record, cause);
  await removeRelease(ports, record);
  // A file that was moved away may be put back, and must then be found again.
  if (isPresent) await removeClaims(ports.ledger, record);
}

export async function removeRelease<Ref extends InstanceRef>(
  ports: Pick<ClaimPorts, 'willChange' | 'ledger'> & { removeFiles(record: Ref): Promise<void> },
  record: Ref,
): Promise<void> {
  await ports.willChange(record);
  await ports.removeFiles(record);
  await ports.ledger.removeInstance(record);
}
