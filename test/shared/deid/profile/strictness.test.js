import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PROFILE_OPTIONS } from '../../../../shared/deid/profile/options.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { STRING_VRS } from '../../../../shared/dicom/vr.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader } from '../../../support/objects.js';

const SITE = {
  ReferringPhysicianName: 'Quillfeather^Osric',
  InstitutionName: 'Saint Harrowmere Hospital',
  StationName: 'CTWING07',
  DeviceSerialNumber: 'SN73914',
};
const PHRASES =
  `Marrowgate|Tindra|MRN4418206|Quillfeather|Osric|Harrowmere|CTWING07|SN73914|2023-09-14|14 Sep 2023|4.3.2019
Dr Okonjo|Smith|per Zorblat|Redlands Clinic|555-014-2277|12 Elm Street|Flimber|liver|lesion|left|Baker cyst|T2|88`.split(
    /[|\n]/,
  );
const wordsIn = (text) => text.toLowerCase().match(/[a-z\d]+/g) ?? [];
const PLANTED = new Set(PHRASES.flatMap(wordsIn));

const text = fc.array(fc.constantFrom(...PHRASES), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(' '));
const code = fc.record({
  CodeValue: text,
  CodingSchemeDesignator: fc.constantFrom('99SITE', 'DCM'),
  CodeMeaning: text,
});
const one = (item) => fc.tuple(item);
const concept = (CodeValue) => fc.constant([{ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning: 'Concept' }]);
const item = (ValueType, name, value) =>
  fc.record({ ValueType: fc.constant(ValueType), ConceptNameCodeSequence: name, ...value });
const coded = (name) => item('CODE', name, { ConceptCodeSequence: one(code) });
const content = fc.oneof(
  coded(one(code)),
  item('TEXT', one(code), { TextValue: text }),
  // Table E.3.4-1 removes these: a subject's sex and age, an observer's organisation and a group of device data.
  coded(concept('121032')),
  item('NUM', concept('121033'), { MeasuredValueSequence: fc.constant([{ NumericValue: '88' }]) }),
  item('TEXT', concept('121009'), { TextValue: text }),
  item('CONTAINER', concept('121000'), { ContentSequence: one(coded(one(code))) }),
);
const texts = `StudyDescription SeriesDescription ProtocolName ImageComments ContentDescription DetectorDescription
Manufacturer ReceiveCoilName SoftwareVersions Allergies ContrastBolusAgent`.split(/\s+/);
const object = fc.record({
  SOPClassUID: fc.constantFrom(...['2', '66.4', '88.33'].map((suffix) => `1.2.840.10008.5.1.4.1.1.${suffix}`)),
  ...Object.fromEntries(texts.map((keyword) => [keyword, text])),
  ProcedureCodeSequence: one(code),
  SegmentSequence: one(fc.record({ SegmentLabel: text, SegmentedPropertyTypeCodeSequence: one(code) })),
  RequestAttributesSequence: one(fc.record({ ScheduledProtocolCodeSequence: one(code) })),
  AcquisitionContextSequence: one(content),
  ContentSequence: one(content),
});

/** A setting, and a stricter one: fewer options, the allow-list, or strict text cleaning. */
const settings = fc
  .record({
    options: fc.subarray(PROFILE_OPTIONS.filter((option) => option !== 'retain-modified-dates')),
    fewer: fc.subarray(PROFILE_OPTIONS),
    presets: fc.constantFrom(
      ...['research research', 'research basic', 'research strict', 'basic basic', 'basic strict', 'strict strict'],
    ),
    modes: fc.constantFrom('standard standard', 'standard strict', 'strict strict'),
  })
  .map(({ options, fewer, presets, modes }) =>
    [options, options.filter((option) => fewer.includes(option))].map((chosen, at) => ({
      preset: presets.split(' ')[at],
      textCleaning: modes.split(' ')[at],
      options: chosen,
    })),
  );

/** Each planted word that is left, with the path of its attribute. */
function survivors(dataset, path = '') {
  return dataset.elements.flatMap(({ tag, vr, items }) => {
    const place = `${path}/${tag.toString(16)}`;
    if (items) return items.flatMap((each) => survivors(each, place));
    if (!STRING_VRS.has(vr) || vr === 'UI' || tag === Tag.DeidentificationMethod) return [];
    return wordsIn(dataset.text(tag)).flatMap((word) => (PLANTED.has(word) ? [`${place} ${word}`] : []));
  });
}

test('a stricter setting never keeps what a looser one removes', async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(object, settings, async (attributes, [looser, stricter]) => {
      const source = ctHeader({ ...SITE, ...attributes });
      const allowed = new Set(survivors(await clean(source, looser)));
      const kept = survivors(await clean(source, stricter));
      compared += kept.length;
      expect(kept.filter((word) => !allowed.has(word))).toEqual([]);
    }),
    { seed: 315, numRuns: Number(process.env.PROPERTY_RUNS ?? 500) },
  );
  expect(compared).toBeGreaterThan(1000);
});
