import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../../shared/config/parse-config.ts';
import { Deidentifier } from '../../../../shared/deid/deidentifier.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean, engineFor, KEY, prepare } from '../../../support/engine.js';
import { ctFile, ctHeader, UID_ROOT } from '../../../support/objects.js';

const under = (rules, attributes) => clean(ctHeader(attributes), { rules });
const methodOf = (dataset) => dataset.strings(Tag.DeidentificationMethod).slice(1);

test.each([
  [{ action: 'keep' }, 'CHEST 0701'],
  [{ action: 'empty' }, ''],
  [{ action: 'dummy' }, 'REMOVED'],
  [{ action: 'set', value: 'Étude 山' }, 'Étude 山'],
  [{ action: 'hash' }, expect.stringMatching(/^[0-9A-F]{16}$/)],
  [{ action: 'map-uid' }, expect.stringMatching(/^2\.25\.\d+$/)],
  [{ action: 'regex', pattern: '(\\w+) 0701$', replace: '$1 $$' }, 'CHEST $'],
  [{ action: 'regex', pattern: '(C)HES(T)' }, 'C T'],
])('%j', async (rule, expected) => {
  const cleaned = await under([{ tag: 'StudyDescription', ...rule }], { StudyDescription: 'CHEST 0701' });
  expect([cleaned.has(Tag.StudyDescription), cleaned.text(Tag.StudyDescription)]).toEqual([true, expected]);
});

test('dates shift, text is cleaned and numbers are set', async () => {
  const rules = [
    { tag: 'StudyDate', action: 'shift-date', days: 1 },
    { tag: 'ImageComments', action: 'clean' },
    { tag: 'PregnancyStatus', action: 'set', value: 4 },
  ];
  const cleaned = await under(rules, { ImageComments: 'motion Marrowgate' });
  expect([cleaned.text(Tag.StudyDate), cleaned.text(Tag.ImageComments), cleaned.number(Tag.PregnancyStatus)]).toEqual([
    '20230915',
    'motion',
    4,
  ]);
});

test.each([
  ['ContentDescription', 'Smith', { action: 'clean' }, [], 'REMOVED'],
  ['StationName', 'Dr Okafor', { action: 'clean' }, ['retain-device-identity'], ''],
  ['StudyDate', '20231399', { action: 'shift-date', days: 1 }, ['retain-full-dates'], ''],
])('%s that defeats its rule is not kept in its place', async (tag, value, rule, options, expected) => {
  const header = () => ctHeader({ [tag]: value });
  expect((await clean(header(), { options })).text(Tag[tag])).toBe(value);
  expect((await clean(header(), { options, rules: [{ tag, ...rule }] })).text(Tag[tag])).toBe(expected);
});

describe('selection', () => {
  const attributes = { KVP: 120, ContributingEquipmentSequence: [{ KVP: 80 }] };

  test.each([
    [{ tag: 'KVP' }, [false, false]],
    [{ tag: '(0018,0060)' }, [false, false]],
    [{ tag: '(0018,00xx)' }, [false, false]],
    [{ tag: '(0018,0000)&(FFFF,FF00)' }, [false, false]],
    [{ vr: 'DS' }, [false, false]],
    [{ tag: '/KVP' }, [false, true]],
    [{ tag: 'ContributingEquipmentSequence/KVP' }, [true, false]],
    [{ tag: 'KVP', when: { Modality: ['MR', 'PT'] } }, [true, true]],
    [{ tag: 'KVP', when: { Modality: 'ct', KVP: { below: 100 } } }, [true, false]],
    [
      { tag: 'KVP', when: { KVP: '120.0', ImageType: { matches: '^AX' }, StationName: { exists: false } } },
      [false, true],
    ],
  ])('by %j', async (selection, present) => {
    const cleaned = await under([{ ...selection, action: 'remove' }], attributes);
    expect([cleaned.has(Tag.KVP), cleaned.items(Tag.ContributingEquipmentSequence)[0].has(Tag.KVP)]).toEqual(present);
  });

  test('the last rule wins, and none touches how the pixels are encoded', async () => {
    const cleaned = await under([
      { tag: '(0028,xxxx)', action: 'remove' },
      { tag: 'PixelSpacing', action: 'keep' },
    ]);
    expect([cleaned.has(Tag.PixelSpacing), cleaned.number(Tag.Rows)]).toEqual([true, 16]);
  });

  test('by private creator, in whichever slot, keeping the creator', async () => {
    const source = ctHeader().set(0x00110010, 'OTHER').set(0x00111005, 'a', 'LO');
    source
      .set(0x00110011, 'LAB')
      .set(0x00111105, 'b', 'LO')
      .set(0x00111106, '20230914', 'DA')
      .set(0x00111107, 'c', 'LO');
    const rules = ['(0011,1005)', '(0011,xx06)'].map((tag) => ({ creator: 'LAB', tag, action: 'keep' }));
    const cleaned = await clean(source, { rules, options: ['retain-modified-dates'], dateOffset: -1 });
    const kept = cleaned.elements.filter(({ tag }) => tag >>> 16 === 0x11);
    expect(kept.map(({ tag }) => cleaned.text(tag))).toEqual(['LAB', 'b', '20230913']);
  });

  test('a path rescues one attribute from a removed sequence, and nothing else', async () => {
    const RequestAttributesSequence = [{ ScheduledProcedureStepID: 'SPS1', Manufacturer: 'Example' }];
    const cleaned = await under([{ tag: 'RequestAttributesSequence/ScheduledProcedureStepID', action: 'keep' }], {
      RequestAttributesSequence,
    });
    expect(cleaned.items(Tag.RequestAttributesSequence)[0].elements.map(({ tag }) => tag)).toEqual([
      Tag.ScheduledProcedureStepID,
    ]);
  });
});

test('set creates what is missing: an attribute, its sequence, a private block', async () => {
  const cleaned = await under([
    { tag: 'ClinicalTrialSponsorName', action: 'set', value: 'Sponsor' },
    { tag: 'ClinicalTrialSiteID', action: 'set', value: '7', create: false },
    { tag: 'ProcedureCodeSequence/CodeValue', action: 'set', value: 'X1' },
    { tag: '(0013,xx10)', creator: 'TRIAL', vr: 'LO', action: 'set', value: 'arm A' },
  ]);
  expect([cleaned.text(Tag.ClinicalTrialSponsorName), cleaned.has(Tag.ClinicalTrialSiteID)]).toEqual([
    'Sponsor',
    false,
  ]);
  expect(cleaned.items(Tag.ProcedureCodeSequence)[0].text(Tag.CodeValue)).toBe('X1');
  expect([cleaned.privateCreator(0x00131010), cleaned.text(0x00131010)]).toEqual(['TRIAL', 'arm A']);
});

test('the method text names what a rule retains, and only that', async () => {
  const keep = (...tags) =>
    under(
      tags.map((tag) => ({ tag, action: 'keep' })),
      { StationName: 'CT7', KVP: 80 },
    );
  const station = await keep('StationName', 'KVP', 'ImageComments');
  expect([methodOf(station), station.text(Tag.PatientIdentityRemoved)]).toEqual([
    ['Site rule retains StationName'],
    'YES',
  ]);
  const name = await keep('PatientName');
  expect([methodOf(name), name.text(Tag.PatientIdentityRemoved)]).toEqual([['Site rule retains PatientName'], 'NO']);
});

test('a Patient ID that a rule gives leads back, and a kept UID names its folder', async () => {
  const rules = [
    { tag: 'PatientID', action: 'set', value: 'S-1' },
    { tag: 'StudyInstanceUID', action: 'keep' },
    { tag: 'SOPInstanceUID', action: 'remove' },
  ];
  const { record, mappings, dataset } = await prepare(await ctFile(), { rules });
  expect(record).toMatchObject({
    patientId: 'S-1',
    study: `${UID_ROOT}.1`,
    instance: dataset.text(Tag.SOPInstanceUID),
  });
  expect(mappings).toContainEqual({ kind: 'patient', source: 'MRN4418206', qualifier: '', pseudonym: 'S-1' });
});

test('a function is called through the library, and its error is not quoted', async () => {
  const config = parseConfig({ rules: [{ tag: 'StudyDate', action: 'call', function: 'year' }] });
  const using = (year) => new Deidentifier(KEY, config, { functions: { year } }).clean(ctHeader());
  expect((await using(([date]) => `${date.slice(0, 4)}0101`)).text(Tag.StudyDate)).toBe('20230101');
  await expect(using(([date]) => JSON.parse(`${date}x`))).rejects.toThrow(
    /^The function of rule 1 .* on StudyDate \(0008,0020\)$/,
  );
  expect(() => engineFor(config)).toThrow('must be given through the library');
});

test('a result that is illegal for the VR holds the object', async () => {
  const rules = [{ tag: 'StudyDate', action: 'regex', pattern: '0914$', replace: '1399' }];
  expect(await prepare(await ctFile(), { rules })).toMatchObject({ status: 'held', reason: 'rule-error' });
});

test('a pattern that backtracking would never finish does finish', async () => {
  const ImageComments = `${'a'.repeat(9000)}!`;
  const cleaned = await under([{ tag: 'ImageComments', action: 'regex', pattern: '^(a+)+$', replace: '' }], {
    ImageComments,
  });
  expect(cleaned.text(Tag.ImageComments)).toBe(ImageComments);
});

test.each([
  [[{ include: { Modality: 'MR' } }], 'skipped'],
  [[{ include: { Modality: 'MR' } }, { include: { Modality: 'CT' } }], 'prepared'],
  [[{ include: { Modality: 'CT' } }, { exclude: { ImageType: 'AXIAL' } }], 'skipped'],
  [[{ exclude: { Modality: { not: 'CT' } } }], 'prepared'],
])('the filters %j leave it %s', async (filters, status) => {
  expect((await prepare(await ctFile(), { filters })).status).toBe(status);
});

test.each([
  [{ tag: 'SeriesDescripton', action: 'keep' }, 'Did you mean SeriesDescription?'],
  [{ tag: 'KVP', action: 'remvoe' }, 'Did you mean remove?'],
  [{ tag: 'KVP', action: 'keep', wehn: {} }, 'Did you mean when?'],
  [{ tag: 'KVP', action: 'keep', when: { Modalty: 'CT' } }, 'Did you mean Modality?'],
  [{ tag: 'StudyDate', action: 'set', value: '20230231' }, 'YYYYMMDD'],
  [{ tag: 'StudyID', action: 'set', value: 'x'.repeat(17) }, '16 characters'],
  [{ tag: 'StudyID', action: 'set', value: 'a\\b' }, 'one value'],
  [{ tag: 'StudyID', action: 'set' }, 'needs "value"'],
  [{ tag: 'StudyID', action: 'shift-date' }, 'VR SH'],
  [{ tag: 'StudyID', action: 'regex', pattern: '(a' }, 'RE2'],
  [{ tag: 'StudyID', action: 'regex', pattern: 'a', replace: '$1' }, 'no group'],
  [{ tag: 'KVP/StudyID', action: 'keep' }, 'not a sequence'],
  [{ tag: 'Rows', action: 'remove' }, 'how the object is encoded'],
  [{ action: 'remove' }, 'to select by'],
])('%j is refused before any file is read', (rule, message) => {
  expect(() => parseConfig({ rules: [rule] })).toThrow(message);
});
