import { existsSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../../../../shared/config/parse-config.ts';
import { runToFileOrFolder } from '../../../../shared/local/run/run-to-file.ts';
import { transcodeFolder } from '../../../../shared/local/run/transcode-folder.ts';
import { ctFile, KEY_TEXT, PATIENT, strangerFile } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';

const WORK = 'a week of work';
const BLOCKED = { failed: 1, groups: [{ reason: expect.stringContaining('did not write') }] };

async function released(settings, attributes) {
  const space = workspace();
  await space.write('in/a', ctFile(attributes));
  await space.run(settings);
  const instance = space.files().find((file) => !/\.(json|jpg)$/.test(file));
  return { ...space, instance: `out/${instance}`, series: `out/${dirname(instance)}` };
}

test.each(['uid', 'mirror'])(
  'a released file that somebody edited is neither replaced nor withdrawn (%s)',
  async (layout) => {
    const space = await released({ layout, burnedIn: 'allow' }, { BurnedInAnnotation: 'YES' });
    const edited = Buffer.from(space.read(space.instance));
    edited[10] = 1;
    await space.write(space.instance, edited);
    for (const settings of [{ burnedIn: 'allow', preset: 'strict' }, {}])
      expect(await space.run({ layout, ...settings })).toMatchObject({ ...BLOCKED, withdrawn: 0, replaced: 0 });
    expect(space.read(space.instance)).toEqual(edited);
    expect(await space.run({ layout }, { overwrite: true })).toMatchObject({ failed: 0, withdrawn: 1 });
    expect(space.files()).toEqual([]);
  },
);

test('a manifest to which somebody has added a note is theirs', async () => {
  const space = await released();
  const manifest = `${space.series}/series.json`;
  const edited = `${JSON.stringify({ ...JSON.parse(space.read(manifest)), note: WORK }, undefined, 1)}\n`;
  await space.write(manifest, edited);
  expect(await space.run({ thumbnails: 'none' })).toMatchObject(BLOCKED);
  expect(String(space.read(manifest))).toBe(edited);
});

test('a released file that was cut short is mended', async () => {
  const space = await released();
  const whole = space.read(space.instance);
  await space.write(space.instance, whole.subarray(0, 300));
  expect(await space.run()).toMatchObject({ failed: 0, unchanged: 0 });
  expect(space.read(space.instance)).toEqual(whole);
});

test("a change of thumbnails removes the product's own, and names the others", async () => {
  const space = await released({ thumbnails: 'instance' });
  await space.write(`${space.series}/thumbnail.png`, WORK);
  const summary = await space.run({ thumbnail: { format: 'webp' } });
  expect(summary).toMatchObject({ failed: 0, left: { count: 1, examples: [expect.stringMatching(/thumbnail.png$/)] } });
  expect(space.outputs('.jpg')).toEqual([]);
  expect(await space.run({ thumbnail: { format: 'png' } })).toMatchObject(BLOCKED);
  expect(String(space.read(space.series, 'thumbnail.png'))).toBe(WORK);
  expect(await space.run({ thumbnail: { format: 'png' } }, { overwrite: true })).toMatchObject({ failed: 0 });
  expect(space.read(space.series, 'thumbnail.png').toString('latin1', 1, 4)).toBe('PNG');
});

test("a mirrored release steps aside for another project's, and fails before an original", async () => {
  const space = await released({ layout: 'mirror' });
  const [original, first] = [space.read('in/a'), space.read('out/a')];
  await space.run({ layout: 'mirror', project: 'other' });
  expect([space.files(), space.read('out/a')]).toEqual([['a', 'a~2'], first]);
  const swapped = { source: space.path('out/a'), output: space.path('in') };
  expect(await space.run({ layout: 'mirror' }, swapped)).toMatchObject(BLOCKED);
  expect(space.read('in/a')).toEqual(original);
});

test('a run into a named file replaces its own result, counts that, and spares any other file', async () => {
  const space = workspace();
  const paths = { source: space.path('in/a'), output: space.path('b.dcm'), state: space.path('state') };
  const run = (more) =>
    runToFileOrFolder({ ...paths, config: parseConfig({ layout: 'mirror' }), key: KEY_TEXT, jobs: 1, ...more });
  await space.write('in/a', ctFile());
  await space.write('b.dcm', WORK);
  expect(await run()).toMatchObject(BLOCKED);
  expect(await run({ overwrite: true })).toMatchObject({ released: 1 });
  expect(await run({ output: space.path('c.dcm') })).toMatchObject({ released: 1, removals: [] });
  await space.write('in/a', strangerFile());
  expect((await run()).removals).toMatchObject([{ cause: 'overwritten', count: 1 }]);
  expect(space.read('b.dcm')).not.toEqual(space.read('c.dcm'));
});

test('transcode replaces its earlier result, but no original, release or other instance', async () => {
  const space = workspace();
  const transcode = (transferSyntax, source = 'in', output = 'out', overwrite = false) =>
    transcodeFolder({
      source: space.path(source),
      output: space.path(output),
      config: parseConfig({ transferSyntax }),
      jobs: 1,
      overwrite,
    });
  // As a scanner would write it: under another Implementation Class UID.
  const original = Buffer.from((await ctFile()).toString('latin1').replace('2.25.2382', '2.25.1111'), 'latin1');
  await space.write('in/a', original);
  for (const syntax of ['jpeg-ls-near', 'rle', 'explicit'])
    expect(await transcode(syntax)).toMatchObject({ released: 1 });
  expect(await transcode('rle', 'out', 'in')).toMatchObject(BLOCKED);
  expect(space.read('in/a')).toEqual(original);
  await space.run({ layout: 'mirror', options: ['retain-uids'] }, { output: space.path('release') });
  expect(await transcode('rle', 'in', 'release')).toMatchObject(BLOCKED);
  await space.write('in/a', strangerFile());
  expect(await transcode('rle')).toMatchObject(BLOCKED);
  expect(await transcode('rle', 'in', 'out', true)).toMatchObject({ released: 1 });
});

test("forget names and leaves the user's files, copies and links, unless told otherwise", async () => {
  const space = await released();
  await space.write(`${space.series}/masks/seg.nii.gz`, WORK);
  await space.write(`${space.series}/backup.dcm`, space.read(space.instance));
  const forget = (...flags) => space.cli(['forget', PATIENT.PatientID, '--state', 'state', ...flags]);
  expect(forget('--dry-run', '--overwrite').stdout).toMatch(/6 files in/);
  expect(forget('--yes').stdout).toMatch(/4 files in.*did not write them: 2 files.*backup\.dcm.*seg\.nii\.gz/s);
  expect(space.files().map((file) => file.split('/').at(-1))).toEqual(['backup.dcm', 'seg.nii.gz']);
});

test("anonymize spares the other tool's mapping.json, and edited rules", async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write('out/mapping.json', JSON.stringify({ SeriesInstanceUID: { 1.2: '1.3' }, StudyInstanceUID: {} }));
  const anonymize = () => space.cli(['anonymize', '-i', 'in', '-o', 'out', '-m', '-t', '1']);
  expect(anonymize()).toMatchObject({ status: 2, stderr: expect.stringContaining('--overwrite') });
  expect(existsSync(space.path('.airlock'))).toBe(false);
  renameSync(space.path('out/mapping.json'), space.path('rows.json'));
  expect([anonymize().status, anonymize().status]).toEqual([0, 0]);
  expect(space.cli(['anonymize', '-a', 'rows.json']).status).toBe(2);
  expect(String(space.read('rows.json'))).toContain('1.3');
});
