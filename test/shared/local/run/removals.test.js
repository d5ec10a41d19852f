import { cpSync, renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ctFile, PATIENT, strangerFile } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';
import { zipOf } from '../../../support/zip.js';

const WITH_TEXT = { BurnedInAnnotation: 'YES' };
const removalsOf = (summary) => summary.toJSON().removals;

test.each([
  ['uid', 'disc.zip', /\.dcm$/],
  ['mirror', 'disc.zip', /^disc.zip\/IM1(~2)?$/],
  ['mirror', 'a.dcm', /^a(~2)?\.dcm$/],
])('in the %s layout, another instance under %s is added once', async (layout, name, released) => {
  const space = workspace();
  const disc = (file) => space.write(`in/${name}`, name.endsWith('.zip') ? zipOf(['IM1', file]) : file);
  for (const file of [ctFile(), strangerFile(), ctFile()]) {
    await disc(file);
    expect(await space.run({ layout })).toMatchObject({ released: 1, withdrawn: 0, replaced: 0 });
  }
  expect(space.files().filter((file) => released.test(file))).toHaveLength(2);
});

test('a copy in an archive takes a release to new settings, and a different object does not', async () => {
  const space = workspace();
  await space.write('in/disc.zip', zipOf(['IM1', ctFile()], ['IM2', ctFile({ InstanceNumber: 2 })]));
  await space.run();
  await space.write('other/1', ctFile());
  await space.write('other/2', ctFile({ InstanceNumber: 2, KVP: 80 }));
  const summary = await space.run({ preset: 'strict' }, { source: space.path('other') });
  expect(summary).toMatchObject({ released: 1, held: 1, outdated: { otherSettings: 1 } });
  expect(removalsOf(summary)).toEqual([{ action: 'replaced', cause: 'settings', count: 1 }]);
  expect(summary.groups[0].examples[0].detail).toMatch(/the other is .*disc\.zip!\/IM2$/);
});

test('a lossy instance, which has a UID of its own, is neither doubled nor left behind by a moved source', async () => {
  const space = workspace();
  await space.write('in/a', ctFile({ ...WITH_TEXT, BitsStored: 12, HighBit: 11 }));
  const lossy = { burnedIn: 'allow', transferSyntax: 'jpeg-ls-near' };
  expect((await space.run(lossy)).notes).toHaveProperty('compressed-lossily');
  renameSync(space.path('in'), space.path('moved'));
  const lossless = await space.run({ burnedIn: 'allow' }, { source: space.path('moved') });
  expect(removalsOf(lossless)).toEqual([{ action: 'withdrawn', cause: 'settings', count: 1 }]);
  expect(space.outputs('.dcm')).toHaveLength(1);
  await space.run(lossy, { source: space.path('moved') });
  renameSync(space.path('moved'), space.path('in'));
  expect(await space.run()).toMatchObject({ held: 1, withdrawn: 1 });
  expect(space.files()).toEqual([]);
});

test('a broken copy withdraws nothing, under its own path or another', async () => {
  const space = workspace();
  const bytes = await ctFile();
  await space.write('in/a', bytes);
  await space.run();
  for (const name of ['a', 'b']) await space.write(`in/${name}`, bytes.subarray(0, -100));
  expect(await space.run()).toMatchObject({ held: 2, withdrawn: 0 });
  expect(space.outputs('.dcm')).toHaveLength(1);
});

test('two strangers that share only a SOP Instance UID never replace each other', async () => {
  const space = workspace();
  await space.write('in/a', ctFile({ SOPInstanceUID: '1.2.3' }));
  await space.run();
  const [first] = space.outputs('.dcm');
  await space.write('in/a', strangerFile({ SOPInstanceUID: '1.2.3' }));
  expect((await space.run()).groups).toMatchObject([{ reason: 'instance-conflict' }]);
  expect(space.outputs('.dcm')).toEqual([first]);
});

test.each(['uid', 'mirror'])(
  'what was shipped and is now held is told once, and goes if it comes back (%s)',
  async (layout) => {
    const space = workspace();
    await space.write('in/a', ctFile(WITH_TEXT));
    await space.run({ layout, burnedIn: 'allow' });
    renameSync(space.path('out'), space.path('shipped'));
    expect(removalsOf(await space.run({ layout }))).toEqual([
      { action: 'out-of-reach', cause: 'burned-in-text', count: 1 },
    ]);
    expect(removalsOf(await space.run({ layout }))).toEqual([]);
    cpSync(space.path('shipped'), space.path('out'), { recursive: true });
    expect(await space.run({ layout })).toMatchObject({ withdrawn: 1 });
    expect(space.files()).toEqual([]);
  },
);

test('a held instance leaves a release whose state was lost, given the key', async () => {
  const space = workspace();
  await space.write('in/a', ctFile(WITH_TEXT));
  await space.write('in/b', ctFile({ InstanceNumber: 2 }));
  await space.run({ burnedIn: 'allow' });
  rmSync(space.path('state'), { recursive: true });
  expect(await space.run({ preset: 'strict' })).toMatchObject({ withdrawn: 1, replaced: 1, failed: 0 });
  expect(JSON.parse(space.outputs('series.json')[0]).instances).toHaveLength(1);
});

test('a copy of an output is taken up where it stands, and forget clears both', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.run();
  cpSync(space.path('out'), space.path('copy'), { recursive: true });
  await space.write('late/b', ctFile({ InstanceNumber: 2 }));
  await space.run({}, { source: space.path('late'), output: space.path('copy') });
  expect(JSON.parse(space.outputs('series.json', 'copy')[0]).instances).toHaveLength(2);
  expect(space.cli(['forget', PATIENT.PatientID, '--yes', '--state', 'state']).status).toBe(0);
  expect([...space.files(), ...space.files('copy')]).toEqual([]);
});

test('a mirrored instance follows its source to another name, whichever comes first in the walk', async () => {
  const space = workspace();
  const disc = (folder, attributes) => space.write('in/e.zip', zipOf([`${folder}/IM1`, ctFile(attributes)]));
  await disc('old');
  await space.run({ layout: 'mirror' });
  await disc('new', { KVP: 80 });
  expect(await space.run({ layout: 'mirror' })).toMatchObject({ replaced: 1, doubled: 0 });
  expect(space.files()).toEqual(['e.zip/new/IM1']);
});

test('the summary tells of two differing copies in a mirrored output', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.run({ layout: 'mirror' });
  await space.write('fixed/a', ctFile({ PatientID: 'MRN5096342' }));
  expect(await space.run({ layout: 'mirror' }, { source: space.path('fixed') })).toMatchObject({
    numbered: 1,
    doubled: 1,
  });
});

test('a held instance leaves a mirrored output into which it was moved, and is not passed over under a new state', async () => {
  const space = workspace();
  await space.write('in/B/a', ctFile(WITH_TEXT));
  await space.write('first/A/a', strangerFile());
  const [allow, all] = [{ layout: 'mirror', burnedIn: 'allow' }, { output: space.path('all') }];
  await space.run(allow, { ...all, source: space.path('first') });
  await space.run(allow);
  renameSync(space.path('out/B'), space.path('all/B'));
  expect(await space.run({ layout: 'mirror' }, { ...all, state: space.path('new') })).toMatchObject({ failed: 1 });
  expect(await space.run({ layout: 'mirror' }, all)).toMatchObject({ held: 1, withdrawn: 1 });
  expect(space.files('all')).toEqual(['A/a']);
});

test('retry --redo asks before it releases again what a later source has withdrawn', async () => {
  const space = workspace();
  for (const source of ['in', 'copy']) await space.write(`${source}/a`, ctFile(WITH_TEXT));
  await space.run({ burnedIn: 'allow' });
  await space.run({}, { source: space.path('copy') });
  expect(space.cli(['retry', '--redo', '--state', 'state'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('burnedIn'),
  });
  expect(space.files()).toEqual([]);
});
