import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';
import { CLI } from '../support/workspace.js';

export const CHROMIUM = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find(existsSync);

export function launchChromium() {
  if (!CHROMIUM) throw new Error('The browser tests need chromium on PATH.');
  return chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
}

/** Runs `airlock review` until `stop`, which gives its exit status. */
export async function startReview(args, env = process.env) {
  const child = spawn(process.execPath, [CLI, 'review', ...args], { stdio: ['ignore', 'pipe', 'pipe'], env });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      output += text;
    });
  child.stderr.pipe(process.stderr);
  const exited = once(child, 'close');
  const failed = exited.then(([status]) => [`airlock review ended with status ${status}`]);
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);
  const [url] = /http:\S+/.exec(line) ?? [];
  if (!url) throw new Error(line);
  const get = async (name) => (await fetch(url + name)).json();
  return {
    url,
    get,
    pid: child.pid,
    output: () => output,
    post: (name, body) =>
      fetch(url + name, { method: 'POST', headers: { origin: new URL(url).origin }, body: JSON.stringify(body) }),
    async scanned() {
      for (;;) {
        const summary = await get('summary');
        if (summary.isDone) return summary;
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
    },
    async stop() {
      child.kill('SIGINT');
      return (await exited)[0];
    },
  };
}
