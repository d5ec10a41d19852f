import { rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { readDicomdir } from '../../../shared/dicomdir/read-dicomdir.ts';
import { DicomdirWriter } from '../../../shared/dicomdir/write-dicomdir.ts';
import { checkFileSet } from '../../../shared/local/browse/check-file-set.ts';
import { writeFileSet } from '../../../shared/local/browse/write-file-set.ts';
import { ctFile, ctObject, PATIENT } from '../../support/objects.js';
import { workspace } from '../../support/workspace.js';

const STORAGE = '1.2.840.10008.5.1.4.1.1';
const FIRST = 'P0000001/S0000001/R0000001/I0000001';

function directoryOf(...instances) {
  const writer = new DicomdirWriter();
  for (const attributes of instances) writer.add(ctObject(attributes));
  return writer.bytes();
}
const recordsOf = async (...instances) => (await readDicomdir(directoryOf(...instances))).records;

test('a release becomes a file-set with legal names and keys, whose files are checked', async () => {
  const space = workspace();
  for (const InstanceNumber of [1, 2]) await space.write(`in/${InstanceNumber}`, ctFile({ InstanceNumber }));
  await space.run({});
  expect(await writeFileSet(space.path('out'), space.path('set'))).toMatchObject({ linked: 2, identified: 0 });
  expect(space.files('set')).toEqual(['DICOMDIR', FIRST, 'P0000001/S0000001/R0000001/I0000002']);
  expect(space.read('set/DICOMDIR').includes(PATIENT.PatientID)).toBe(false);
  const { records, ...totals } = await checkFileSet(space.path('set'));
  expect(totals).toMatchObject({ files: 2, missing: 0, problems: [] });
  expect(records.map(({ depth, type }) => `${depth}${type}`).join(' ')).toBe('0PATIENT 1STUDY 2SERIES 3IMAGE 3IMAGE');
  expect(records[1].keys).toMatchObject({ StudyDate: '19000101', StudyTime: '000000' });

  await writeFileSet(space.path('out'), space.path('copy'), { copy: true });
  expect(statSync(space.path('copy', FIRST)).nlink).toBe(1);
  expect(space.read('copy/DICOMDIR')).toEqual(space.read('set/DICOMDIR'));
  await expect(writeFileSet(space.path('out'), space.path('set'))).rejects.toThrow('new or empty');
  await expect(writeFileSet(space.path('out'), space.path('out/set'))).rejects.toThrow('outside the release');

  rmSync(space.path('set', FIRST));
  const { status, stdout } = space.cli(['dicomdir', 'set']);
  expect([status, stdout.includes(`${FIRST}  [missing]`)]).toEqual([1, true]);
});

test.each([
  ['88.22', 'SR DOCUMENT', 'VerificationFlag', 'UNVERIFIED'],
  ['88.59', 'KEY OBJECT DOC', 'ContentDate', '19000101'],
  ['481.5', 'RT PLAN', 'RTPlanLabel', 'UNKNOWN'],
  ['481.3', 'RT STRUCTURE SET', 'StructureSetLabel', 'UNKNOWN'],
  ['11.1', 'PRESENTATION', 'PresentationCreationTime', '000000'],
  ['9.1.1', 'WAVEFORM', 'ContentTime', '000000'],
  ['91.1', 'PRIVATE', 'PrivateRecordUID', `${STORAGE}.91.1`],
])('class %s gets a record of type %s', async (ending, type, keyword, value) => {
  const { keys } = (await recordsOf({ SOPClassUID: `${STORAGE}.${ending}`, Rows: undefined, Columns: 0 }))[3];
  expect([keys.text(Tag.DirectoryRecordType), keys.text(Tag[keyword])]).toEqual([type, value]);
});

test('names keep their characters, an ill-formed date is replaced, and patients without IDs stay apart', async () => {
  const [patient, study] = await recordsOf({ PatientName: 'Åse^山田', StudyDate: '2023.09.14' });
  expect([patient.keys.text(Tag.PatientName), study.keys.text(Tag.StudyDate)]).toEqual(['Åse^山田', '19000101']);
  const records = await recordsOf({ PatientID: '' }, { PatientID: '', StudyInstanceUID: '1.2.3', InstanceNumber: 2 });
  expect(records.flatMap(({ keys }) => keys.string(Tag.PatientID) ?? [])).toEqual(['P0000001', 'P0000002']);
});

test.each([
  [(first) => first, /leads back/],
  [(first) => first + 2, /no record starts/],
  [() => 0xffffffff, /no record starts/],
])('a wrong offset is reported, and the rest is read', async (offsetFrom, problem) => {
  const bytes = directoryOf({});
  const item = Buffer.from('feff00e0', 'hex');
  bytes.writeUInt32LE(offsetFrom(bytes.indexOf(item)), bytes.lastIndexOf(item) + 16);
  const { records, problems } = await readDicomdir(bytes);
  expect([records.length, problems]).toEqual([4, [expect.stringMatching(problem)]]);
});

test('a File ID cannot lead out of the folder, and an image is no DICOMDIR', async () => {
  const space = workspace();
  const bytes = directoryOf({});
  bytes.write('..\\..\\in', bytes.lastIndexOf('P0000001'));
  await space.write('in/DICOMDIR', bytes);
  expect((await checkFileSet(space.path('in'))).records[3].status).toBe('illegal');
  await expect(readDicomdir(await ctFile())).rejects.toThrow('not a DICOMDIR');
});

test('a last record that overstates its length is still read', async () => {
  const bytes = directoryOf({});
  bytes.writeUInt32LE(1000, bytes.lastIndexOf(Buffer.from('feff00e0', 'hex')) + 4);
  expect(await readDicomdir(bytes)).toMatchObject({ records: { length: 4 }, problems: [] });
});
