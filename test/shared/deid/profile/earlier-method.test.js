import { expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean, prepare } from '../../../support/engine.js';
import { ctFile, ctHeader, SECONDARY_CAPTURE } from '../../../support/objects.js';

const claims = (...codes) => ({
  PatientIdentityRemoved: 'YES',
  DeidentificationMethodCodeSequence: codes.map((CodeValue) => ({
    CodeValue,
    CodingSchemeDesignator: 'DCM',
    CodeMeaning: 'by Dr Vantorre',
  })),
});
const codesOf = (dataset) =>
  dataset.items(Tag.DeidentificationMethodCodeSequence).map((item) => item.text(Tag.CodeValue));
const linesOf = (dataset) => dataset.text(Tag.DeidentificationMethod).split('\\');
const OWN_LINE = expect.stringMatching(/^dicom-airlock: /);

it.each(['basic', 'strict'])(
  'under %s, what was cleaned stays on record, and what was retained does not',
  async (preset) => {
    const source = ctHeader({ ...claims('113110', '113102', '113101', '113107'), RecognizableVisualFeatures: 'NO' });
    const cleaned = await clean(source, { preset });
    expect(codesOf(cleaned)).toEqual(['113100', '113101', '113102']);
    expect(cleaned.items(Tag.DeidentificationMethodCodeSequence)[2].text(Tag.CodeMeaning)).toBe(
      'Clean Recognizable Visual Features Option',
    );
    expect(cleaned.text(Tag.RecognizableVisualFeatures)).toBe('NO');
    expect(cleaned.has(Tag.BurnedInAnnotation)).toBe(false);
  },
);

it('a claim that the header contradicts goes', async () => {
  const source = { ...claims('113101', '113102'), BurnedInAnnotation: 'YES', RecognizableVisualFeatures: 'YES' };
  expect(codesOf(await clean(ctHeader(source)))).toEqual(['113100']);
});

it('a claim of clean pixels releases nothing', async () => {
  const capture = await ctFile({ ...claims('113101'), SOPClassUID: SECONDARY_CAPTURE, BurnedInAnnotation: 'NO' });
  expect(await prepare(capture)).toMatchObject({ status: 'held', reason: 'burned-in-text' });
});

it('dates that were modified are not called full ones', async () => {
  const cleaned = await clean(ctHeader(claims('113107')), { options: ['retain-full-dates'] });
  expect(codesOf(cleaned)).toEqual(['113100', '113107']);
  expect(cleaned.text(Tag.LongitudinalTemporalInformationModified)).toBe('MODIFIED');
});

it('earlier text is cleaned, unless the settings remove it', async () => {
  const DeidentificationMethod = ['Defaced with pydeface', 'Retain UIDs', 'Checked Marrowgate 2023-09-14'];
  const source = ctHeader({ DeidentificationMethod });
  expect(linesOf(await clean(source))).toEqual(['Defaced with pydeface', 'Checked', OWN_LINE]);
  expect(linesOf(await clean(source, { preset: 'strict' }))[0]).toEqual(OWN_LINE);
  const rules = [{ tag: 'DeidentificationMethod', action: 'remove' }];
  expect(linesOf(await clean(source, { rules }))).toEqual([OWN_LINE]);
});

it('the record does not grow on its own output', async () => {
  const settings = { preset: 'research', unkeyedUidProject: 'a', rules: [{ tag: 'StudyID', action: 'keep' }] };
  const source = ctHeader({ ...claims('113102'), DeidentificationMethod: 'Defaced with pydeface', StudyID: '7' });
  const once = await clean(source, settings);
  const thrice = await clean(await clean(once, settings), settings);
  expect(linesOf(once)).toHaveLength(4);
  expect([linesOf(thrice), codesOf(thrice)]).toEqual([linesOf(once), codesOf(once)]);
});
