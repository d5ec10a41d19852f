import { overlap } from '../io/concurrently.ts';
import type { Traced } from '../outcomes/outcome.ts';
import { groupBy } from '../series/group-by.ts';
import { originOf } from './commit/claims.ts';
import type { HeldRecord, LedgerQueries } from './ledger-queries.ts';
import type { LedgerEntry } from './ports.ts';

export interface ListedHold extends HeldRecord {
  /** Its path or key no longer has this content. */
  readonly isGone: boolean;
}

export interface HeldWithPrior extends ListedHold {
  /** The name of the input that it conflicts with. */
  readonly prior: string | undefined;
}

/** How to tell which held records still count. */
export interface HeldChecks {
  /** How many checks are worth making at the same time. */
  readonly atOnce: number;
  /** Whether the source folder or the inbox still has the input. */
  isPresent(entry: LedgerEntry): Promise<boolean>;
  /** For a ledger that keeps a held record after its instance was released from another input. */
  isReleased?(instance: Traced): Promise<boolean>;
}

/** The same for all copies of an instance. An input whose UIDs could not be read stands alone. */
export const instanceKeyOf = ({ id, outcome }: LedgerEntry): string =>
  outcome.pseudonyms ? `instance ${originOf(outcome.pseudonyms)}` : `input ${id}`;

/** Each held input once. Where all inputs of an instance are gone, the latest stays, so that the loss is still seen. */
export async function heldInputs(
  ledger: Pick<LedgerQueries, 'heldRecords'>,
  checks: HeldChecks,
): Promise<ListedHold[]> {
  const latestFirst = (await ledger.heldRecords()).sort((a, b) => b.order - a.order);
  const instances = groupBy(latestFirst, ({ entry }) => instanceKeyOf(entry));
  const inputs: ListedHold[] = [];
  await overlap(instances, checks.atOnce, async (records) => {
    const present = new Set<string>();
    for (const record of records) {
      if (record.isDisplaced || present.has(record.entry.id) || !(await checks.isPresent(record.entry))) continue;
      present.add(record.entry.id);
      inputs.push({ ...record, isGone: false });
    }
    if (present.size > 0) return;
    const [latest] = records;
    const { pseudonyms } = latest.entry.outcome;
    if (!pseudonyms || !(await checks.isReleased?.(pseudonyms))) inputs.push({ ...latest, isGone: true });
  });
  return inputs;
}

/** `heldInputs`, with the other side of each conflict. */
export async function heldWithPriors(
  ledger: Pick<LedgerQueries, 'heldRecords'>,
  checks: HeldChecks,
): Promise<HeldWithPrior[]> {
  const inputs: HeldWithPrior[] = [];
  await overlap(await heldInputs(ledger, checks), checks.atOnce, async (input) => {
    inputs.push({ ...input, prior: await input.findPrior() });
  });
  return inputs;
}
