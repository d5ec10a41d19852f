import { describe, expect, test } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader } from '../../../support/objects.js';

const SITE = {
  SpecificCharacterSet: 'ISO_IR 192',
  ReferringPhysicianName: 'Quillfeather^Osric',
  OperatorsName: 'White^Rose',
  InstitutionName: 'Saint Harrowmere Hospital',
  StationName: 'CTWING07',
  DeviceSerialNumber: 'SN73914',
  Manufacturer: 'Philips Medical Systems',
};
const RESEARCH = { preset: 'research' };
const cleanWith = (attributes, settings) => clean(ctHeader({ ...SITE, ...attributes }), settings);
const after = async (keyword, value, attributes, settings) =>
  (await cleanWith({ ...attributes, [keyword]: value }, settings)).text(Tag[keyword]);
const code = (CodeValue, CodingSchemeDesignator, CodeMeaning) => ({ CodeValue, CodingSchemeDesignator, CodeMeaning });
const partsOf = (item) => [Tag.CodeValue, Tag.CodingSchemeDesignator, Tag.CodeMeaning].map((tag) => item.text(tag));
const procedure = async (item, settings) =>
  partsOf((await cleanWith({ ProcedureCodeSequence: [item] }, settings)).items(Tag.ProcedureCodeSequence)[0]);
const TOKEN = expect.stringMatching(/^[0-9A-F]{16}$/);

describe.each(['basic', 'research', 'strict'])('under %s', (preset) => {
  const label = async (SegmentLabel) => {
    const segmentation = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.66.4', SegmentSequence: [{ SegmentLabel }] };
    return (await cleanWith(segmentation, { preset })).items(Tag.SegmentSequence)[0].text(Tag.SegmentLabel);
  };

  test.each([
    ...[
      'Quillfeather',
      'osric',
      'QuillfeatherO',
      'Rose White',
      'Dr White',
      'Dr. Okonjo',
      'Mrs Zorblat',
      'DR ZORBLAT',
      'Marrowgate',
    ],
    ...['HARROWMERE', 'Saint Harrowmere Hospital', 'ctwing07', 'SN73914', 'SN-73914', '73914'],
    ...[
      '(Sep 2023)',
      '14 Sept',
      '(09/14)',
      '2019-03-04',
      '3/4/19',
      '(555) 014-2277',
      '+44 20 7946 0958',
      'a.b@example.org',
    ],
  ])('a label loses %s and keeps the rest', async (identifier) => {
    expect(await label(`Lesion 2 ${identifier}`)).toBe('Lesion 2');
  });

  test.each([
    ...['White matter', 'GTV_7000', 'RGB(12, 10, 2000)', 'MR Arthro', 'DR Carestream', 'Hadlock 1984', 'L4-5 1.2.3'],
    ...['Zorblat 3', 'Node 3/12', 'Node 14.09 mm', 'Hospital bed'],
  ])('the label %s stays', async (text) => expect(await label(text)).toBe(text));

  test('a label typed into a local code of a report is cleaned in both its parts', async () => {
    const labels = [
      code('Dr Okonjo', '99VIEWER', 'ask Dr Okonjo 555-014-2277'),
      code('Smith', '99VIEWER', 'cyst Smith'),
    ];
    const ContentSequence = labels.map((each) => ({ ValueType: 'CODE', ConceptCodeSequence: [each] }));
    const report = await cleanWith({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.88.33', ContentSequence }, { preset });
    expect(report.items(Tag.ContentSequence).map((item) => partsOf(item.items(Tag.ConceptCodeSequence)[0]))).toEqual([
      [TOKEN, '99VIEWER', 'ask'],
      [TOKEN, '99VIEWER', 'cyst'],
    ]);
  });
});

test.each([
  ...[
    '20230914',
    '2023-09-14',
    '2023/9/14',
    '14.09.2023',
    '14.9.23',
    '09/14/2023',
    '9/14/23',
    '14 09 2023',
    '14092023',
  ],
  ...[
    '230914',
    '140923',
    '14SEP2023',
    '14-Sep-23',
    'September 14th, 2023',
    '14. September 2023',
    '14 de septiembre de 2023',
  ],
  ...[
    '14 сентября 2023',
    '14.IX.2023',
    '2023年9月14日',
    '2023_09_14',
    '2023-09-14T08:15:30',
    '20230914081530',
    '23 Apr 1961',
  ],
])("the object's own date goes from a device's text as %s", async (date) => {
  expect(await after('DetectorDescription', `CsI ${date} flat`)).toBe('CsI flat');
});

test.each([
  ['SoftwareVersions', '2019.03.04'],
  ['SoftwareVersions', '4.5.0.739140'],
  ['ReceiveCoilName', 'White 32'],
  ['ConvolutionKernel', 'OQ'],
  ['SliceLocation', '0.20230914'],
  ['DVHData', '230914\\73914'],
])("a device's %s of %s stays", async (keyword, value) => expect(await after(keyword, value)).toBe(value));

test.each([
  ['ContentLabel', 'LESION_20230914', 'LESION'],
  ['ImageType', ['DERIVED', 'HARROWMERE'], 'DERIVED\\REMOVED'],
  ['AcquisitionNumber', '20230914', '0'],
  ['SliceLocation', 'Harrowmere', '0'],
  ['ReceiveCoilName', 'Harrowmere', 'REMOVED'],
  ['TransducerData', Buffer.from('Harrowmere', 'utf16le'), 'REMOVED'],
])('%s stays legal without its identifier', async (keyword, value, left) => {
  expect(await after(keyword, value)).toBe(left);
});

test('a description in an undeclared encoding is not kept for want of being read', async () => {
  expect(await after('StudyDescription', Buffer.from('CT Harrowmere', 'utf16le'), {}, RESEARCH)).toBe('');
});

test("a coding scheme's author goes from descriptions, and stays as a maker", async () => {
  const scheme = { CodingSchemeIdentificationSequence: [{ CodingSchemeResponsibleOrganization: 'Zorblat' }] };
  expect(await after('StudyDescription', 'zorblat knee', scheme, RESEARCH)).toBe('knee');
  expect(await after('Manufacturer', 'Zorblat', scheme)).toBe('Zorblat');
});

test.each([
  [{ OperatorsName: 'Li^Wu' }, 'LiWu'],
  [{ OperatorsName: 'op4471' }, 'op4471'],
  [{ OperatorsName: 'Neuranova^Ada' }, 'Neuranova'],
  [{}, 'xQUILLFEATHERx'],
  [{}, 'stharrowmere'],
  [{ InstitutionName: 'Open Air Imaging' }, 'Open Air Imaging'],
  [{ InstitutionName: 'Больница Боткина' }, 'Боткину'],
  [{ StationName: 'NEUROSCAN' }, 'NEUROSCAN'],
  [{ DeviceSerialNumber: '4821' }, '4821'],
])("what %j reveals goes from a device's text as %s", async (attributes, text) => {
  expect(await after('DetectorDescription', `CsI, ${text}`, attributes)).toBe('CsI');
});

test('text that is too long to search is replaced', async () => {
  expect(await after('DetectorDescription', 'CsI '.repeat(20_000))).toBe('REMOVED');
});

test('the words around a person are cleaned too', async () => {
  expect(await after('FilterType', 'Cu Quillfeather Zorblat x5512')).toBe('Cu');
});

test('a local code loses its identifiers, and its values stay distinct', async () => {
  const typed = (value) => procedure(code(value, '99HARROWMERE', 'CT head Quillfeather Harrowmere 14.09.2023'));
  const [first, second] = [await typed('1 Harrowmere'), await typed('1 Quillfeather')];
  expect(first).toEqual([TOKEN, expect.stringMatching(/^99[0-9A-F]{14}$/), 'CT head']);
  expect(second[0]).not.toBe(first[0]);
  for (const value of ['555-014-2277', '2019-03-04', 'Prof Okonjo'])
    expect(await procedure(code(value, '99LOCAL', 'CT'))).toEqual([TOKEN, '99LOCAL', 'CT']);
});

test.each([
  ['0123456789', '99LOCAL', 'DR CHEST PA'],
  ['5.10.2.1-3', '99LOCAL', 'MR Mamma nativ'],
  ['73914', 'SCT', 'White matter'],
])('the code %s stays', async (...parts) => expect(await procedure(code(...parts))).toEqual(parts));

test('what an option retains is no secret elsewhere, and the rest still is', async () => {
  const left = (option) => after('DetectorDescription', 'CsI SN73914 Harrowmere 14.09.2023', {}, { options: [option] });
  expect(await left('retain-device-identity')).toBe('CsI SN73914');
  expect(await left('retain-institution-identity')).toBe('CsI Harrowmere');
  expect(await left('retain-full-dates')).toBe('CsI 14.09.2023');
  const device = { options: ['retain-device-identity'] };
  expect(await after('StationName', 'MRC73914', { RetrieveAETitle: 'MRC73914' }, device)).toBe('MRC73914');
  expect(await after('StationName', 'US2 Quillfeather', {}, device)).toBe('US2');
});

test.each([
  ['Зорькина^Аглая', ['Зорькиной Аглаи', 'Зорькину', 'ZORKINA AGLAYA', "Zor'kina Aglaia", 'Sorkina', 'aglaja']],
  ['Кузнецов^Фёдор', ['Кузнецовым', 'Фёдора', 'Kuznetsov', 'Kuznecov', 'Kusnezow', 'fyodor', 'Kouznetsoff']],
  ['Щукин^Юрий', ['Shchukin', 'Schtschukin', 'yuri', 'iurii', 'Юрия']],
  ['Zhukova^Yulia', ['Жукова', 'Юлии', 'Жуковой']],
  ['Παπαδάκης^Νίκος', ['Παπαδάκη', 'papadakis', 'Νίκου', 'nikos']],
  ['Wrona^Paweł', ['Wrony', 'wronie', 'Pawła']],
  ['Kalina^Marek', ['Kalinovi', 'marka']],
  ['Virtanen^Aino', ['Virtasen', 'ainon']],
  ['王^小东', ['wang xiaodong', 'WANGXIAODONG']],
  ['ヤマダ^タロウ', ['yamada', 'taro']],
  ['김^민준', ['kim minjun']],
  ['منصور^خالد', ['mansour', 'khaled']],
])('other forms of %s go', async (PatientName, forms) => {
  for (const form of forms) {
    expect(await after('StudyDescription', `CT ${form}`, { PatientName }, RESEARCH), form).toBe('CT');
    expect(await after('ContentDescription', `CT ${form}`, { PatientName }), form).toBe('CT');
  }
});

test.each([
  ['Zyxwald^Philip', 'Manufacturer', 'Philips Medical Systems'],
  ['Philips^Ada', 'Manufacturer', 'Philips Medical Systems'],
  ['Zyxwald^Philip', 'StudyDescription', 'knee philips'],
  ['Bright^Ada', 'ManufacturerModelName', 'BrightSpeed'],
  ['Lester^Ada', 'ContentDescription', 'cholesterol plaque'],
  ['Lester^Ada', 'StudyDescription', 'cholesterol plaque'],
  ['Zyxwald^German', 'DetectorDescription', 'Germanium'],
  ['Lu^Ng', 'ContentDescription', 'Lung'],
])('a patient called %s does not spoil %s', async (PatientName, keyword, value) => {
  expect(await after(keyword, value, { PatientName }, RESEARCH)).toBe(value);
});

test.each(['cardiomarrowgate', 'Marrowgates', 'xxMARROWGATExx'])('%s is no ordinary word', async (value) => {
  expect(await after('FilterType', value)).toBe('REMOVED');
});

test('staff and stations that share a name with the maker or model do not spoil it', async () => {
  const site = { OperatorsName: 'Philips^Ada', InstitutionName: 'Philips Medical Systems', StationName: 'Ingenia3' };
  const cleaned = await cleanWith({ ...site, ManufacturerModelName: 'Ingenia 3.0T' });
  expect([cleaned.text(Tag.Manufacturer), cleaned.text(Tag.ManufacturerModelName)]).toEqual([
    'Philips Medical Systems',
    'Ingenia 3.0T',
  ]);
});
