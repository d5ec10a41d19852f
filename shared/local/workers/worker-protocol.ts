import type { Archive, Member } from '../../archives/archive.ts';
import type { Config } from '../../config/schema/config-schema.ts';
import type { Decision } from '../../decisions/decision.ts';
import type { Prepared } from '../../engine/engine.ts';
import type { TranscodedOnly } from '../../engine/transcode-only.ts';
import type { Refusal } from '../../outcomes/outcome.ts';
import type { WrittenSeries } from '../../release/finish/finish.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { SeriesRef } from '../../series/release-paths.ts';
import type { ListedSubject } from '../../subjects/lists/subject-list.ts';
import type { FileChange } from '../output/deferred-store.ts';
import type { StagedFile } from '../output/folder-store.ts';

export interface WorkerSetup {
  readonly config: Config;
  /** Absent where the pool only transcodes. */
  readonly keyText?: string;
  /** The project's subject list. */
  readonly subjects?: readonly ListedSubject[];
  /** The project's decisions, the earliest first. */
  readonly decisions?: readonly Decision[];
  readonly output: string;
  /** Undefined in a dry run. */
  readonly staging: string | undefined;
}

/** A file, or a member of it. */
export interface Located {
  readonly source: string;
  readonly member?: Member | undefined;
}

/** What a worker thread can do, with each task's argument and result. None changes the output. */
export interface Tasks {
  prepare(task: Located): Promise<Prepared<StagedFile> | Refusal | Archive>;
  checksum(task: Located): Promise<string | Refusal | Archive>;
  writeSeries(task: {
    series: SeriesRef;
    records: readonly InstanceRecord[];
  }): Promise<WrittenSeries & { changes: readonly FileChange[] }>;
  transcode(task: { source: string; path: string }): Promise<TranscodedOnly<StagedFile> | Refusal>;
  drawMirrorThumbnail(task: { path: string }): Promise<StagedFile | undefined>;
}

export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[0];
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<Tasks[Name]>>;

export interface WorkerRequest {
  readonly name: TaskName;
  readonly input: unknown;
}

/** Replies come in the order of the requests. `fault` is an infrastructure fault, in words that hold no path. */
export type WorkerReply = { readonly result: unknown } | { readonly fault: string };

/** The slots of the counters that a worker shares with its pool. */
export const PULSE = 0;
export const STARTED = 1;
