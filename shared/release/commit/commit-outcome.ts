import type { Prepared } from '../../engine/engine.ts';
import { withoutVariant } from '../../engine/fingerprint-variants.ts';
import { type Outcome, type Refusal, tracedOf } from '../../outcomes/outcome.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
import { heldOrWithdrawn, refuseWithdrawn } from '../../subjects/withdrawal/tombstones.ts';
import type { CurrentInput } from '../duplicates/duplicate-rules.ts';
import type { WaitList } from '../duplicates/wait-list.ts';
import type { Input, Ledger, ReleaseStore } from '../ports.ts';
import { ledgerRecordOf } from './claims.ts';

/** A place in the release that an instance may take. */
export interface Reservation<Staged> {
  /** The staged object, addressed to that place. */
  readonly staged: Staged;
  /** Called before the object appears: reports and removes what it replaces. */
  makeWay(): Promise<void>;
  /** Called after it has appeared. */
  register(): Promise<void>;
}

/** How a layout names its files, and what it does where two inputs want the same place. */
export interface Placement<Staged> {
  /** Accounts for a file that is in the release although the ledger does not know it. */
  noticeUnlisted?(current: CurrentInput, result: Prepared<Staged> | Refusal): Promise<void>;
  /** Refuses an instance whose study belongs to another patient. */
  claimStudy?(record: InstanceRecord, subject: Prepared<Staged>['subject']): Promise<Refusal | undefined>;
  /** Refuses a duplicate or a conflict. No file changes yet. */
  reserve(current: CurrentInput, record: InstanceRecord, staged: Staged): Promise<Reservation<Staged> | Refusal>;
  /** Withdraws or disowns the earlier releases that this outcome overrules. */
  clearUp(current: CurrentInput, outcome: Outcome): Promise<void>;
}

export interface CommitPorts<Staged> {
  readonly release: Pick<ReleaseStore<Staged>, 'commit' | 'discard'>;
  readonly mappings: Pick<MappingStore, 'put'>;
  readonly ledger: Pick<Ledger, 'entryOf' | 'putEntry' | 'isWithdrawn'>;
  readonly placement: Placement<Staged>;
  readonly waitList: WaitList;
  /** The engine's fingerprint. */
  readonly configuration: string;
}

/**
 * Gives an input its outcome, in every layout, in a dry run and on a stack: releases what was prepared unless it
 * conflicts, and withdraws an instance that is now refused.
 * The ledger entry is written last and every step can be repeated, so a retry mends a crash at any point.
 */
export async function commitOutcome<Staged>(
  ports: CommitPorts<Staged>,
  input: Input,
  result: Prepared<Staged> | Refusal,
): Promise<Outcome> {
  const { ledger, placement, waitList } = ports;
  const configuration =
    result.status === 'prepared' ? result.record.configuration : withoutVariant(ports.configuration);
  let outcome: Outcome | undefined;
  try {
    const current = { input, earlier: await ledger.entryOf(input.id) };
    await placement.noticeUnlisted?.(current, result);
    outcome =
      result.status === 'prepared' ? await release(ports, current, result) : await heldOrWithdrawn(ledger, result);
    await placement.clearUp(current, outcome);
    if (outcome.status !== 'released') await waitList.add(current, outcome);
    await ledger.putEntry({ id: input.id, version: input.version, outcome, configuration });
    return outcome;
  } finally {
    // A failed clean-up must not hide the first error; the store sweeps up what stays.
    if (result.status === 'prepared' && outcome?.status !== 'released')
      await ports.release.discard(result.staged).catch(() => {});
  }
}

async function release<Staged>(
  ports: CommitPorts<Staged>,
  current: CurrentInput,
  prepared: Prepared<Staged>,
): Promise<Outcome> {
  const record = ledgerRecordOf(prepared);
  const conflict = await ports.placement.claimStudy?.(record, prepared.subject);
  // After the claim: either this sees the tombstone, or whoever stored that sees the study and waits for it.
  const refusal = (await refuseWithdrawn(ports.ledger, record, prepared.marks)) ?? conflict;
  if (refusal) return refusal;

  const place = await ports.placement.reserve(current, record, prepared.staged);
  if ('status' in place) return place;
  // No object may be visible before the rows that lead back to its source.
  await ports.mappings.put(prepared.mappings, record.patient);
  await place.makeWay();
  await ports.release.commit(place.staged);
  await place.register();
  return { status: 'released', pseudonyms: tracedOf(record) };
}
