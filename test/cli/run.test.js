import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ctFile, SECONDARY_CAPTURE } from '../support/objects.js';
import { CLI, workspace } from '../support/workspace.js';

test('a single file is released with status 0', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  const { status, stdout } = space.cli(['run', 'in/a', 'out', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ released: 1, held: 0, skipped: 0, failed: 0 });
  expect(status).toBe(0);
});

test('the summary says what was held, why and what to do; the JSON names no path', async () => {
  const space = workspace();
  await space.write('in/Marrowgate\x1b[2J', ctFile({ SOPClassUID: SECONDARY_CAPTURE }));
  const { status, stdout } = space.cli(['run', 'in', 'out']);
  expect(status).toBe(3);
  expect(stdout).toContain('Marrowgate\\x1b[2J: The image is a secondary capture');
  expect(stdout).toMatch(/airlock review.*--burned-in redact/);
  expect(space.cli(['run', 'in', 'out', '--json']).stdout).not.toContain('Marrowgate');
});

test('an input that cannot be read gives status 1', () => {
  const space = workspace();
  symlinkSync('nowhere', space.path('in/a'));
  expect(space.cli(['run', 'in', 'out']).status).toBe(1);
});

test.each([
  [['in'], "missing required argument 'output'"],
  [['in', 'out', '--jobs', '0'], 'whole number'],
  [['in', 'out', '--burned-in', 'alow'], 'Did you mean allow?'],
  [['in', 'out', '--transfer-syntax', 'png'], '--transfer-syntax'],
  [['in', 'out', '--project', '../x'], '--project'],
  [['in', 'out', '--config', 'absent.yaml'], 'no such file'],
  [
    ['in', 'out', '--config', 'site.yaml'],
    'site.yaml, line 2: thumbnials: there is no such setting. Did you mean thumbnails?',
  ],
])('%j gives status 2 and names the cause', async (args, cause) => {
  const space = workspace();
  await space.write('site.yaml', 'project: a\nthumbnials: none\n');
  expect(space.cli(['run', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

test('flags override a configuration, which may be saved as UTF-16', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write('site.yaml', Buffer.from('\ufeffproject: trial\r\ntransferSyntax: keep\r\n', 'utf16le'));
  space.cli(['run', 'in', 'out', '--config', 'site.yaml', '--transfer-syntax', 'explicit']);
  expect(JSON.parse(space.outputs('series.json')[0]).configuration).toMatchObject({
    project: 'trial',
    transferSyntax: 'explicit',
  });
});

test('npm start releases the phantom and says where', () => {
  const space = workspace();
  const options = { encoding: 'utf8', env: { INIT_CWD: space.path() } };
  const { status, stdout } = spawnSync(
    process.execPath,
    [join(import.meta.dirname, '../../scripts/start.ts')],
    options,
  );
  expect(stdout).toMatch(/Released 36, held 1[\s\S]*airlock-demo.release/);
  expect(status).toBe(0);
  expect(space.outputs('thumbnail.jpg', 'airlock-demo/release')).toHaveLength(2);
});

test.each([
  [['run', 'in', 'out'], 3],
  [['mapping', 'export', '-'], 0],
])('%j keeps its status when the reader closes the pipe', async (args, expected) => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write('in/b', ctFile({ InstanceNumber: 2, BurnedInAnnotation: 'YES' }));
  space.cli(['run', 'in', 'earlier'], {});
  const child = spawn(process.execPath, [CLI, ...args], { cwd: space.path(), stdio: ['ignore', 'pipe', 'ignore'] });
  child.stdout.destroy();
  expect((await once(child, 'exit'))[0]).toBe(expected);
});
