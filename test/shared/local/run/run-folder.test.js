import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, renameSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { SqliteMappings } from '../../../../shared/local/state/sqlite-mappings.ts';
import { StateFolder } from '../../../../shared/local/state/state-folder.ts';
import { ctFile, KEY_TEXT, SECONDARY_CAPTURE, UID_ROOT } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';

const reasonsOf = (summary) => summary.groups.map(({ reason }) => reason);

async function withSlices(count = 3) {
  const space = workspace();
  for (let n = 1; n <= count; n++) await space.write(`in/Marrowgate/${count - n}`, ctFile({ InstanceNumber: n }));
  return space;
}

test('releases a series with its manifests, thumbnail and mappings, and no source value', async () => {
  const space = await withSlices();
  expect(await space.run({}, { jobs: 2 })).toMatchObject({ released: 3, held: 0, failed: 0, series: 1 });
  const series = JSON.parse(space.outputs('series.json')[0]);
  const folder = `${series.studyInstanceUid}/${series.seriesInstanceUid}`;
  const inSeries = [...series.instances.map(({ file }) => file), 'series.json', 'thumbnail.jpg'];
  expect(space.files()).toEqual(
    [...inSeries.map((file) => `${folder}/${file}`), `${series.studyInstanceUid}/study.json`].sort(),
  );
  expect(series.instances.map(({ position }) => position[2])).toEqual([2, 4, 6]);
  for (const { file, sha256 } of series.instances) {
    expect(
      createHash('sha256')
        .update(space.read('out', folder, file))
        .digest('hex'),
    ).toBe(sha256);
  }
  expect(JSON.parse(space.outputs('study.json')[0])).toMatchObject({ instances: 3, series: [{ modality: 'CT' }] });
  expect(Buffer.concat(space.outputs('')).toString('latin1')).not.toMatch(/marrowgate|4418206|3680043/i);

  const state = new StateFolder(space.path('state'), { key: KEY_TEXT });
  onTestFinished(() => state.close());
  const rows = await new SqliteMappings(state.database, 'default').byPseudonym('patient', series.patientId);
  expect(rows).toMatchObject([{ source: 'MRN4418206' }]);
});

test('one bad file never stops the rest', async () => {
  const space = await withSlices(1);
  await space.write('in/cut', (await ctFile({ InstanceNumber: 9 })).subarray(0, -7));
  await space.write('in/notes.txt', 'call back');
  symlinkSync(space.path('in'), space.path('in/loop'));
  symlinkSync(space.path('nowhere'), space.path('in/dangling'));
  execFileSync('mkfifo', [space.path('in/pipe')]);
  writeFileSync(
    Buffer.concat([Buffer.from(space.path('in/caf')), Buffer.of(0xe9)]),
    await ctFile({ InstanceNumber: 5 }),
  );
  const summary = await space.run();
  expect(summary).toMatchObject({ released: 2, held: 1, skipped: 3, failed: 1 });
  expect(reasonsOf(summary)).toEqual([
    'truncated',
    'no such file or directory (ENOENT in stat)',
    'link-loop',
    'not-dicom',
    'not-a-file',
  ]);
});

describe('conflicts', () => {
  test.each([
    ['duplicate', {}],
    ['instance-conflict', { KVP: 80 }],
    ['patient-conflict', { InstanceNumber: 2, PatientID: 'MRN0000071' }],
  ])('the later path is refused as %s, on every run', async (reason, attributes) => {
    const space = workspace();
    await space.write('in/a', ctFile());
    await space.write('in/b', ctFile(attributes));
    for (const settings of [{}, {}, { transferSyntax: 'keep' }]) {
      const summary = await space.run(settings, { jobs: 2 });
      expect(summary.groups).toMatchObject([{ reason, examples: [{ path: space.path('in/b') }] }]);
      expect(space.outputs('.dcm')).toHaveLength(1);
    }
  });

  test('the mirror layout judges each file alone', async () => {
    const space = workspace();
    await space.write('in/x/a', ctFile());
    await space.write('in/b', ctFile({ KVP: 80 }));
    await space.run({ layout: 'mirror' });
    expect(space.files()).toEqual(['b', 'x/a']);
  });
});

describe('a second run', () => {
  test('does only what is new or missing', async () => {
    const space = await withSlices();
    await space.run();
    expect(await space.run()).toMatchObject({ released: 3, unchanged: 3, series: 0 });
    rmSync(space.path('out', space.files()[0]));
    await space.write('in/late', ctFile({ InstanceNumber: 4 }));
    expect(await space.run()).toMatchObject({ released: 4, unchanged: 2, series: 1 });
    expect(JSON.parse(space.outputs('series.json')[0]).instances).toHaveLength(4);
  });

  test('replaces the release of a file that changed, leaving nothing of the old one', async () => {
    const space = workspace();
    await space.write('in/a', ctFile());
    await space.run();
    await space.write('in/a', ctFile({ StudyInstanceUID: `${UID_ROOT}.9` }));
    expect(await space.run()).toMatchObject({ replaced: 1, withdrawn: 0 });
    await space.run({}, { output: space.path('fresh') });
    expect(space.files()).toEqual(space.files('fresh'));
  });

  test.each(['uid', 'mirror'])('withdraws what a stricter configuration holds (%s)', async (layout) => {
    const space = workspace();
    await space.write('in/a', ctFile({ SOPClassUID: SECONDARY_CAPTURE }));
    expect(await space.run({ layout, burnedIn: 'allow', thumbnails: 'instance' })).toMatchObject({ released: 1 });
    expect(await space.run({ layout })).toMatchObject({ released: 0, held: 1 });
    expect(space.files()).toEqual([]);
  });

  test('adds thumbnails without redoing instances', async () => {
    const space = await withSlices();
    await space.run({ thumbnails: 'none' });
    expect(space.outputs('.jpg')).toHaveLength(0);
    expect(await space.run({ thumbnails: 'instance' })).toMatchObject({ unchanged: 3 });
    expect(space.outputs('.jpg')).toHaveLength(4);
  });

  test('follows a source that was moved', async () => {
    const space = await withSlices();
    await space.run();
    renameSync(space.path('in/Marrowgate'), space.path('in/moved'));
    expect(await space.run({ transferSyntax: 'explicit' })).toMatchObject({ released: 3, held: 0 });
  });
});

describe('the state folder', () => {
  test('makes a private key on first use, and refuses another or none', async () => {
    const space = await withSlices(1);
    await space.run({}, { key: undefined });
    for (const file of ['key', 'state.sqlite']) expect(statSync(space.path('state', file)).mode & 0o777).toBe(0o600);
    await expect(space.run()).rejects.toThrow('made with another key');
    rmSync(space.path('state/key'));
    await expect(space.run({}, { key: undefined })).rejects.toThrow('mappings but no key');
  });

  test('admits one run at a time', async () => {
    const space = await withSlices(1);
    const first = new StateFolder(space.path('state'), { key: KEY_TEXT, exclusive: true });
    await expect(space.run()).rejects.toThrow('Another run');
    first.close();
    expect(await space.run()).toMatchObject({ released: 1 });
  });

  test('is not walked where it is inside the source', async () => {
    const space = await withSlices(1);
    expect(await space.run({}, { state: space.path('in/.airlock') })).toMatchObject({ released: 1, skipped: 0 });
  });
});

test.each([
  ['source', 'absent', 'does not exist'],
  ['output', 'in/out', 'inside the source'],
  ['output', '.', 'inside the output'],
  ['state', 'out/state', 'cannot be inside the output'],
])('refuses a %s at %s before writing anything', async (option, path, message) => {
  const space = workspace();
  await expect(space.run({}, { [option]: space.path(path) })).rejects.toThrow(message);
  expect(existsSync(space.path('out'))).toBe(false);
});
