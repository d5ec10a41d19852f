import { expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader } from '../../../support/objects.js';

/** The study is of 14 September 2023. */
const ageOf = async (attributes, settings) =>
  (await clean(ctHeader(attributes), { preset: 'research', ...settings })).string(Tag.PatientAge);

it.each([
  ['19610914', '062Y'],
  ['19610915', '061Y'],
  ['1961.04.23', '062Y'],
  ['19200102', '090Y'],
  ['20210914', '002Y'],
  ['20210915', '023M'],
  ['20230614', '003M'],
  ['20230615', '013W'],
  ['20230817', '004W'],
  ['20230818', '027D'],
  ['20230914', '000D'],
])('a patient born on %s is %s old', async (PatientBirthDate, age) => {
  expect(await ageOf({ PatientBirthDate })).toBe(age);
});

it.each(['', '1961', '00010101', '18581117', '19000101', '19010101', '19700101', '19610231', '20230915', '99991231'])(
  'the birth date "%s" gives no age',
  async (PatientBirthDate) => expect(await ageOf({ PatientBirthDate })).toBeUndefined(),
);

it('a dummy from an earlier de-identification gives no age', async () => {
  expect(await ageOf({ PatientIdentityRemoved: 'YES', PatientBirthDate: '19610101' })).toBeUndefined();
  expect(await ageOf({ StudyDate: '19000101' })).toBeUndefined();
});

it('a stated age stays, and an empty one is filled', async () => {
  expect([await ageOf({ PatientAge: '060Y' }), await ageOf({ PatientAge: '' })]).toEqual(['060Y', '062Y']);
});

it('none is derived where the settings would remove it', async () => {
  expect(await ageOf({}, { preset: 'basic' })).toBeUndefined();
  expect(await ageOf({}, { rules: [{ tag: 'PatientAge', action: 'remove' }] })).toBeUndefined();
});

it("beside true dates, an infant's age does not give the day of birth", async () => {
  expect(await ageOf({ PatientBirthDate: '20230902' }, { options: ['retain-full-dates'] })).toBe('000M');
});
