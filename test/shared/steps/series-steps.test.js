import { rmSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../shared/dicom/read/read-dicom.ts';
import { openFrames } from '../../../shared/pixels/frames/frame-reader.ts';
import { ctFile, PATIENT, UID_ROOT } from '../../support/objects.js';
import { withSteps } from '../../support/site-steps.js';
import { workspace } from '../../support/workspace.js';

vi.setConfig({ testTimeout: 60_000 });

async function seriesOf(...numbers) {
  const space = workspace();
  space.add = (InstanceNumber, attributes) =>
    space.write(`in/${InstanceNumber}.dcm`, ctFile({ InstanceNumber, ...attributes }));
  for (const number of numbers) await space.add(number);
  space.manifests = (folder) => {
    const all = space.outputs('series.json', folder).map((bytes) => JSON.parse(bytes));
    return { source: all.find((one) => !one.derivedFrom), derived: all.find((one) => one.derivedFrom) };
  };
  space.file = (manifest, name) => space.read('out', manifest.studyInstanceUid, manifest.seriesInstanceUid, name);
  return space;
}

it('adds a derived series beside its source, stack by stack', async () => {
  const space = await seriesOf(3, 1, 2);
  await space.add(9, { ImageOrientationPatient: [0, 1, 0, 0, 0, -1] });
  expect(await space.run(withSteps('depth'))).toMatchObject({ series: 2, failed: 0 });
  const { source, derived } = space.manifests();
  expect([source.derivedSeries, derived.derivedFrom]).toEqual([derived.seriesInstanceUid, source.seriesInstanceUid]);
  const files = await Promise.all(derived.instances.map(({ file }) => readDicom(space.file(derived, file))));
  const depths = await Promise.all(files.map(async (file) => (await (await openFrames(file)).read(0)).samples[0]));
  expect(depths).toEqual([0, 1, 2, 0]);
  const references = files.map(({ dataset }) =>
    dataset.items(Tag.SourceImageSequence)[0].text(Tag.ReferencedSOPInstanceUID),
  );
  expect(references).toEqual(source.instances.map(({ sopInstanceUid }) => sopInstanceUid));
  expect(space.outputs('thumbnail.jpg')).toHaveLength(2);
  expect(JSON.parse(space.outputs('study.json')[0]).series.map(({ seriesNumber }) => seriesNumber)).toEqual([2, 1002]);
});

it('replaces the derived series when a slice comes late, and removes it with its step', async () => {
  const space = await seriesOf(1, 2);
  const thumbnails = 'instance';
  await space.run({ ...withSteps('range', 'add-count'), thumbnails });
  const early = space.manifests().derived.instances.map(({ sopInstanceUid }) => sopInstanceUid);
  await space.add(3);
  await space.run({ ...withSteps('range', 'add-count'), thumbnails });
  expect(space.outputs('.dcm')).toHaveLength(6);
  expect(space.files().filter((file) => early.some((uid) => file.includes(uid)))).toEqual([]);
  const { source } = space.manifests();
  expect(source.files.map(({ file }) => String(space.file(source, file)))).toEqual(['0,255', '0,255', '0,255']);

  await space.run({});
  await space.run({}, { output: space.path('fresh') });
  expect(space.files()).toEqual(space.files('fresh'));
});

it('removes the derived series with its source', async () => {
  const space = await seriesOf(1);
  await space.run(withSteps('depth'));
  await space.run({ ...withSteps('depth'), filters: [{ exclude: { Modality: 'CT' } }] });
  expect(space.files()).toEqual([]);
});

it('leads back from a derived instance, until the patient is forgotten', async () => {
  const space = await seriesOf(1);
  await space.run(withSteps('depth'));
  const { source, derived } = space.manifests();
  const table = () =>
    space.cli(['mapping', 'export', 'table.csv', '--state', 'state']) && String(space.read('table.csv'));
  const rows = table().split('\n');
  const [from, to] = [source, derived].map(({ instances }) => instances[0].sopInstanceUid);
  expect(rows.find((row) => row.includes(to))).toContain(from);
  expect(rows.find((row) => row.includes(`${UID_ROOT}.3.1`))).toContain(from);

  expect(space.cli(['forget', PATIENT.PatientID, '--yes', '--state', 'state']).status).toBe(0);
  expect(space.files()).toEqual([]);
  rmSync(space.path('table.csv'));
  expect(table()).not.toContain(to);
});

it('records what was fitted, from which the run can be repeated exactly', async () => {
  const space = await seriesOf(1, 2, 3);
  await space.run(withSteps('add', 'add-count'));
  const { steps } = space.manifests().derived;
  expect(steps.map(({ name }) => name)).toEqual(['deidentify', 'redact', 'add', 'add-count', 'transcode', 'thumbnail']);
  expect(steps[3]).toMatchObject({ version: '1.2', parameters: { amount: 3 }, fitted: ['amount'], stack: 0 });

  const pipeline = steps.map(({ name, step, parameters }) => ({ name, step, parameters }));
  await space.run({ ...withSteps(), pipeline }, { output: space.path('again'), state: space.path('other') });
  expect(space.manifests('again').derived.steps[3].fitted).toBeUndefined();
  expect(space.files('again')).toEqual(space.files());
  expect(space.outputs('.dcm', 'again')).toEqual(space.outputs('.dcm'));
});

it('releases a series whose step fails, says so, and leaves nothing stale', async () => {
  const space = await seriesOf(1, 2);
  const settings = { ...withSteps('depth'), set: { 'depth.most': 2 } };
  await space.run(settings);
  await space.add(3);
  expect((await space.run(settings)).failed).toBe(1);
  expect(space.manifests()).toMatchObject({
    source: { failure: 'The step depth failed: too deep' },
    derived: undefined,
  });
  expect(space.outputs('.dcm')).toHaveLength(3);
  expect((await space.run(settings)).failed).toBe(1);
});
