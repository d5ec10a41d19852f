import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { clientConfig } from '../../scripts/emulator/connection.ts';

/** Does what `npm run local` does, with roles enforced. Gives what local.json holds, `clientConfig` and `stop`. */
export async function startLocalStack({ state, key, args = [] }) {
  const options = ['--port', '0', '--enforce-roles', '--quiet-seconds', '1', '--state', state, ...args];
  const child = spawn(process.execPath, ['scripts/emulator/local.ts', ...options], {
    env: { ...process.env, AIRLOCK_KEY: key },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const exited = once(child, 'exit');
  const file = join(state, 'local.json');
  while (!existsSync(file)) {
    if (child.exitCode !== null || child.signalCode) throw new Error('The local stack did not start: see its output');
    await sleep(100);
  }
  const local = JSON.parse(readFileSync(file, 'utf8'));
  const stop = async () => {
    child.kill('SIGINT');
    const [status] = await exited;
    return status;
  };
  return { ...local, clientConfig: clientConfig(local), file, stop };
}
