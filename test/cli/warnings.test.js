import { spawnSync } from 'node:child_process';
import { renameSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { ProgressLog } from '../../cli/terminal/progress.ts';
import { summaryText } from '../../cli/terminal/summary-text.ts';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { RunSummary } from '../../shared/local/run/run-summary.ts';
import { warningsBefore } from '../../shared/local/run/run-warnings.ts';
import { ctFile, KEY_TEXT, PATIENT, strangerFile } from '../support/objects.js';
import { CLI, workspace } from '../support/workspace.js';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

async function released(settings) {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.run(settings);
  const warnings = (next, { given = [], ...paths } = {}) => {
    const named = Object.entries({ source: 'in', output: 'out', state: 'state', ...paths });
    const options = Object.fromEntries(named.map(([name, path]) => [name, space.path(path)]));
    return warningsBefore({ ...options, config: parseConfig(next) }, { given: new Set(given) });
  };
  return { ...space, warnings };
}

const only = (pattern) => [expect.stringMatching(pattern)];

test.each(['uid', 'mirror'])('another key or project is noticed in the %s layout', async (layout) => {
  const { warnings } = await released({ layout });
  expect(await warnings({ layout })).toEqual([]);
  expect(await warnings({ layout }, { state: 'elsewhere' })).toEqual(only(/another key/));
  expect(await warnings({ layout, project: 'lung' })).toEqual(only(/"default", and this run is for "lung"/));
  expect(await warnings({ layout }, { source: 'out', output: 'in' })).toEqual(only(/swapped/));
  expect(await warnings({ layout: layout === 'uid' ? 'mirror' : 'uid' })).toEqual(only(/twice/));
});

test('a forgotten setting is noticed, and a chosen one is not', async () => {
  const rules = [{ tag: 'KVP', action: 'remove' }];
  const { warnings, path } = await released({ preset: 'research', rules });
  expect(await warnings({})).toEqual(only(/preset was research, rules/));
  expect(await warnings({ preset: 'basic', rules }, { given: ['preset'] })).toEqual([]);
  expect(await warnings({ preset: 'research', rules, transferSyntax: 'rle' })).toEqual([]);
  expect(await warnings({}, { output: 'new' })).toEqual([]);
  renameSync(path('out'), path('renamed'));
  expect(await warnings({ rules }, { output: 'renamed' })).toEqual(only(/preset was research/));
});

test('a terminal is asked before anything is written, and a script is warned', async () => {
  const space = await released({ preset: 'research' });
  const before = space.outputs('');
  const call = ['run', 'in', 'out', '--state', 'state'];
  const underTerminal = 'import pty, sys; pty.spawn(sys.argv[1:])';
  const { stdout } = spawnSync('python3', ['-c', underTerminal, process.execPath, CLI, ...call], {
    cwd: space.path(),
    env: { PATH: process.env.PATH, AIRLOCK_KEY: KEY_TEXT },
    input: 'no\n',
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/Warning: .*preset was research.*Nothing was changed/s);
  expect(space.outputs('')).toEqual(before);
  expect(space.cli(call)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('preset was research'),
    stdout: expect.stringMatching(/Project: default, preset: basic.*Replaced 1 released instance \(settings\)/s),
  });
});

test('a subject list that names nobody is noticed, and the missing IDs go to the terminal alone', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write('list.csv', 'MRN,Subject ID\nMRN7730155,S1\n');
  const airlock = (...args) => space.cli([...args, '--state', 'state']);
  airlock('mapping', 'import', 'list.csv');
  expect(airlock('run', 'in', 'out').stderr).toMatch(/subject list names none/);
  expect(await space.run()).toMatchObject({ unchanged: 1, isSubjectListUnused: true });
  await space.write('in/b', strangerFile());
  const summary = await space.run({ unlistedPatients: 'hold' });
  expect(summary).toMatchObject({ held: 1, withdrawn: 1, isSubjectListUnused: false });
  for (const text of [summaryText(summary, '/').join(), airlock('held').stdout])
    expect(text).toContain(PATIENT.PatientID);
  for (const json of [JSON.stringify(summary), airlock('held', '--json').stdout])
    expect(json).not.toContain(PATIENT.PatientID);
});

test('held names the other file of a conflict, and an instance whose path was reused', async () => {
  const space = await released();
  await space.write('in/b', ctFile({ KVP: 80 }));
  await space.write('in/c', ctFile({ InstanceNumber: 2, PatientID: 'MRN5096342' }));
  await space.write('in/d', ctFile({ InstanceNumber: 3, BurnedInAnnotation: 'YES' }));
  await space.run();
  await space.write('in/d', strangerFile());
  await space.run();
  const { stdout } = space.cli(['held', '--state', 'state']);
  for (const line of [
    /in\/b: .*the other is .*in\/a\n/,
    /in\/c: .*the other is .*in\/a\n/,
    /in\/d \(no longer there\)/,
  ])
    expect(stdout).toMatch(line);
});

test.each([
  ['no space left on device (ENOSPC in write)', 'disk/out'],
  ['the state could not be written: database or disk is full', 'home/state'],
])('a full disk is named: %s', (fault, folder) => {
  const summary = new RunSummary();
  summary.addRefusal('/in/a', 'failed', fault);
  const text = summaryText(summary, '/in', 'released', { output: 'disk/out', state: 'home/state' });
  expect(text.at(-1)).toContain(`the disk that holds ${folder}`);
});

test('an unattended run logs its counts after ten seconds, and then each minute', () => {
  vi.useFakeTimers();
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const log = new ProgressLog();
  log.update(Object.assign(new RunSummary(), { released: 7, held: 1 }));
  vi.advanceTimersByTime(135_000);
  log.stop();
  expect(write.mock.calls.map(([line]) => /after (\d+) s: 8 done/.exec(line)?.[1])).toEqual(['10', '70', '130']);
});
