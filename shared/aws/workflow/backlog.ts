import { randomBytes } from 'node:crypto';
import type { Bound } from '../../io/concurrently.ts';
import type { SeriesRef } from '../../release/manifests/manifests.ts';
import type { Arrival } from '../ingest/arrival.ts';
import { cut } from '../batching.ts';
import { pack, unpack } from '../dynamo/packed-json.ts';
import type { Runtime } from '../runtime.ts';
import type { Table } from '../dynamo/table.ts';
import { type ItemKey, keyOf } from '../dynamo/table-keys.ts';

const GIB = 1024 ** 3;
/** With keys of 1,024 bytes a parcel is still well below DynamoDB's 400 KB. */
const PARCEL: Bound = { count: 100, bytes: GIB };
/** A file in a compressed archive comes with some 40 KB to resume from, so a parcel takes fewer of them. */
const PARCEL_TEXT: Bound = { count: PARCEL.count, bytes: 320_000 };
/** What one task takes on. */
export const BATCH: Bound = { count: 1000, bytes: 2 * GIB };

/** Objects whose head shows no study wait here for their outcome, so that all inputs are settled in one way. */
export const UNPLACED: SeriesRef = { study: 'unplaced', series: 'unplaced' };

export interface ProjectSeries extends SeriesRef {
  readonly project: string;
}

/** Arrivals that came together share one item, so that a slice costs a fraction of a write. */
export interface Parcel {
  readonly key: ItemKey;
  readonly arrivals: readonly Arrival[];
}

/** The arrivals of one series that have no outcome yet, oldest first. */
export class Backlog {
  readonly #table: Table;
  readonly #now: () => number;
  readonly #partition: string[];

  constructor(runtime: Runtime, { project, study, series }: ProjectSeries) {
    this.#table = runtime.table('ledger');
    this.#now = runtime.now;
    this.#partition = ['arrivals', project, study, series];
  }

  async add(arrivals: readonly Arrival[]): Promise<void> {
    const parcels = cut(arrivals, PARCEL, ({ size }) => size).flatMap((run) =>
      cut(run, PARCEL_TEXT, (arrival) => JSON.stringify(arrival).length),
    );
    for (const parcel of parcels) {
      const order = `${new Date(this.#now()).toISOString()}#${randomBytes(8).toString('hex')}`;
      await this.#table.put(keyOf(this.#partition, order), { data: pack(parcel) });
    }
  }

  async nextBatch(bound = BATCH): Promise<{ parcels: Parcel[]; hasMore: boolean }> {
    const parcels: Parcel[] = [];
    let count = 0;
    let bytes = 0;
    for await (const { pk, sk, data } of this.#table.query<{ data: Uint8Array }>(keyOf(this.#partition).pk, 100)) {
      const arrivals = unpack<Arrival[]>(data);
      count += arrivals.length;
      for (const { size } of arrivals) bytes += size;
      if (parcels.length > 0 && (count > bound.count || bytes > bound.bytes)) return { parcels, hasMore: true };
      parcels.push({ key: { pk, sk }, arrivals });
    }
    return { parcels, hasMore: false };
  }

  /** What is `left` goes to the back, so that an object that keeps failing does not block those behind it. */
  async remove(parcel: Parcel, left: ReadonlySet<Arrival>): Promise<void> {
    await this.add(parcel.arrivals.filter((arrival) => left.has(arrival)));
    await this.#table.delete(parcel.key);
  }
}
