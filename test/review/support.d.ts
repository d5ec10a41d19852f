// Types for what the benchmarks use of support.js.
import type { Browser } from 'playwright-core';
import type { Summary } from '../../review/api.ts';

export interface RunningReview {
  readonly url: string;
  readonly pid: number;
  get(name: 'summary'): Promise<Summary>;
  get(name: string): Promise<unknown>;
  stop(): Promise<number | null>;
}

export function launchChromium(): Promise<Browser>;
export function startReview(args: readonly string[], env?: NodeJS.ProcessEnv): Promise<RunningReview>;
