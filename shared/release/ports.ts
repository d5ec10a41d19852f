import type { Mapping, MappingKind } from '../deid/pseudonyms/mapping.ts';
import type { SubjectLookup } from '../deid/subject.ts';
import type { ByteSource, Chunks } from '../dicom/byte-source.ts';
import type { InstanceRecord } from '../series/instance-record.ts';
import type { InstanceRef, SeriesRef, SeriesSummary } from './manifests/manifests.ts';
import type { Outcome } from '../outcomes/outcome.ts';
import type { ListedSubject, SubjectList } from '../subjects/lists/subject-list.ts';

/** Takes in objects that nobody can see yet. `Staged` is the store's own handle on one. */
export interface Stager<Staged> {
  /** Consumes `chunks`. If that fails, it leaves nothing behind and rejects with the same error. */
  stage(path: string, chunks: Chunks): Promise<Staged>;
}

/** Where one project's de-identified data goes. Paths are relative, with forward slashes. */
export interface ReleaseStore<Staged> extends Stager<Staged> {
  /** Makes the object appear whole, replacing any at its path. */
  commit(staged: Staged): Promise<void>;
  discard(staged: Staged): Promise<void>;
  /** Undefined where there is no such object. */
  read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined>;
  /** Succeeds where there is no such object. */
  remove(path: string): Promise<void>;
}

/** One project's mapping table. */
export interface MappingStore {
  /** `owner` is the derived pseudonym of the patient whom the rows belong to. */
  put(rows: readonly Mapping[], owner?: string): Promise<void>;
  /** Succeeds where a row is not there. `rows` and `ownedRows` list one until no trace of it is left. */
  remove(rows: readonly Mapping[]): Promise<void>;
  /** Every row, with the owner that it was stored with. */
  ownedRows(): AsyncIterable<Mapping & { readonly owner?: string | undefined }>;
  bySource(kind: MappingKind, source: string): Promise<Mapping[]>;
  byPseudonym(kind: MappingKind, pseudonym: string): Promise<Mapping[]>;
  /** Every row of these kinds, in no set order, a page at a time. */
  rows(kinds: readonly MappingKind[]): AsyncIterable<Mapping>;
  subjectList(): Promise<SubjectList>;
  /** Atomically makes these the whole list. False, with nothing changed, where the list is no longer at `revision`. */
  replaceSubjects(subjects: readonly ListedSubject[], revision: number): Promise<boolean>;
  /** Answers from one revision of the list, so make a new one for each batch. */
  subjectLookup(): SubjectLookup;
}

/** A source object. Its `id`, a path or an object key, may name the patient. */
export interface Input {
  readonly id: string;
  /** Changes whenever the content does. */
  readonly version: string;
}

export interface LedgerEntry extends Input {
  readonly outcome: Outcome;
  /** The fingerprint of the configuration that gave the outcome. */
  readonly configuration: string;
}

/** An instance, and the input that it is released from. */
export interface Claim {
  readonly owner: string;
  readonly record: InstanceRecord;
}

/** What one project has released, and the fate of each input. Private, like the mapping table. */
export interface Ledger {
  entryOf(id: string): Promise<LedgerEntry | undefined>;
  putEntry(entry: LedgerEntry): Promise<void>;
  /** Atomically gives the study to `patient` if it has none. Returns the patient who has it. */
  claimStudy(study: string, patient: string): Promise<string>;
  /** Atomically stores the claim if `key`, by default its UID, has none. Returns the earlier claim, if there is one. */
  claimInstance(claim: Claim, key?: string): Promise<Claim | undefined>;
  claimOf(instance: string): Promise<Claim | undefined>;
  /** Overwrites the claim under `key`, by default its UID. */
  putClaim(claim: Claim, key?: string): Promise<void>;
  removeClaim(instance: string): Promise<void>;
  /** Lists a released instance under its series, or replaces it there. */
  putInstance(record: InstanceRecord): Promise<void>;
  removeInstance(instance: InstanceRef): Promise<void>;
  instancesOf(series: SeriesRef): Promise<InstanceRecord[]>;
  putSeries(summary: SeriesSummary): Promise<void>;
  removeSeries(series: SeriesRef): Promise<void>;
  seriesOf(study: string): Promise<SeriesSummary[]>;
  /** Stores a patient's tombstones, which hold for the whole project and for good. */
  markWithdrawn(marks: readonly string[]): Promise<void>;
  /** Whether any of these has a tombstone. Sees all that were stored before the ledger's first claim of a study. */
  isWithdrawn(marks: readonly string[]): Promise<boolean>;
}

export interface Ports<Staged> {
  readonly release: ReleaseStore<Staged>;
  readonly mappings: MappingStore;
  readonly ledger: Ledger;
}

export async function publish<Staged>(store: ReleaseStore<Staged>, path: string, bytes: Buffer): Promise<void> {
  await store.commit(await store.stage(path, [bytes]));
}
