import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../../shared/config/parse-config.ts';
import { shiftDate } from '../../../../shared/deid/dates/shift-date.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import { clean, prepare } from '../../../support/engine.js';
import { ctFile, ctHeader, ctObject, UID_ROOT } from '../../../support/objects.js';

const MODIFIED = { options: ['retain-modified-dates'] };
const RESEARCH = { preset: 'research', dateOffset: -10 };
const dayOf = (date) => Date.UTC(date.slice(0, 4), date.slice(4, 6) - 1, date.slice(6, 8)) / 86_400_000;

describe('modified dates', () => {
  test.each([
    ['20240305', '20240224'],
    ['2024.03.05', '20240224'],
    ['202403', '202402'],
    ['2024', '2023'],
    ['2024+0100', '2023+0100'],
    ['20240105235959.123456-0500', '20231226235959.123456-0500'],
    ['19000101', '19000101'],
    ['20240231', undefined],
    ['5 March', undefined],
  ])('%s moves to %s', (value, expected) => {
    expect(shiftDate(value, -10)).toBe(expected);
  });

  test('intervals survive, from visit to visit and from injection to scan', async () => {
    const RadiopharmaceuticalInformationSequence = [{ RadiopharmaceuticalStartDateTime: '20230913234500' }];
    const first = await clean(ctHeader({ RadiopharmaceuticalInformationSequence }), MODIFIED);
    const second = await clean(ctHeader({ StudyInstanceUID: `${UID_ROOT}.8`, StudyDate: '20231014' }), MODIFIED);
    const date = first.text(Tag.StudyDate);
    const injection = first
      .items(Tag.RadiopharmaceuticalInformationSequence)[0]
      .text(Tag.RadiopharmaceuticalStartDateTime);
    expect(dayOf('20230914') - dayOf(date)).toBeGreaterThan(365);
    expect(dayOf(second.text(Tag.StudyDate)) - dayOf(date)).toBe(30);
    expect([dayOf(date) - dayOf(injection), injection.slice(8), first.text(Tag.StudyTime)]).toEqual([
      1,
      '234500',
      '081530',
    ]);
    expect(first.text(Tag.LongitudinalTemporalInformationModified)).toBe('MODIFIED');
  });

  test('the offset differs by patient and by project', async () => {
    const dateOf = async (attributes, settings) =>
      (await clean(ctHeader(attributes), { ...MODIFIED, ...settings })).text(Tag.StudyDate);
    expect(
      new Set([await dateOf(), await dateOf({ PatientID: 'MRN1' }), await dateOf({}, { project: 'b' })]).size,
    ).toBe(3);
  });

  test('several values and unlisted dates move; an unreadable date and the birth date go', async () => {
    const attributes = {
      DateOfLastCalibration: ['20230111', '20230211'],
      ExpiryDate: '20250111',
      SeriesDate: '14 Sep',
    };
    const cleaned = await clean(ctHeader(attributes), { ...RESEARCH, options: ['retain-device-identity'] });
    const texts = [Tag.DateOfLastCalibration, Tag.ExpiryDate, Tag.SeriesDate, Tag.PatientBirthDate].map((tag) =>
      cleaned.text(tag),
    );
    expect(texts).toEqual(['20230101\\20230201', '20250101', '', '']);
  });

  test('cannot be combined with full dates', () => {
    expect(() => parseConfig({ options: ['retain-full-dates', 'retain-modified-dates'] })).toThrow(
      'exclude each other',
    );
  });
});

test.each([
  ['089Y', '089Y'],
  ['094Y', '090Y'],
  ['999M', '999M'],
  ['old', ''],
])('the age %s is released as "%s"', async (PatientAge, expected) => {
  expect((await clean(ctHeader({ PatientAge }), RESEARCH)).text(Tag.PatientAge)).toBe(expected);
});

test('research records its five options', async () => {
  const codes = (await clean(ctHeader(), RESEARCH)).items(Tag.DeidentificationMethodCodeSequence);
  expect(codes.map((item) => item.text(Tag.CodeValue))).toEqual([
    '113100',
    '113104',
    '113105',
    '113107',
    '113108',
    '113111',
  ]);
});

test('descriptors lose the patient and keep the protocol', async () => {
  const cleaned = await clean(
    ctHeader({ SeriesDescription: 'T1 AX POST GAD Marrowgate', StudyDescription: 'Marrowgate' }),
    RESEARCH,
  );
  expect([cleaned.text(Tag.SeriesDescription), cleaned.has(Tag.StudyDescription)]).toEqual(['T1 AX POST GAD', false]);
});

test('retained UIDs name the folders, unless they are illegal', async () => {
  const { record } = await prepare(await ctFile({ SeriesInstanceUID: '../../etc' }), { options: ['retain-uids'] });
  expect(record).toMatchObject({ study: `${UID_ROOT}.1`, series: expect.stringMatching(/^2\.25\.\d+$/) });
});

describe('safe private attributes', () => {
  test.each([Syntax.explicit, Syntax.implicit])(
    'are matched by creator and offset, not slot, in %s',
    async (transferSyntax) => {
      const object = ctObject({}, { transferSyntax });
      const { dataset: source } = object;
      source.set(0x00190010, 'OTHER').set(0x0019100c, '7', 'IS');
      source.set(0x00190042, 'SIEMENS MR HEADER').set(0x0019420c, '1000', 'IS').set(0x00194299, 'ward 4', 'LO');
      const item = ctHeader().set(0x01290010, 'SIEMENS Ultrasound SC2000').set(0x01291002, `${UID_ROOT}.4`, 'UI');
      source.set(0x01290011, 'SIEMENS Ultrasound SC2000').set(0x01291100, [item], 'SQ');
      const { dataset } = await prepare(await dicomBytes(object), RESEARCH);
      const privateTags = dataset.elements.map(({ tag }) => tag).filter((tag) => tag & 0x10000);
      expect(privateTags).toEqual([0x00190042, 0x0019420c, 0x01290011, 0x01291100]);
      expect(dataset.number(0x0019420c)).toBe(1000);
      const [nested] = dataset.items(0x01291100);
      expect([nested.text(0x01291002), nested.text(Tag.PatientName)]).toEqual([
        dataset.text(Tag.FrameOfReferenceUID),
        '',
      ]);
    },
  );

  test('have their text cleaned', async () => {
    const source = ctHeader().set(0x00990010, 'NQHeader').set(0x00991005, 'volume MRN4418206', 'LT');
    expect((await clean(source, RESEARCH)).text(0x00991005)).toBe('volume');
  });
});

describe('structured content', () => {
  const item = (ValueType, CodeValue, value) => ({
    ValueType,
    ConceptNameCodeSequence: [{ CodeValue, CodingSchemeDesignator: 'DCM' }],
    ...value,
  });
  const birthDate = item('DATE', '121031', { Date: '19610423' });
  const contentOf = async (ContentSequence, settings = RESEARCH) =>
    (await clean(ctHeader({ ContentSequence }), settings)).items(Tag.ContentSequence);

  test('follows Table E.3.4-1, and cleans the text that it does not list', async () => {
    const items = await contentOf([
      birthDate,
      item('TEXT', '121030', { TextValue: 'cohort seven' }),
      item('TEXT', '121071', { TextValue: 'nodule Marrowgate' }),
      item('TEXT', '999999', { TextValue: 'effusion 03/04/2021' }),
      item('DATE', '111060', { Date: '20230914' }),
    ]);
    expect(items.map((one) => one.text(Tag.TextValue) || one.text(Tag.Date))).toEqual([
      expect.stringMatching(/^[\dA-F]{16}$/),
      'nodule',
      'effusion',
      '20230904',
    ]);
  });

  test('a birth date is never kept with the other dates', async () => {
    expect((await contentOf([birthDate], { options: ['retain-full-dates'] }))[0].text(Tag.Date)).toBe('19000101');
  });

  test('an age above 89 is capped', async () => {
    const [age] = await contentOf([item('NUM', '121033', { MeasuredValueSequence: [{ NumericValue: '97' }] })]);
    expect(age.items(Tag.MeasuredValueSequence)[0].text(Tag.NumericValue)).toBe('90');
  });

  test('items keep their places where others refer to them by position', async () => {
    const items = await contentOf([birthDate, { ReferencedContentItemIdentifier: [1, 3] }, item('NUM', '1', {})]);
    expect([items.length, items[0].text(Tag.Date)]).toEqual([3, '19000101']);
  });
});

test('graphic annotations are blanked, or under clean-graphics kept with clean text', async () => {
  const annotation = {
    TextObjectSequence: [{ UnformattedTextValue: 'lesion Tindra' }],
    GraphicObjectSequence: [{ GraphicData: [1, 2] }],
  };
  const resultOf = async (options) => {
    const [item] = (await clean(ctHeader({ GraphicAnnotationSequence: [annotation] }), { options })).items(
      Tag.GraphicAnnotationSequence,
    );
    return [
      item.items(Tag.TextObjectSequence)[0].text(Tag.UnformattedTextValue),
      item.items(Tag.GraphicObjectSequence)[0].numbers(Tag.GraphicData),
    ];
  };
  expect(await resultOf([])).toEqual(['REMOVED', [0, 0]]);
  expect(await resultOf(['clean-graphics'])).toEqual(['lesion', [1, 2]]);
});
