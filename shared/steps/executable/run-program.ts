import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { MachineFault } from '../../errors/machine-fault.ts';
import { guardAgainstOrphan } from './orphan-guard.ts';

export interface Program {
  readonly command: readonly [string, ...string[]];
  readonly env: Readonly<Record<string, string>>;
  readonly timeoutSeconds: number;
}

const KEPT_ERROR_BYTES = 2048;
/** A process that left the group may hold the error stream open for ever. */
const LAST_WORDS_MS = 500;

/** Runs a program in `folder`, without a shell, and leaves none of its process group behind. */
export function runProgram({ command, env, timeoutSeconds }: Program, folder: string): Promise<void> {
  const [program, ...args] = command;
  const name = basename(program);
  const { PATH, SystemRoot } = process.env;
  const child = spawn(program, args, {
    cwd: folder,
    env: { PATH, SystemRoot, HOME: folder, TMPDIR: folder, LANG: 'C.UTF-8', TZ: 'UTC', ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
    detached: process.platform !== 'win32',
  });
  return new Promise((resolve, reject) => {
    child.on('error', (cause: NodeJS.ErrnoException) => {
      const problem = cause.code === 'ENOENT' ? 'is not installed here' : `could not be started (${cause.code})`;
      reject(new Error(`${name} ${problem}`, { cause }));
    });
    const { pid } = child;
    if (pid === undefined) return;
    const release = guardAgainstOrphan(pid, folder);
    const endGroup = () => {
      try {
        process.kill(-pid, 'SIGKILL');
      } catch {
        // The group is gone, or this is Windows, which has none.
        child.kill('SIGKILL');
      }
    };
    let said = Buffer.alloc(0);
    child.stderr.on('data', (chunk: Buffer) => {
      said = Buffer.concat([said, chunk]).subarray(-KEPT_ERROR_BYTES);
    });
    let isLate = false;
    let timer = setTimeout(() => {
      isLate = true;
      endGroup();
    }, timeoutSeconds * 1000);
    child.on('exit', () => {
      clearTimeout(timer);
      endGroup();
      release();
      timer = setTimeout(() => child.stderr.destroy(), LAST_WORDS_MS);
    });
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      if (isLate) return reject(new Error(`${name} was ended at its time limit of ${timeoutSeconds} s`));
      if (status === 0) return resolve();
      // This code did not send the signal, and SIGKILL is how the kernel ends a process when memory runs out.
      if (signal === 'SIGKILL') return reject(new MachineFault(`${name} was killed, as when memory runs out`));
      const lastLine = String(said).trim().split('\n').at(-1);
      const end = signal ? `was ended by ${signal}` : `exited with status ${status}`;
      reject(new Error(`${name} ${end}${lastLine ? `: ${lastLine}` : ''}`));
    });
  });
}
