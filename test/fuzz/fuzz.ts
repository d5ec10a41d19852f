// Tries mutated files until the time is up: node test/fuzz/fuzz.ts MINUTES [FIRST SEED]. With 0 minutes, it replays one seed.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { createTrial, targetOf } from './targets.ts';

const HANG_SECONDS = 30;

interface Job {
  readonly first: number;
  readonly until: number;
  readonly ruleFile: string;
}

interface Verdict {
  readonly seed: number;
  readonly outcome: string;
  readonly isFinding: boolean;
}

async function tryCases({ first, until, ruleFile }: Job): Promise<void> {
  const trial = await createTrial(ruleFile);
  for (let seed = first; seed === first || Date.now() < until; seed++) {
    const verdict = await trial(seed).then(
      (outcome) => ({ outcome, isFinding: false }),
      (error) => ({
        outcome: String(error)
          .replace(/\d[\d,]*/g, 'N')
          .slice(0, 160),
        isFinding: true,
      }),
    );
    parentPort?.postMessage({ seed, ...verdict } satisfies Verdict);
  }
}

/** Runs a thread until it ends, dies or hangs. Returns the next seed. */
function supervise(job: Job, record: (verdict: Verdict) => void): Promise<number> {
  const worker = new Worker(import.meta.filename, { workerData: job });
  let next = job.first;
  const lose = (outcome: string) => record({ seed: next++, outcome, isFinding: true });
  const watchdog = setTimeout(() => {
    lose('hang');
    void worker.terminate();
  }, HANG_SECONDS * 1000);
  worker.on('message', (verdict: Verdict) => {
    next = verdict.seed + 1;
    watchdog.refresh();
    record(verdict);
  });
  worker.on('error', (error) => lose(`died: ${error}`));
  return new Promise<number>((resolve) => worker.on('exit', () => resolve(next))).finally(() => clearTimeout(watchdog));
}

async function fuzz(minutes: number, first: number): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'airlock-fuzz-'));
  const until = Date.now() + minutes * 60_000;
  const counts = new Map<string, number>();
  let findings = 0;
  let next = first;
  do {
    next = await supervise({ first: next, until, ruleFile: join(folder, 'rules') }, ({ seed, outcome, isFinding }) => {
      const kind = `${targetOf(seed)}: ${outcome}`;
      if (isFinding && !counts.has(kind)) console.log(`FINDING at seed ${seed}, ${kind}`);
      findings += Number(isFinding);
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
    });
  } while (Date.now() < until);
  rmSync(folder, { recursive: true });
  for (const [kind, count] of [...counts].sort()) console.log(`${String(count).padStart(9)}  ${kind}`);
  console.log(`${next - first} cases in ${minutes} minutes, ${findings} findings`);
  process.exitCode = findings > 0 ? 1 : 0;
}

await (isMainThread ? fuzz(Number(process.argv[2] ?? 20), Number(process.argv[3] ?? 0)) : tryCases(workerData));
