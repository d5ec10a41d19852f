import { randomBytes } from 'node:crypto';
import type { Traced } from '../../outcomes/outcome.ts';
import { originOf } from '../../release/commit/claims.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { CloudError } from '../errors.ts';
import type { Table } from './table.ts';
import type { Expected } from './table-expression.ts';
import { digestOf, keyOf, shardFor } from './table-keys.ts';

export interface StoredEntry {
  readonly entry: LedgerEntry;
  /** S3's order of the upload among those to its key. */
  readonly sequencer?: string | undefined;
  /** What events call the input, in place of its key. */
  readonly reference?: string | undefined;
  /** Milliseconds since 1970. Entries of the first release have none. */
  readonly settledAt?: number | undefined;
  /** New with each write. */
  readonly stamp: string;
}

export function releasedAs(stored: StoredEntry | undefined): Traced | undefined {
  const outcome = stored?.entry.outcome;
  return outcome?.status === 'released' ? outcome.pseudonyms : undefined;
}

/** The fate of each input of one project. */
export class DynamoEntries {
  readonly #table: Table;
  readonly #project: string;

  constructor(table: Table, project: string) {
    this.#table = table;
    this.#project = project;
  }

  get(id: string): Promise<StoredEntry | undefined> {
    return this.#table.get(this.#key(id));
  }

  getByDigest(digest: string): Promise<StoredEntry | undefined> {
    return this.#table.get(keyOf(['input', this.#project, digest]));
  }

  async put(entry: LedgerEntry): Promise<void> {
    await this.#write({ entry });
  }

  /** Two versions of one key can be in two studies at once. The slower one must start again from the other's entry. */
  async replace(earlier: StoredEntry | undefined, next: Omit<StoredEntry, 'stamp'>): Promise<void> {
    if (!(await this.#write(next, { stamp: earlier?.stamp })))
      throw new CloudError('Another version of an input was committed meanwhile');
  }

  /** It reads the whole table, so it is for operators. */
  all(): AsyncGenerator<StoredEntry> {
    return this.#table.scan(keyOf(['input', this.#project, '']).pk);
  }

  held(): AsyncGenerator<StoredEntry> {
    return this.#heldOn(this.#heldList);
  }

  /** Keeps the entry of a held instance whose key is about to be another's. */
  async keepDisplaced({ entry, reference, settledAt }: StoredEntry): Promise<void> {
    const { pseudonyms } = entry.outcome;
    if (!pseudonyms) return;
    const key = keyOf(['displaced', this.#project, originOf(pseudonyms)]);
    const listing = { list: shardFor(this.#displacedList, key), listedAt: Date.now() };
    await this.#table.put(key, { entry, reference, settledAt, ...listing });
  }

  /** They stay when their instance comes again, so compare them with the claims and with `held`. */
  displaced(): AsyncGenerator<Omit<StoredEntry, 'stamp'>> {
    return this.#heldOn(this.#displacedList);
  }

  async *#heldOn(list: string): AsyncGenerator<StoredEntry> {
    for await (const key of this.#table.listed(list)) {
      const stored = await this.#table.get<StoredEntry>(key);
      if (stored?.entry.outcome.status === 'held') yield stored;
    }
  }

  #write(stored: Omit<StoredEntry, 'stamp'>, expected?: Expected): Promise<boolean> {
    const key = this.#key(stored.entry.id);
    const isHeld = stored.entry.outcome.status === 'held';
    const listing = isHeld ? { list: shardFor(this.#heldList, key), listedAt: Date.now() } : {};
    return this.#table.put(key, { ...stored, ...listing, stamp: randomBytes(8).toString('hex') }, expected);
  }

  get #heldList(): string {
    return `held#${this.#project}`;
  }

  get #displacedList(): string {
    return `displaced#${this.#project}`;
  }

  #key(id: string) {
    return keyOf(['input', this.#project, digestOf(id)]);
  }
}
