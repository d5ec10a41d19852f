// What operations need of a stack's ledger. shared/aws/dynamo implements it.
import type { Outcome } from '../outcomes/outcome.ts';
import type { RemovalCause } from '../release/duplicates/duplicate-rules.ts';
import type { LedgerQueries } from '../release/ledger-queries.ts';
import type { Input, Ledger, LedgerEntry } from '../release/ports.ts';
import type { InstanceRecord } from '../series/instance-record.ts';
import type { SeriesRef } from '../series/release-paths.ts';
import type { Tombstones } from '../subjects/withdrawal/tombstones.ts';

export interface OpenStudy {
  readonly study: string;
  /** Milliseconds since 1970. */
  readonly lastArrivalAt: number;
  /** How many series have work left. */
  readonly series: number;
  readonly failedSeries: readonly string[];
}

/** A released object that an upload withdrew or replaced. */
export interface UploadRemoval extends Pick<InstanceRecord, 'patient' | 'study' | 'instance' | 'sha256'> {
  readonly cause: RemovalCause;
}

/** Names the key that a held input conflicts with. For the operator's terminal only. */
export type PriorFinder = (id: string, outcome: Outcome) => Promise<string | undefined>;

/** One project's ledger. */
export interface StackLedger extends LedgerQueries, Pick<Ledger, 'entryOf' | 'claimOf'> {
  /** Changes each time that the input is given an outcome, even the same one. */
  stampOf(id: string): Promise<string | undefined>;
  /** Reads the whole table, a page at a time. */
  entries(): AsyncIterable<LedgerEntry>;
  /** The entries that are held now. They come from an index, which can lag. */
  heldEntries(): AsyncIterable<LedgerEntry>;
  /** The finder looks each study up once, so make a new one for each report. */
  priorFinder(): PriorFinder;
  openStudies(): Promise<OpenStudy[]>;
  isStudyOpen(study: string): Promise<boolean>;
  /** The patient who has the study now. */
  ownerOf(study: string): Promise<string | undefined>;
  /** Ends a failed series' back-off, so that its study's next execution takes it. */
  retrySeries(series: SeriesRef): Promise<void>;
  /** What this version of the input took out of the release, until `clearRemovals`. */
  removalsBy(input: Input): Promise<readonly UploadRemoval[]>;
  clearRemovals(input: Input): Promise<void>;
  /** Of the key that the ledger was filled with. Undefined before the first upload. */
  keyFingerprint(): Promise<string | undefined>;
}

/** The records of a patient's inputs, instances and series. */
export interface StackPatientRecords {
  readonly inputs: number;
  /** The new UIDs of their series and instances. */
  readonly uids: ReadonlySet<string>;
  remove(): Promise<void>;
}

/** The ledger by patient, for `forget`. */
export interface StackPatientLedger extends Tombstones {
  /** Every study that was theirs, including those that have passed to another patient since. */
  studiesOf(pseudonyms: ReadonlySet<string>): Promise<string[]>;
  /** Whether the study's owner is the same subject as one of these, under another issuer. */
  sharesStudy(pseudonyms: ReadonlySet<string>, study: string, owner: string): Promise<boolean>;
  /** Reads the whole table. `studies` are those that are still theirs. */
  recordsOf(pseudonyms: ReadonlySet<string>, studies: ReadonlySet<string>): Promise<StackPatientRecords>;
  /** Removes the study's owner, and its state unless a later upload has opened it again. */
  removeStudy(study: string): Promise<void>;
  /** Takes the studies out of `studiesOf`. */
  unlinkStudies(pseudonyms: ReadonlySet<string>, studies: readonly string[]): Promise<void>;
}
