import type { Curation } from '../../shared/decisions/curation.ts';
import { isRejected, type ListedDecision } from '../../shared/decisions/decision.ts';
import { nameOfInput } from '../../shared/decisions/rulings.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { type Held, HOLD_REASONS, type Outcome, SKIP_REASONS } from '../../shared/outcomes/outcome.ts';
import type { Input } from '../../shared/release/ports.ts';
import type { ReleaseView } from '../../shared/release/release-view.ts';
import { groupBy } from '../../shared/series/group-by.ts';
import type { DecisionBatch, DecisionRow, HeldInputRow, Page, ReasonCount } from '../api.ts';
import { inWords } from '../faults.ts';
import { giveWay } from './give-way.ts';

const PAGE_SIZE = 10;

const pageOf = <Row>(all: readonly Row[], page: number): Page<Row> => ({
  rows: all.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE),
  total: all.length,
  size: PAGE_SIZE,
});

const rowOf = ({ verdict, by, at, reason }: ListedDecision): DecisionRow => ({ verdict, by, at, reason });

/** A held input, under the number by which the page knows it. */
export interface HeldInput {
  readonly number: number;
  readonly id: string;
  readonly outcome: Held;
}

/**
 * The ledger's counts, its held inputs and the decisions, as last read. Only inputs that are held or decided get a
 * number, and a request can open a source only by its number.
 */
export class LedgerScan {
  outcomes = { released: 0, held: 0, skipped: 0 };
  reasons: readonly ReasonCount[] = [];
  held: readonly HeldInput[] = [];
  isStopped = false;
  readonly #view: ReleaseView;
  readonly #curation: Curation | undefined;
  readonly #numbers = new Map<string, number>();
  readonly #inputs: Input[] = [];
  #outcomeOf = new Map<number, Outcome>();
  #decisions: readonly ListedDecision[] = [];
  #decisionsFault: string | undefined;
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(view: ReleaseView, curation: Curation | undefined) {
    this.#view = view;
    this.#curation = curation;
  }

  /** What was read before stays in place until the end. */
  read(): Promise<void> {
    const reading = this.#lastRead.then(() => this.#read());
    this.#lastRead = reading.catch(() => {});
    return reading;
  }

  /** Resolves when the reads that have begun are over, however they end. */
  async settled(): Promise<void> {
    await this.#lastRead;
  }

  stop(): void {
    this.isStopped = true;
  }

  /** The outcome is undefined where the ledger no longer has that version. */
  input(number: number): Input & { readonly outcome: Outcome | undefined } {
    const input = this.#inputs[number - 1];
    if (!input) throw new ConfigError('There is no such input.');
    return { ...input, outcome: this.#outcomeOf.get(number) };
  }

  heldFor(reason: string, page: number): Page<HeldInputRow> {
    const all = this.held.filter(({ outcome }) => outcome.reason === reason);
    return pageOf(
      all.map(({ id, outcome }) => ({ input: id, detail: outcome.detail })),
      page,
    );
  }

  /** The latest that stands, of those that `isAbout` picks. */
  decisionOn(isAbout: (decision: ListedDecision) => boolean): DecisionRow | undefined {
    const found = this.#decisions.findLast((decision) => decision.stands && isAbout(decision));
    return found && rowOf(found);
  }

  /** The latest first. */
  async decisionBatches(page: number): Promise<Page<DecisionBatch>> {
    await this.settled();
    if (this.#decisionsFault) throw new ConfigError(`The decisions cannot be read: ${this.#decisionsFault}`);
    const batches = groupBy(this.#decisions, (decision) => JSON.stringify(rowOf(decision)));
    const found = pageOf(batches.reverse(), page);
    const rows = found.rows.map((batch) => {
      const inputs = batch.map(({ input }) => ({ id: this.#numberOf(input), name: input.id, frames: 1 }));
      return { ...rowOf(batch[0]), inputs, replaced: batch.filter(({ stands }) => !stands).length };
    });
    return { ...found, rows };
  }

  #numberOf({ id, version }: Input): number {
    const name = nameOfInput({ id, version });
    const number = this.#numbers.get(name) ?? this.#inputs.push({ id, version });
    this.#numbers.set(name, number);
    return number;
  }

  async #read(): Promise<void> {
    try {
      this.#decisions = (await this.#curation?.decisions()) ?? [];
      this.#decisionsFault = undefined;
    } catch (error) {
      // The release can be looked over without them.
      this.#decisionsFault = inWords(error);
    }
    for (const { input } of this.#decisions) this.#numberOf(input);

    const outcomes = { released: 0, held: 0, skipped: 0 };
    const reasons = new Map<string, ReasonCount>();
    const outcomeOf = new Map<number, Outcome>();
    const held: HeldInput[] = [];
    for await (const entry of this.#view.entries?.() ?? []) {
      if (this.isStopped) return;
      const { id, outcome } = entry;
      outcomes[outcome.status]++;
      if (outcome.status !== 'released') {
        const { status, reason } = outcome;
        const count = (reasons.get(reason)?.count ?? 0) + 1;
        reasons.set(reason, { status, reason, count, ...{ ...HOLD_REASONS, ...SKIP_REASONS }[reason] });
      }
      if (outcome.status === 'held') held.push({ number: this.#numberOf(entry), id, outcome });
      if (isRejected(outcome) || this.#numbers.has(nameOfInput(entry))) outcomeOf.set(this.#numberOf(entry), outcome);
      await giveWay();
    }
    const { compare } = new Intl.Collator('en', { numeric: true });
    this.outcomes = outcomes;
    this.reasons = [...reasons.values()].sort((a, b) => a.status.localeCompare(b.status) || b.count - a.count);
    this.held = held.sort((a, b) => compare(a.id, b.id));
    this.#outcomeOf = outcomeOf;
  }
}
