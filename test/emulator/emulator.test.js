import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { afterEach, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { isolatedEnvironment } from '../../scripts/emulator/connection.ts';
import { installMiniStack } from '../../scripts/emulator/install-ministack.ts';
import { freePort } from '../../scripts/emulator/loopback-port.ts';
import { EMULATOR_TIMEOUT, startEmulator } from '../support/emulator.js';

const portOf = (endpoint) => Number(new URL(endpoint).port);

beforeAll(() => installMiniStack(), EMULATOR_TIMEOUT);
afterEach(() => vi.unstubAllEnvs());

it('leaves no port and no file behind when stopped', async () => {
  const { endpoint, logFile, stop } = await startEmulator();
  onTestFinished(stop);
  expect((await fetch(`${endpoint}/_ministack/health`)).ok).toBe(true);
  await stop();
  expect(await freePort(portOf(endpoint))).toBe(portOf(endpoint));
  expect(existsSync(dirname(logFile))).toBe(false);
});

it('ends when the process that started it is killed', async () => {
  const code = `const { startEmulator } = await import('./test/support/emulator.js');
    console.log(JSON.stringify(await startEmulator()));`;
  const parent = spawn(process.execPath, ['--input-type=module', '-e', code]);
  const { endpoint, logFile } = JSON.parse(await once(parent.stdout, 'data'));
  onTestFinished(() => rmSync(dirname(logFile), { recursive: true }));
  parent.kill('SIGKILL');
  await expect.poll(() => freePort(portOf(endpoint)), { timeout: 30_000 }).toBe(portOf(endpoint));
});

it("passes on nothing of the user's AWS account", () => {
  for (const name of ['AWS_PROFILE', 'AWS_ACCESS_KEY_ID', 'AWS_SESSION_TOKEN', 'AWS_ENDPOINT_URL_SQS', 'HOME']) {
    vi.stubEnv(name, 'of-the-user');
  }
  const environment = isolatedEnvironment({ endpoint: 'http://127.0.0.1:1' }, '/scratch');
  expect(Object.values(environment)).not.toContain('of-the-user');
  expect(environment.AWS_EC2_METADATA_DISABLED).toBe('true');
});

const local = (args, env) =>
  spawnSync(process.execPath, ['scripts/emulator/local.ts', ...args], {
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });

it('says what to do when its port is taken', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const { status, stderr } = local(['--port', String(server.address().port)]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('is in use. Choose another with --port')]);
});

it.each([
  ['a port that is no number', ['--port', 'many'], {}, 'whole number'],
  ['an endpoint that is no URL', ['--endpoint', 'localstack'], {}, 'Give a URL'],
  ['a missing configuration', ['--port', '0', '--config', 'absent.yaml'], {}, 'absent.yaml'],
  ['a short key', ['--port', '0'], { AIRLOCK_KEY: 'short' }, 'at least 32 characters'],
])('refuses %s before it starts anything', (_, args, env, message) => {
  const { status, stderr } = local(args, env);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
