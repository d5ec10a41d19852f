import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/** Reads `[pid, folder]` to watch a process group, and `[pid]` to forget it. Its input ends when this thread does. */
const SCRIPT = `
const watched = new Map();
require('node:readline').createInterface({ input: process.stdin })
  .on('line', (line) => {
    const [pid, folder] = JSON.parse(line);
    folder ? watched.set(pid, folder) : watched.delete(pid);
  })
  .on('close', () => watched.forEach((folder, pid) => {
    try { process.kill(-pid, 'SIGKILL'); } catch {}
    require('node:fs').rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }));`;

let input: Socket | undefined;

function start(): Socket {
  const child = spawn(process.execPath, ['-e', SCRIPT], {
    env: {},
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    windowsHide: true,
  });
  const forget = () => {
    input = undefined;
  };
  child.on('error', forget).on('exit', forget).unref();
  return (child.stdin as Socket).on('error', forget).unref();
}

/**
 * Ends a program and removes its folder if this thread dies first: Ctrl-C does not reach another process group, and a
 * terminated worker runs no clean-up. Returns a function that cancels this.
 */
export function guardAgainstOrphan(pid: number, folder: string): () => void {
  input ??= start();
  input.write(`${JSON.stringify([pid, folder])}\n`);
  return () => void input?.write(`[${pid}]\n`);
}
