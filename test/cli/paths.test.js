import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openDicom } from '../../shared/api/open-dicom.ts';
import { withTemporaryFolder } from '../../shared/io/temporary-files.ts';
import { walk } from '../../shared/local/source/walk.ts';
import { StateFolder } from '../../shared/local/state/state-folder.ts';
import { ctFile, KEY_TEXT } from '../support/objects.js';
import { CLI, workspace } from '../support/workspace.js';

/** Permissions bind root only once it gives up its powers. Another user might not be able to read this checkout. */
const [PROGRAM, ...BEFORE] = [
  ...(process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search', '--inh-caps=-all'] : []),
  process.execPath,
];

/** One slice in `in/sub`, and beside `in` a link in a circle, a link to nowhere, a pipe and a locked folder. */
async function site() {
  const space = workspace();
  await space.write('in/sub/a', ctFile());
  const link = (name, target) => symlinkSync(target, space.path(name));
  link('circle', 'circle');
  link('dangling', 'nowhere');
  execFileSync('mkfifo', [space.path('pipe')]);
  mkdirSync(space.path('locked'), { mode: 0 });
  onTestFinished(() => rmdirSync(space.path('locked')));
  const env = { PATH: process.env.PATH, AIRLOCK_KEY: KEY_TEXT, AWS_EC2_METADATA_DISABLED: 'true' };
  const options = { cwd: space.path(), encoding: 'utf8', env, timeout: 100_000 };
  const airlock = (line) => spawnSync(PROGRAM, [...BEFORE, CLI, ...line.split(' ')], options);
  return { ...space, link, airlock };
}

test('a pipe in place of a released file is replaced', async () => {
  const { airlock, path } = await site();
  airlock('run in out');
  const name = readdirSync(path('out'), { recursive: true }).find((found) => found.endsWith('.dcm'));
  rmSync(path(`out/${name}`));
  execFileSync('mkfifo', [path(`out/${name}`)]);
  expect(airlock('run in out').status).toBe(0);
  expect(statSync(path(`out/${name}`)).isFile()).toBe(true);
});

test('a source that cannot be reached keeps its release against a rival', async () => {
  const { airlock, path, write } = await site();
  airlock('run in out');
  await write('in/rival', ctFile({ KVP: 99 }));
  chmodSync(path('in/sub'), 0);
  const { stdout } = airlock('run in out --json');
  chmodSync(path('in/sub'), 0o700);
  expect(JSON.parse(stdout)).toMatchObject({ released: 0, held: 1, failed: 1 });
});

const WALKERS = ['run in out', 'transcode in out', 'anonymize -i in -o out', 'dicom-anonymizer in out'];

test.each([...WALKERS, 'ls in', 'dicomdir in --write out'])(
  '%s accounts for loops, pipes, dangling links and unreadable files, and does the rest',
  async (line) => {
    const { airlock, link, path, write } = await site();
    await write('in/secret', ctFile({ InstanceNumber: 2 }));
    await write('beside/b', ctFile({ InstanceNumber: 3 }));
    chmodSync(path('in/secret'), 0);
    link('in/up', '..');
    for (const name of ['circle', 'dangling', 'pipe', 'locked']) link(`in/${name}`, `../${name}`);
    const { status, stdout } = airlock(line);
    expect(stdout).toMatch(/(Released|Transcoded) 1, held 0, skipped 3, failed 3|\b1 instance\b/);
    const causes = ['EACCES in open', 'EACCES in scandir', 'ENOENT in stat', 'leads in a circle', 'pipe'];
    for (const cause of causes) expect(stdout).toContain(cause);
    expect(status).toBe(line === 'ls in' ? 0 : 1);
  },
);

const CIRCLE = 'a symbolic link leads in a circle';
const NOWHERE = 'a symbolic link leads nowhere';
const DENIED = 'permission denied';
const INSIDE = 'The output is inside the source';

test.each([
  ['run circle out', CIRCLE],
  ['run locked/in out', DENIED],
  ['run in dangling/out', NOWHERE],
  ['run in locked', DENIED],
  ['run in pipe', 'must be a folder'],
  ['run in out --state pipe', 'must be a folder'],
  ['run in out --state locked', DENIED],
  ['run in out --state locked --dry-run', DENIED],
  ['transcode in dangling', NOWHERE],
  ['transcode in in/out', INSIDE],
  ['anonymize -i in -o in/out', INSIDE],
  ['dicom-anonymizer in in/out', INSIDE],
  ['dicom-anonymizer in/sub/a circle', CIRCLE],
  ['dicom-anonymizer in/sub/a locked/a', DENIED],
  ['ls dangling', NOWHERE],
  ['explain circle', CIRCLE],
  ['dicomdir in --write dangling', NOWHERE],
  ['dicomdir in --write in/set', 'outside the release'],
  ['upload circle --local', CIRCLE],
  ['download dangling --local', NOWHERE],
  ['download locked --local', DENIED],
  ['review circle --export report.html', CIRCLE],
  ['review in --export locked/report.html', DENIED],
  ['review in --export pipe', 'is not a file'],
  ['retry --state locked', DENIED],
])('%s is refused with its cause, and leaves nothing', async (line, cause) => {
  const { airlock, path } = await site();
  const before = readdirSync(path());
  expect(airlock(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  expect(readdirSync(path())).toEqual(before);
});

test.each(['run in out --layout mirror', 'transcode in out', 'dicom-anonymizer in out'])(
  '%s never writes over a source that a link in the output leads to',
  async (line) => {
    const { cli, link, path, read } = await site();
    mkdirSync(path('out'));
    link('out/sub', '../in/sub');
    const { status, stdout } = cli(line.split(' '));
    expect(read('in/sub/a').equals(await ctFile())).toBe(true);
    expect([status, stdout]).toEqual([1, expect.stringContaining('a symbolic link in the output')]);
  },
);

test('transcode puts no identified file into a release', async () => {
  const { run, cli, files } = await site();
  await run();
  const before = files();
  for (const output of ['out', 'out/more'])
    expect(cli(['transcode', 'in', output])).toMatchObject({ status: 2, stderr: expect.stringContaining('a release') });
  expect(files()).toEqual(before);
});

test('every command that writes a state gives way to one that is using it', async () => {
  const { run, cli, path, write } = await site();
  await write('in/held', ctFile({ InstanceNumber: 2, BurnedInAnnotation: 'YES' }));
  await run();
  const state = new StateFolder(path('state'), { key: KEY_TEXT, exclusive: true });
  onTestFinished(() => state.close());
  for (const line of ['run in new', 'anonymize -i in -o new', 'dicom-anonymizer in/sub/a new', 'retry']) {
    const { status, stderr } = cli([...line.split(' '), '--state', 'state']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('Another run')]);
  }
  expect(existsSync(path('new'))).toBe(false);
});

test.each([{}, { naming: 'by-series' }])('kept UIDs and names steer no path (%o)', async (options) => {
  const { run, write, files } = await site();
  const hostile = ['../../escaped', '1.2.840.10008./../../escaped', '..', '/escaped'];
  for (const [index, uid] of hostile.entries()) {
    const uids = { StudyInstanceUID: uid, SeriesInstanceUID: uid, SOPInstanceUID: uid };
    await write(`in/${index}`, ctFile({ ...uids, Modality: '../ESCAPED' }));
  }
  expect(await run({ options: ['retain-uids'], thumbnails: 'none' }, options)).toMatchObject({ released: 5 });
  const written = files('.').filter((file) => !/^(in|state)\//.test(file));
  expect(written.filter((file) => /^out(\/\d[\d.]*)+\/([A-Z]{2}\.)?\d[\d.]*\.dcm$/.test(file))).toHaveLength(5);
  expect(written.filter((file) => !/^out(\/\d[\d.]*)+\/[^/]+$/.test(file))).toEqual([]);
});

describe('a walk', () => {
  const kindsIn = (...given) => [...walk(...given)].map(({ kind, reason }) => reason ?? kind);

  test('follows no link to a file or folder that is excluded, such as the key', async () => {
    const { write, link, path } = await site();
    await write('state/key', KEY_TEXT);
    link('in/file', '../state/key');
    link('in/folder', '../state');
    expect(kindsIn(path('in'), [path('state')])).toEqual(['link-loop', 'link-loop', 'file']);
    expect(kindsIn(path('in'))).toEqual(['file', 'file', 'file']);
  });

  test('sees a loop through a name that is not UTF-8', async () => {
    const { path } = await site();
    symlinkSync('.', Buffer.concat([Buffer.from(path('in/caf')), Buffer.of(0xe9)]));
    expect(kindsIn(path('in'))).toEqual(['link-loop', 'file']);
  });
});

test("two commands in one folder keep their partial files apart, and clear a killed one's", async () => {
  const { write, path } = workspace();
  const { pid } = spawnSync(process.execPath, ['--version']);
  await write(`out/.airlock-staging-${pid}-abcdef/0.part`, 'left over');
  await withTemporaryFolder(path('out'), async (first) => {
    await withTemporaryFolder(path('out'), async (second) => expect(second).not.toBe(first));
    expect(readdirSync(path('out')).map((name) => path('out', name))).toEqual([first]);
  });
  expect(readdirSync(path('out'))).toEqual([]);
});

test('openDicom refuses a pipe, and does not wait for a writer', async () => {
  const { path } = await site();
  await expect(openDicom(path('pipe'))).rejects.toThrow('not that of a file');
});
