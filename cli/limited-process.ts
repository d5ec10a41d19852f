import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { codecBytesWithin } from '../shared/local/workers/address-space.ts';
import { EXIT } from './exit-status.ts';

const WASM_PAGE_BYTES = 65_536;
const IS_CHILD = 'AIRLOCK_LIMITED_PROCESS';
const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How V8, glibc and native libraries end a process in which an allocation has failed. */
const CRASHES = new Set(['SIGABRT', 'SIGSEGV', 'SIGTRAP', 'SIGILL', 'SIGBUS']);

/** In a process that `runLimited` started, makes it end with its parent and returns true. */
export function attachToParent(): boolean {
  if (!process.env[IS_CHILD] || !process.channel) return false;
  delete process.env[IS_CHILD];
  // It would otherwise go on unseen, and keep the state locked.
  process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel.unref();
  return true;
}

/** With its trap handler, V8 reserves about 10 GiB of guard pages for each WebAssembly codec in each thread. */
function nodeFlags(limit: number): string[] {
  const { values } = parseArgs({ options: { jobs: { type: 'string' } }, strict: false });
  const bytes = codecBytesWithin(limit, Number(values.jobs) || availableParallelism());
  return ['--disable-wasm-trap-handler', `--wasm-max-mem-pages=${Math.floor(bytes / WASM_PAGE_BYTES)}`];
}

/** Runs this command again in a process that reserves less address space, which only flags at its start can do. */
export async function runLimited(limit: number): Promise<number> {
  const child = spawn(process.execPath, [...nodeFlags(limit), ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    // glibc reserves 64 MiB for each thread that allocates.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, [IS_CHILD]: '1' },
  });
  const forward = (signal: NodeJS.Signals) => child.kill(signal);
  for (const signal of FORWARDED) process.on(signal, forward);
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
  for (const each of FORWARDED) process.off(each, forward);
  if (!signal) return status ?? EXIT.failed;
  if (CRASHES.has(signal)) {
    throw new Error(
      `The process ended with ${signal}, most likely for lack of address space: ulimit -v is ${limit / 1024}. ` +
        'Raise it, or lower --jobs, and run again.',
    );
  }
  process.kill(process.pid, signal);
  return EXIT.failed;
}
