/*
 * The items of both tables, as `pk` / `sk`. This is a stored format: see docs/formats.md. `P` is the project, `digest`
 * is `digestOf`, and patients, studies, series and instances are pseudonyms. `data` is JSON under raw deflate.
 * Each table also has `key` / -, with the key's `fingerprint`.
 *
 * Mappings
 *   source#P#kind#digest(source) / digest(row)   A mapping. `owner` is its patient, for `forget`; imports have none.
 *   pseudonym#P#kind#pseudonym / digest(row)     The same, in the other direction.
 *   subjects#P / -                               The subject list's `revision`, `edition` and number of `pages`.
 *   subjects#P#edition#page / -                  `data`: about 200 of its rows. Where the head says `isResolved`, they
 *                                                have `offsetOf` and `knownAs`, which come from the mappings.
 *
 * Ledger
 *   input#P#digest(object key) / -        An input's `entry`: its key, ETag, outcome and configuration.
 *   displaced#P#instance / -              The entry of a held instance whose key now has something else.
 *   removals#P#digest(object key) / -     What an upload withdrew or replaced, until `upload --wait` has reported it.
 *   claim#P#instance / -                  `data`: the instance's record, and the key and ETag that it is released from.
 *                                         Where its UID is not the keyed pseudonym, it is stored under both.
 *   copies#P#instance / digest(key)       An input that was refused because another has the instance.
 *   copies#P#study#study / digest(key)    One refused because another patient has the study. The first `study` is literal.
 *   instances#P#study#series / instance   `data`: the record that `series.json` lists.
 *   series#P#study / series               `data`: the summary that `study.json` lists.
 *   owner#P#study / -                     The study's `patient`, and their `subjectId` if they are listed.
 *   studies#P#patient / study             Leads to a patient's releases. It stays when the study passes to another.
 *                                         `sharedWith` is its owner, if that is the same subject under another issuer.
 *   withdrawn#P#mark / -                  A tombstone of `forget`: the pseudonym, or a keyed hash of the Patient ID.
 *   decision#P#key / number               A curator's `decision`. `key` is its instance, or size-N for an unreadable object.
 *   decided#P / instance or size          The project has a decision with such a key. Without it, none is looked up.
 *   study#P#study / -                     Whether the study is open, and which execution has it.
 *   work#P#study#0..7 / series            An unfinished series, with its failures.
 *   arrivals#P#study#series / time        `data`: at most 100 uploads that wait for an outcome. If `ingest` stops just
 *                                         after writing one, it can stay until its series next has work.
 *
 * The index has open studies under open#0..7, held inputs under held#P#0..7, and displaced ones under displaced#P#0..7.
 */
import { createHash } from 'node:crypto';

/** Both tables have these string keys. */
export const TABLE_KEYS = { partition: 'pk', sort: 'sk' } as const;

/** The ledger's one index. It is sparse: only open studies and held inputs are in it. */
export const LIST_INDEX = { name: 'list', partition: 'list', sort: 'listedAt' } as const;

/** How the partition keys of decisions begin. A curator may write no other item. */
export const DECISION_KINDS = { history: 'decision', mark: 'decided' } as const;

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
