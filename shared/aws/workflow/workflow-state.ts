import type { ProjectSeries } from './backlog.ts';

export const WORKFLOW_VERSION = 1;

export interface ProjectStudy {
  readonly project: string;
  readonly study: string;
}

/** Payloads are kept in execution histories, so they hold pseudonyms and counts only. */
export interface WorkflowState extends ProjectStudy {
  readonly version: typeof WORKFLOW_VERSION;
  readonly execution: string;
  /** How many tasks this execution has run. */
  readonly steps?: number;
  readonly next?: 'wait' | 'process' | 'fail' | 'stop';
  readonly waitSeconds?: number;
  readonly tasks?: readonly ProjectSeries[];
  /** Whether more series were ready than `tasks` holds. */
  readonly hasMore?: boolean;
  readonly results?: readonly SeriesResult[];
}

export interface SeriesResult {
  readonly series: string;
  /** `more`: it needs another batch. `failed` is set by the workflow, once it has given up. */
  readonly status: 'finished' | 'more' | 'failed';
}

export interface PlanInput {
  readonly state: WorkflowState;
  readonly quietSeconds: number;
  readonly maxWaitSeconds: number;
}

/** Keeps a payload near 30 KB, of the 256 KiB allowed. */
export const SERIES_PER_ROUND = 100;

/**
 * After this many tasks the study goes on in a new execution. With one more round, and every retry of every task
 * used up, the history still has fewer than its 25,000 events.
 */
export const STEPS_PER_EXECUTION = 200;
