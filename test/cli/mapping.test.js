import { cpSync, existsSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BufferSource } from '../../shared/dicom/byte-source.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { ctFile, PATIENT, UID_ROOT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const SETTINGS = { options: ['retain-modified-dates'], thumbnails: 'none' };
const OTHER = { PatientID: 'MRN77', StudyInstanceUID: `${UID_ROOT}.7`, InstanceNumber: 2 };

async function twoPatients() {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write('in/b', ctFile(OTHER));
  const mapping = (...args) => space.cli(['mapping', ...args, '--state', 'state']);
  const importRows = async (rows, ...args) => {
    await space.write('list.csv', `MRN,Subject,Offset\n${rows}`);
    expect(mapping('import', 'list.csv', ...args)).toMatchObject({ status: 0, stderr: '' });
  };
  const released = async () => {
    const files = await Promise.all(space.outputs('.dcm').map((bytes) => readDicom(new BufferSource(bytes))));
    return Object.fromEntries(files.map(({ dataset }) => [dataset.text(Tag.PatientID), dataset.text(Tag.StudyDate)]));
  };
  return { ...space, mapping, importRows, released };
}

test('after an import, a run redoes the patients whose entries changed, and no others', async () => {
  const space = await twoPatients();
  await space.run(SETTINGS);
  await space.importRows(`${PATIENT.PatientID},Étude-007,-13`);
  expect(await space.run(SETTINGS)).toMatchObject({ released: 2, unchanged: 1, held: 0 });
  expect(await space.released()).toMatchObject({ 'Étude-007': '20230901' });
  expect(space.outputs('study.json').map((bytes) => JSON.parse(bytes).patientId)).toContain('Étude-007');

  await space.importRows('MRN77,S2,1', '--replace');
  expect(await space.run(SETTINGS)).toMatchObject({ released: 2, unchanged: 0 });
  expect(Object.keys(await space.released()).sort()).toEqual([expect.stringMatching(/^ANON/), 'S2']);
});

test('a patient who is taken off the list is withdrawn where unlisted patients are held', async () => {
  const space = await twoPatients();
  const settings = { ...SETTINGS, unlistedPatients: 'hold' };
  await space.importRows(`${PATIENT.PatientID},S1,1`);
  expect(await space.run(settings)).toMatchObject({ released: 1, held: 1 });
  await space.importRows('MRN77,S2,2', '--replace');
  expect(await space.run(settings)).toMatchObject({ released: 1, held: 1 });
  expect(await space.released()).toEqual({ S2: '20230916' });
});

test("look-ups go both ways, within one project, and MIDI-B's files have the released IDs", async () => {
  const space = await twoPatients();
  await space.importRows('MRN77,S2');
  await space.run(SETTINGS);
  const find = (...args) => JSON.parse(space.mapping('lookup', ...args, '--json').stdout);
  expect(find('S2')).toMatchObject(['subject', 'patient'].map((kind) => ({ kind, source: 'MRN77' })));
  const [{ pseudonym }] = find(OTHER.StudyInstanceUID);
  expect(existsSync(space.path('out', pseudonym))).toBe(true);
  expect(space.mapping('lookup', pseudonym).stdout).toContain(`${OTHER.StudyInstanceUID} -> ${pseudonym}`);
  expect(space.mapping('lookup', 'S2', '--project', 'other')).toMatchObject({ status: 1, stdout: '' });

  const lines = (format) => space.mapping('export', '-', '--format', format).stdout.trim().split('\r\n');
  const derived = Object.keys(await space.released()).find((id) => id !== 'S2');
  expect(lines('midi-patients')).toEqual(['id_old,id_new', `${PATIENT.PatientID},${derived}`, 'MRN77,S2']);
  expect(lines('midi-uids')).toContain(`${OTHER.StudyInstanceUID},${pseudonym}`);
});

test('an export is private, replaces nothing unasked, and stays out of releases and their copies', async () => {
  const space = await twoPatients();
  await space.run(SETTINGS);
  cpSync(space.path('out'), space.path('copy'), { recursive: true });
  expect(space.mapping('export', 'table.csv').status).toBe(0);
  expect(statSync(space.path('table.csv')).mode & 0o777).toBe(0o600);
  expect(space.mapping('export', 'table.csv').stderr).toContain('--force');
  for (const file of ['out/table.csv', 'copy/table.csv']) {
    expect(space.mapping('export', file).stderr).toContain('inside a release');
    expect(existsSync(space.path(file))).toBe(false);
  }
});

test('a dry run and a look-up create no state', async () => {
  const space = await twoPatients();
  await space.importRows('MRN77,S2', '--dry-run');
  expect(space.mapping('lookup', 'S2')).toMatchObject({ status: 2 });
  expect(space.mapping('lookup', 'S2', '--local').stderr).toContain('npm run local');
  expect(existsSync(space.path('state'))).toBe(false);
});
