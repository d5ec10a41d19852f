import type { Config } from '../../config/schema/config-schema.ts';
import { type Refusal, type Traced, tracedOf } from '../../outcomes/outcome.ts';
import { ENGINE_REVISION, type ReleasedFile } from '../../release/commit/claims.ts';
import type { Placement } from '../../release/commit/commit-outcome.ts';
import type { PriorRelease } from '../../release/duplicates/duplicate-rules.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
import type { StagedFile } from '../output/folder-store.ts';
import type { GuardedFolder } from '../output/guarded-folder.ts';
import type { RunSummary } from '../run/run-summary.ts';
import type { FolderSources } from '../source/folder-sources.ts';
import type { SourceFile } from '../source/walk.ts';
import type { Database } from '../state/database.ts';
import type { RemovalLog } from '../state/removal-log.ts';
import type { Destination, SqliteLedger } from '../state/sqlite-ledger.ts';
import type { WorkerPool } from '../workers/worker-pool.ts';

export interface ReleaseParts {
  readonly config: Config;
  readonly destination: Destination;
  readonly database: Database;
  readonly ledger: SqliteLedger;
  readonly mappings: MappingStore;
  readonly output: GuardedFolder;
  readonly removals: RemovalLog;
  readonly sources: FolderSources;
  readonly pool: WorkerPool;
}

export interface PlacedFile {
  readonly path: string;
  readonly record: ReleasedFile;
}

/** How instances are named in an output, and how the ledger follows them. A `PlacedFile` is really there. */
export interface Layout {
  /** The file that an input has released as this instance, and still owns. */
  fileOf(file: SourceFile, instance: Traced): Promise<PlacedFile | undefined>;
  /** Every file that has this SOP Instance UID. */
  filesWith(instance: Traced): Promise<PlacedFile[]>;
  /** Every file that was made under other settings, or by an earlier engine. */
  outdatedFiles(): Iterable<PlacedFile>;
  /** What is released in the place of an input that was refused, even if it has been moved away. */
  priorReleasesOf(refusal: Refusal): Promise<(PriorRelease & { readonly isPresent: boolean })[]>;
  /** For the commit of one input. */
  placementFor(file: SourceFile): Placement<StagedFile>;
  /** Brings the ledger in line with the output, after a run that was cut short or met a fault. */
  repair(): Promise<void>;
  /** Clears up what only the end of the walk shows. */
  tidy?(summary: RunSummary): Promise<void>;
  /** Writes what goes with one released input. */
  finishFile?(file: SourceFile): Promise<void>;
  /** Writes what goes with series and studies. */
  finish?(summary: RunSummary): Promise<void>;
}

export const stagedAt = (path: string, staged: StagedFile, { sha256, bytes }: InstanceRecord): StagedFile => ({
  ...staged,
  path,
  sha256,
  bytes,
});

/** A file as it is, whatever the ledger says of it. It counts as up to date, since nothing shows otherwise. */
export async function fileAt(
  output: GuardedFolder,
  path: string,
  known: Traced,
  configuration: string,
): Promise<ReleasedFile> {
  const content = { sha256: (await output.hashOf(path)) ?? '', bytes: output.sizeOf(path) ?? 0 };
  return { ...tracedOf(known), ...content, configuration, revision: ENGINE_REVISION };
}

/** For a row with an `owner` and a `release`: whether that input's entry says that it released `instance`. */
export const isAccountedFor = (table: string, owner: string, instance: string): string =>
  `EXISTS (SELECT 1 FROM inputs WHERE inputs.release = ${table}.release AND inputs.id = ${owner}
     AND status = 'released' AND entry ->> '$.outcome.pseudonyms.instance' = ${instance})`;

/** Picks each of a release's claims once, as one can be stored a second time under its origin. */
export const OWN_KEY = "release = ? AND instance = claim ->> '$.record.instance'";
