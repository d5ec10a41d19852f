import { expect, test, vi } from 'vitest';
import { BufferSource } from '../../shared/dicom/byte-source.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { flatPath } from '../../shared/local/layouts/flat-names.ts';
import { ctFile, PATIENT, SECONDARY_CAPTURE, UID_ROOT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

vi.setConfig({ testTimeout: 60_000 });

async function expectTexts(bytes, expected) {
  const { dataset } = await readDicom(new BufferSource(bytes));
  const found = Object.keys(expected).map((keyword) => [keyword, dataset.string(Tag[keyword])]);
  expect(Object.fromEntries(found)).toEqual(expected);
}

async function spaceWith(attributes) {
  const space = workspace();
  await space.write('in/visit/a.dcm', ctFile(attributes));
  return space;
}
const anonymize = (space, ...flags) => space.cli(['anonymize', '-i', 'in', '-o', 'out', '-t', '1', ...flags]);

test('dicom-anonymizer keeps names and pixels, and its dictionary wins over -t and the profile', async () => {
  const space = await spaceWith({ StudyID: 'S1', PatientSex: 'F', Manufacturer: 'Acme' });
  await space.write('d.json', '{"(0x0020, 0x0010)": {"action": "replace_with_value", "value": "B"}}');
  await space.write('x.json', '{"delete": [["0x0008", "0x0070"]]}');
  const { status, stderr } = space.cli([
    ...['dicom-anonymizer', 'in', 'out', '--type', 'batch', '--dictionary', 'd.json', '--extra-rules', 'x.json'],
    ...['-t', '(0x0020, 0x0010)', 'replace_with_value', 'A', '-t', '(0x0010, 0x0040)', 'keep'],
    ...['-t', '(0x0010, 0x0030)', 'regexp', '(\\d{4}).*', '\\g<1>0101'],
  ]);
  expect([status, space.files()]).toEqual([0, ['visit/a.dcm']]);
  expect(stderr).toContain('may name patients');
  const output = space.read('out/visit/a.dcm');
  await expectTexts(output, { StudyID: 'B', PatientSex: 'F', PatientBirthDate: '19610101', Manufacturer: undefined });
  expect(output.includes(PATIENT.PatientID)).toBe(false);
  expect(output.subarray(-512)).toEqual(space.read('in/visit/a.dcm').subarray(-512));
});

test('dicom-anonymizer writes a file to a file, but never onto itself', async () => {
  const space = await spaceWith({ Manufacturer: 'Acme' });
  await space.write('x.json', '{"delete": [["0x0008", "0x0070"]]}');
  const flags = ['--extra-rules', 'x.json', '--no-extra'];
  expect(space.cli(['dicom-anonymizer', 'in/visit/a.dcm', 'b.dcm', ...flags]).status).toBe(0);
  await expectTexts(space.read('b.dcm'), { Manufacturer: 'Acme', StudyDate: undefined });
  expect(space.cli(['dicom-anonymizer', 'in/visit/a.dcm', 'in/visit/a.dcm']).status).toBe(2);
});

test('anonymize writes its flags, moves dates and keeps times', async () => {
  const space = await spaceWith({ SeriesDescription: 'AX T1 for Tindra POST', BodyPartExamined: 'TINDRA KNEE' });
  const { status } = anonymize(
    space,
    ...['-p', 'P01', '-j', 'My trial', '-e', 'keep', '-s', 'North', '-w', '07', '-d', '-14'],
    ...['-P', '0018,0015=BODYPART', '-P', '0020,0010=SITENAME', '-R', '0008,103e=(T1).*(POST)'],
  );
  expect(status).toBe(0);
  expect(space.files()).toEqual([expect.stringMatching(/^CT\.2\.25\.\d+\.dcm$/)]);
  await expectTexts(space.outputs('.dcm')[0], {
    ...{ PatientID: 'P01', PatientName: 'P01', StudyDate: '20230831', StudyTime: '081530', StudyID: 'North' },
    ...{ InstitutionName: 'My trial', ClinicalTrialProtocolID: 'My trial', ClinicalTrialTimePointID: 'keep' },
    ...{ ClinicalTrialSiteID: '07', SeriesDescription: 'T1 POST', BodyPartExamined: 'KNEE' },
  });
});

test("--unkeyed-uids gives that tool's UIDs, which name the files and fill mapping.json", async () => {
  const space = await spaceWith({ SOPInstanceUID: '1.2.3.4.55', StudyInstanceUID: '1.2.3.4.5' });
  const { stderr } = anonymize(space, '-j', 'PROJ', '-b', '-m', '--unkeyed-uids');
  const mapping = JSON.parse(space.read('out/mapping.json'));
  expect(mapping.StudyInstanceUID).toEqual({
    '1.2.3.4.5': '1.3.6.1.4.1.45037.300542716042123246925719515377418515396641215',
  });
  const series = mapping.SeriesInstanceUID[`${UID_ROOT}.2`];
  expect(space.files()).toEqual([
    `${series}/CT.1.3.6.1.4.1.45037.853238607723895431643590824452591221487284017.dcm`,
    'mapping.json',
  ]);
  expect(stderr).toMatch(/no secret key[\s\S]*42 days[\s\S]*mapping.json holds source UIDs/);
});

test('flat output skips duplicates, resumes, and takes back what is no longer released', async () => {
  const space = await spaceWith();
  await space.write('in/visit/b.dcm', ctFile());
  await space.write('in/c.dcm', ctFile({ InstanceNumber: 2 }));
  const run = () => space.run({}, { naming: 'flat' });
  expect(await run()).toMatchObject({ released: 2, skipped: 1 });
  await space.write('in/c.dcm', ctFile({ InstanceNumber: 2, Modality: 'PT' }));
  expect(await run()).toMatchObject({ released: 2, unchanged: 1 });
  expect(space.files().map((name) => name.slice(0, 2))).toEqual(['CT', 'PT']);
  await space.write('in/c.dcm', ctFile({ InstanceNumber: 2, SOPClassUID: SECONDARY_CAPTURE }));
  expect(await run()).toMatchObject({ released: 1, held: 1 });
  expect(space.files()).toHaveLength(1);
});

test("a file's values never steer a path", () => {
  const path = flatPath({ modality: '../X', series: '..', instance: '1/../../2' }, 'by-series');
  expect(path).toMatch(/^[\da-f]{64}\/OT\.[\da-f]{64}\.dcm$/);
});

test('the rows of --exportanon load again and give the same values', async () => {
  const space = await spaceWith({ PatientSex: 'F', PatientAddress: 'Elm Street' });
  expect(space.cli(['anonymize', '-a', 'rows.json', '-e', 'keep', '-P', '0010,0040=keep']).status).toBe(0);
  expect(JSON.parse(space.read('rows.json'))).toContainEqual(['0010', '1040', 'PatientAddress', 'remove']);
  expect(anonymize(space, '--rules', 'rows.json').status).toBe(0);
  await expectTexts(space.outputs('.dcm')[0], {
    ...{ PatientSex: 'F', PatientAddress: undefined, StudyDate: '20231026', ClinicalTrialTimePointID: 'keep' },
  });
});

test('run gives the same bytes from exported rules as from the flags', async () => {
  const space = await spaceWith({ PatientSex: 'F' });
  await space.write('d.json', '{"(0x0010, 0x0030)": "keep"}');
  const flags = ['--preset', 'research', '--option', 'retain-uids', '--rules', 'd.json'];
  await space.write('all.yaml', space.cli(['rules', 'export', '--profile', ...flags]).stdout);
  space.cli(['run', 'in', 'out', '--thumbnails', 'none', ...flags]);
  space.cli(['run', 'in', 'again', '--thumbnails', 'none', '--rules', 'all.yaml']);
  expect(space.outputs('.dcm', 'again')).toEqual(space.outputs('.dcm'));
  const kept = { PatientSex: 'F', PatientBirthDate: '19610423', StudyInstanceUID: `${UID_ROOT}.1` };
  await expectTexts(space.outputs('.dcm')[0], kept);
});

test.each([
  [['anonymize', '-i', 'in'], '--output'],
  [['anonymize', '-i', 'in', '-o', 'out', '-P', '0010=keep'], '-P 0010=keep: write gggg,eeee=VALUE'],
  [['dicom-anonymizer', 'in', 'out', '-t', '(0x10, 0x40)', 'kep'], 'Did you mean keep?'],
  [['run', 'in', 'out', '--option', 'retain-uid'], '--option: options[0]'],
])('%j is a wrong call', (args, message) => {
  const { status, stderr } = workspace().cli(args);
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});
