import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const AIRLOCK = join(ROOT, 'bin/airlock.js');

export interface Bench {
  /** The folder of slices. */
  readonly source: string;
  /** Two folders of small files, one with ten times as many. */
  readonly small: { readonly few: string; readonly many: string } | undefined;
  /** An empty folder on the RAM disk, which each run may fill. */
  readonly scratch: string;
  readonly rounds: number;
}

/** The settings that `bench/speed.ts` passes to each part's process. */
export const givenBench = (): Bench => JSON.parse(process.argv[2] as string);

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >>> 1] ?? Number.NaN;

export const filesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();

export function run(command: string, ...args: string[]): { stdout: string; stderr: string } {
  const result = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 28 });
  if (result.status !== 0) throw new Error(`${command} failed: ${result.error?.message ?? result.stderr.slice(-500)}`);
  return result;
}

/** Runs the built command, and makes sure that it did all the work. */
export function airlock(source: string, scratch: string, flags: readonly string[], nodeFlags: readonly string[] = []) {
  const args = ['run', source, join(scratch, 'out'), '--state', join(scratch, 'state'), '--json', ...flags];
  const result = run(process.execPath, ...nodeFlags, AIRLOCK, ...args);
  const { released, unchanged } = JSON.parse(result.stdout);
  if (!(released > 0) || unchanged > 0) throw new Error('The run did not release its source');
  return result;
}

function clear(scratch: string): void {
  for (const name of readdirSync(scratch)) rmSync(join(scratch, name), { recursive: true });
}

/** The median seconds of each contender. They take turns, so that background load affects all alike. */
export async function race<Name extends string>(
  { scratch, rounds }: Bench,
  contenders: Record<Name, () => unknown>,
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(contenders).map(([name, work]) => ({
    name,
    work,
    times: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { work, times } of entries) {
      const start = performance.now();
      await work();
      times.push((performance.now() - start) / 1000);
      clear(scratch);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

export const seconds = (value: number): string =>
  value < 1 ? `${(value * 1000).toFixed(0)} ms` : `${value.toFixed(2)} s`;

export function report(work: string, measured: string, ratio: string, target: string, isMet: boolean): void {
  console.log(`| ${work} | ${measured} | ${ratio} | ${target} | ${isMet ? 'met' : '**missed**'} |`);
}
