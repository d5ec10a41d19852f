import { createHash } from 'node:crypto';

/** Both tables have these string keys. */
export const TABLE_KEYS = { partition: 'pk', sort: 'sk' } as const;

/** The ledger's one index. It is sparse: only open studies and held inputs are in it. */
export const LIST_INDEX = { name: 'list', partition: 'list', sort: 'listedAt' } as const;

/** Every item carries this as `v`. */
export const ITEM_VERSION = 1;

export type ItemKey = { readonly pk: string; readonly sk: string };

/** The sort key of an item that is alone in its partition. */
const ALONE = '-';
/** A list is spread over this many partitions of the index, each good for 1,000 writes a second. */
const SHARDS = [...'01234567'];

/** Stands in a key for text that may be empty, too long, or a patient's name. */
export const digestOf = (...parts: readonly string[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);

export const keyOf = (partition: readonly string[], sk = ALONE): ItemKey => ({ pk: partition.join('#'), sk });

export const shardsOf = (list: string): string[] => SHARDS.map((shard) => `${list}#${shard}`);

export const shardFor = (list: string, { pk }: ItemKey): string =>
  `${list}#${Number.parseInt(digestOf(pk).slice(0, 2), 16) % SHARDS.length}`;
