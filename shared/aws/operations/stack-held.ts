import { claimsOn, originOf } from '../../release/commit/claims.ts';
import { awaitedBy, type Outcome } from '../../outcomes/outcome.ts';
import { overlap } from '../../io/concurrently.ts';
import type { Claim, LedgerEntry } from '../../release/ports.ts';
import { nameOfRival } from '../../release/duplicates/duplicate-rules.ts';
import { groupBy } from '../../series/group-by.ts';
import { once } from '../batching.ts';
import { dynamoLedger } from '../dynamo/dynamo-ledger.ts';
import { httpStatusOf } from '../errors.ts';
import { isInInbox } from '../s3/inbox-input.ts';
import { conflictOverStudy } from '../commit/study-handover.ts';
import { collect } from '../dynamo/table.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

export interface HeldRow {
  readonly entry: LedgerEntry;
  readonly reference?: string | undefined;
  /** The key that has the instance or the study which this input wants. */
  readonly other?: string | undefined;
  /** Its key no longer holds it. */
  readonly isGone?: boolean | undefined;
}

type Candidate = HeldRow & { readonly settledAt?: number | undefined };

/** The held inputs. An instance that has none left in the inbox keeps its last one, unless it has been released. */
export async function heldInputs(project: StackProject): Promise<HeldRow[]> {
  const { runtime, name, entries } = project;
  const ledger = dynamoLedger(runtime.table('ledger'), name);
  const candidates: Candidate[] = [
    ...(await collect(entries.held(), (stored) => stored)),
    ...(await collect(entries.displaced(), (stored) => ({ ...stored, isGone: true }))),
  ];
  // A role that may not read the inbox is shown every entry.
  const isThere = ({ id, version }: LedgerEntry) =>
    isInInbox(runtime, id, version).catch((error) => httpStatusOf(error) === 403 || Promise.reject(error));
  const instanceOf = ({ entry: { id, outcome } }: Candidate) =>
    outcome.pseudonyms ? `instance ${originOf(outcome.pseudonyms)}` : `input ${id}`;

  const rows: HeldRow[] = [];
  await overlap(groupBy(candidates, instanceOf), AT_ONCE, async (group) => {
    const present: Candidate[] = [];
    for (const each of group) if (!each.isGone && (await isThere(each.entry))) present.push(each);
    for (const { entry, reference } of present) rows.push({ entry, reference });
    if (present.length > 0) return;
    const { entry, reference } = group.reduce((a, b) => ((b.settledAt ?? 0) > (a.settledAt ?? 0) ? b : a));
    const { pseudonyms } = entry.outcome;
    if (!pseudonyms || (await claimsOn(ledger, pseudonyms)).length === 0) rows.push({ entry, reference, isGone: true });
  });
  return rows;
}

/** Gives a function that names the key which a held input conflicts with. For the operator's terminal only. */
export function rivalFinder(project: StackProject): (id: string, outcome: Outcome) => Promise<string | undefined> {
  const ledger = dynamoLedger(project.runtime.table('ledger'), project.name);
  const studies = once<Claim | undefined>();
  const claimIn = async (study: string) => {
    let claim: Claim | undefined;
    for (const series of await ledger.seriesOf(study))
      for (const { instance } of await ledger.instancesOf(series)) {
        claim = await ledger.claimOf(instance);
        if (claim?.owner) return claim;
      }
    return claim;
  };
  return async (id, outcome) => {
    if (outcome.status !== 'held') return undefined;
    const [instance, study] = [awaitedBy(outcome), conflictOverStudy(outcome)?.study];
    const rival = await (instance ? ledger.claimOf(instance) : study && studies(study, () => claimIn(study)));
    return rival && rival.owner !== id ? nameOfRival(rival) : undefined;
  };
}

/** The held inputs, each conflict with the key that it lost to. */
export async function stackHeld(project: StackProject): Promise<HeldRow[]> {
  const rivalOf = rivalFinder(project);
  const rows: HeldRow[] = [];
  await overlap(await heldInputs(project), AT_ONCE, async (row) => {
    rows.push({ ...row, other: await rivalOf(row.entry.id, row.entry.outcome) });
  });
  return rows;
}
