import { expect, test } from 'vitest';
import { Suspicion } from '../../../review/scan/suspicion.ts';
import { selectorOf, textValuesOf } from '../../../review/scan/text-values.ts';
import { Dataset } from '../../../shared/dicom/dataset.ts';

test.each([
  ['OperatorsName', 'PN', 'Quillfeather^Ada', 3],
  ['StudyDescription', 'LO', 'CT chest, call 555-201-4477', 3],
  ['StudyDate', 'DA', '20230914', 2],
  ['DeviceSerialNumber', 'LO', 'K7Q2', 2],
  ['StationName', 'SH', 'CT2', 2],
  ['PatientAge', 'AS', '097Y', 2],
  ['CodeValue', 'SH', '113100', 1],
  ['PatientName', 'PN', 'ANON0123456789ABCDEF0123^', 0],
  ['StudyDate', 'DA', '19000101', 0],
  ['SeriesDescription', 'LO', 'Chest 5 mm axial', 0],
  ['(0029,xx10) MAKER', 'OB', '1002.50000000', 0],
])('ranks %s (%s) "%s" at level %i', (attribute, vr, value, level) => {
  expect(new Suspicion([]).of({ attribute, vr, value }, false).level).toBe(level);
});

test('trusts a date that its instance declares shifted', () => {
  expect(new Suspicion([]).of({ attribute: 'StudyDate', vr: 'DA', value: '20230914' }, true).level).toBe(0);
});

test('finds text in sequences, in private binary data, and at the end of a long value', () => {
  const dataset = Dataset.from({
    SOPInstanceUID: '2.25.1',
    SliceThickness: 5,
    ContentSequence: [{ TextValue: `${'x'.repeat(2000)}tail` }],
  })
    .set(0x00290011, 'A MAKER', 'LO')
    .set(0x00291110, Buffer.from('\x01ab\0Quillfeather\0\x02'), 'OB');
  const found = textValuesOf(dataset);
  expect(found.map(({ value }) => value)).toEqual(['A MAKER', 'Quillfeather', 'x'.repeat(2000), 'tail']);
  expect(selectorOf(found[1].attribute)).toEqual({ tag: '(0029,xx10)', creator: 'A MAKER' });
});
