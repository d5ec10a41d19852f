import { once } from 'node:events';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { readProjects } from '../../infra/app-context.ts';
import { KeyError, SecretKey } from '../../shared/deid/pseudonyms/secret-key.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { Connection } from './connection.ts';
import { deployStack } from './deploy-stack.ts';
import { EmulatorError } from './emulator-error.ts';
import { type LocalOptions, parseLocalOptions } from './local-options.ts';
import { freePort } from './loopback-port.ts';
import { type MiniStack, startMiniStack } from './start-ministack.ts';
import { uploadInstructions } from './upload-instructions.ts';

async function runLocally(options: LocalOptions, signal: AbortSignal): Promise<void> {
  const interrupted = once(signal, 'abort');
  const key = process.env.AIRLOCK_KEY || undefined;
  if (key) new SecretKey(key);
  const prefixes = (await readProjects(options.config ?? [])).map(({ prefix }) => prefix);
  if (options.endpoint) await assertAnswers(options.endpoint);
  else await freePort(options.port);

  // Scripts wait for this file, so one left by a run that was killed must go first.
  const file = join(options.state, 'local.json');
  await rm(file, { force: true });
  let emulator: MiniStack | undefined;
  let announcement: string | undefined;
  try {
    let connection: Connection;
    if (options.endpoint) connection = { endpoint: options.endpoint };
    else connection = emulator = await startMiniStack({ ...options, signal, onProgress: console.log });

    console.log(`Deploying the stack to ${connection.endpoint}`);
    const context = {
      config: options.config?.join(','),
      architecture: process.arch === 'arm64' ? 'arm64' : 'x86_64',
      bundleForHost: Boolean(emulator || options.hostFunctions),
      quietSeconds: options.quietSeconds,
      // Each invocation is a process on this machine.
      maxConcurrency: 2,
    } as const;
    const outputs = await deployStack(connection, { context, key, signal });

    const { endpoint, certificate } = connection;
    const [inbox, release] = [outputs.InboxBucket, outputs.ReleaseBucket];
    announcement = `${JSON.stringify({ version: 1, endpoint, inbox, release, certificate, outputs }, null, 2)}\n`;
    await mkdir(dirname(file), { recursive: true, mode: 0o700 });
    await writeFile(`${file}.part`, announcement);
    await rename(`${file}.part`, file);

    console.log(`\n${uploadInstructions(connection, outputs, prefixes)}\nThese names are in ${file}.`);
    if (emulator) console.log(`Log: ${emulator.logFile}\nCtrl-C stops the emulator and discards all that it holds.`);
    else console.log('Ctrl-C removes that file. The stack stays deployed.');
    // A signal handler alone does not keep Node running.
    const keepAlive = setInterval(() => {}, 2 ** 30);
    await Promise.race([interrupted, ...(emulator ? [emulator.ended] : [])]);
    clearInterval(keepAlive);
    if (!signal.aborted) throw new EmulatorError('The emulator ended by itself. It may have run out of memory.');
  } finally {
    // A later run may have written its own.
    if ((await readFile(file, 'utf8').catch(() => '')) === announcement) await rm(file);
    await emulator?.stop();
  }
}

async function assertAnswers(endpoint: string): Promise<void> {
  try {
    await fetch(endpoint, { method: 'HEAD', redirect: 'manual', signal: AbortSignal.timeout(10_000) });
  } catch {
    throw new EmulatorError(`Nothing answers at ${endpoint}. Start that emulator first, or leave out --endpoint.`);
  }
}

const interruption = new AbortController();
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interruption.abort());
try {
  await runLocally(parseLocalOptions(), interruption.signal);
} catch (error) {
  if (!interruption.signal.aborted) {
    const isWrongCall = error instanceof ConfigError || error instanceof KeyError;
    console.error(isWrongCall || error instanceof EmulatorError ? error.message : error);
    process.exitCode = isWrongCall ? 2 : 1;
  }
}
