import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ctFile, KEY_TEXT } from '../../../support/objects.js';
import { CLI, workspace } from '../../../support/workspace.js';

const SETTINGS = { transferSyntax: 'explicit' };
const RUN = [CLI, 'run', 'in', 'out', '--state', 'state', '--transfer-syntax', 'explicit', '--json'];
const optionsFor = (space) => ({ cwd: space.path(), env: { AIRLOCK_KEY: KEY_TEXT }, encoding: 'utf8' });

/** Whatever is in the output is whole, and one more run does the rest and nothing else. */
async function expectRecovery(space, count) {
  await space.run(SETTINGS, { output: space.path('clean'), state: space.path('clean-state') });
  const survivors = space.files().filter((file) => file.endsWith('.dcm'));
  expect(survivors.length).toBeLessThan(count);
  expect(space.files().filter((file) => !existsSync(space.path('clean', file)))).toEqual([]);
  for (const file of survivors) expect(space.read('out', file).equals(space.read('clean', file))).toBe(true);
  const summary = await space.run(SETTINGS);
  expect(summary).toMatchObject({ released: count, failed: 0 });
  expect(space.files()).toEqual(space.files('clean'));
  expect(Buffer.concat(space.outputs('')).equals(Buffer.concat(space.outputs('', 'clean')))).toBe(true);
  return { survivors: survivors.length, unchanged: summary.unchanged };
}

test('after kill -9', async () => {
  const space = workspace();
  for (let n = 1; n <= 700; n++) await space.write(`in/${n}`, ctFile({ InstanceNumber: n }));
  const run = spawn(process.execPath, RUN, optionsFor(space));
  const exit = once(run, 'exit');
  const written = () => (existsSync(space.path('out')) ? space.files().length : 0);
  while (run.exitCode === null && written() < 150) await sleep(2);
  run.kill('SIGKILL');
  await exit;
  const { survivors, unchanged } = await expectRecovery(space, 700);
  // Only what was being settled at that moment is done again.
  expect(survivors - unchanged).toBeLessThanOrEqual(1);
  expect(unchanged).toBeGreaterThan(0);
});

/** A limit on file size makes writes stop part of the way, as a full disk does, and needs no privileges. */
const runWithin = (space, kibibytes) =>
  spawnSync(
    'bash',
    ['-c', `trap '' XFSZ; ulimit -f ${kibibytes}; exec "$@"`, '-', process.execPath, ...RUN],
    optionsFor(space),
  );

test('after the disk refuses an instance', async () => {
  const space = workspace();
  await space.write('in/1', ctFile());
  await space.write('in/2', ctFile({ InstanceNumber: 2, Rows: 1024, Columns: 1024 }));
  const { status, stdout } = runWithin(space, 1024);
  expect([status, JSON.parse(stdout)]).toMatchObject([1, { released: 1, held: 0, failed: 1 }]);
  expect(await expectRecovery(space, 2)).toEqual({ survivors: 1, unchanged: 1 });
});

test('after the disk refuses the state', async () => {
  const space = workspace();
  for (let n = 1; n <= 200; n++) await space.write(`in/${n}`, ctFile({ InstanceNumber: n }));
  expect(runWithin(space, 400).status).toBe(1);
  await expectRecovery(space, 200);
});
