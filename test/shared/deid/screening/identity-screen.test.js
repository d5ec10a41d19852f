import { expect, test } from 'vitest';
import { BufferSource } from '../../../../shared/dicom/byte-source.ts';
import { Element } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader, UID_ROOT } from '../../../support/objects.js';

const after = async (keyword, value, attributes) =>
  (await clean(ctHeader({ ...attributes, [keyword]: value }))).text(Tag[keyword]);

test.each([
  ['a surname in another case', 'MARROWGATE'],
  ['a name inside a word', 'forTindra'],
  ['the ID', 'mrn4418206'],
  ['the ID regrouped and without its prefix', '441-8206'],
  ['the accession number', 'ACC9073315'],
  ['the birth date', 'b. 23/04/1961'],
  ["the object's own UID", `${UID_ROOT}.2`],
  ['UTF-16', Buffer.from('Marrowgate', 'utf16le')],
  ['a short name standing alone', 'Mr Ng Wu', { PatientName: 'Wu^Ng' }],
  ['a five-letter name', 'smith_', { PatientName: 'Smith^Jo' }],
  ['a name without its accents', 'JEROME', { SpecificCharacterSet: 'ISO_IR 100', PatientName: 'Buc^Jérôme' }],
  ['an umlaut spelt out', 'MUELLER', { SpecificCharacterSet: 'ISO_IR 100', PatientName: 'Müller^Jo' }],
  [
    'UTF-8 in a Latin-1 object',
    Buffer.from('Müller'),
    { SpecificCharacterSet: 'ISO_IR 100', PatientName: 'Müller^Jo' },
  ],
  [
    'an ideographic name',
    '山田様',
    { SpecificCharacterSet: ['', 'ISO 2022 IR 87'], PatientName: 'Yamada^Tarou=山田^太郎' },
  ],
  [
    'Shift JIS in a UTF-8 object',
    Buffer.from('8e529363', 'hex'),
    { SpecificCharacterSet: 'ISO_IR 192', PatientName: '山田^太郎' },
  ],
  ['another ID, from a sequence', 'X90-1177', { OtherPatientIDsSequence: [{ PatientID: 'X90-1177' }] }],
  ['a part of a double name', 'Okonkwo', { PatientName: 'Okonkwo-Reyes^Ada' }],
])('text that holds %s is replaced', async (_, value, attributes) => {
  expect(await after('ManufacturerModelName', value, attributes)).toBe('REMOVED');
});

test('of several values, only the revealing one changes', async () => {
  expect(await after('SoftwareVersions', ['4.1', 'job MRN4418206'])).toBe('4.1\\job');
  expect(await after('ImageType', ['DERIVED', 'PRIMARY', 'MARROWGATE'])).toBe('DERIVED\\PRIMARY\\REMOVED');
});

test('a number that is the ID goes, and one that merely contains its digits stays', async () => {
  expect(await after('AcquisitionNumber', '4418206')).toBe('0');
  expect(await after('AcquisitionNumber', 'Marrowgate 2')).toBe('0');
  expect(await after('SliceLocation', '0.4418206')).toBe('0.4418206');
});

test.each([
  ['Perfusion^Test', 'ImageType', 'DERIVED\\PRIMARY\\PERFUSION'],
  ['Head^Ann', 'BodyPartExamined', 'HEAD'],
  ['Head^Ann', 'ReceiveCoilName', 'Head 32'],
  ['Rose^Ann', 'FilterType', 'Channel prosecutor'],
  ['Anonymous', 'FilterType', 'anonymous'],
  ['Vogt^Ann^^Dr', 'FilterType', 'DR 400'],
])('a patient called %s does not spoil %s', async (PatientName, keyword, value) => {
  expect(await after(keyword, value, { PatientName, BodyPartExamined: 'HEAD' })).toBe(value);
});

test('a name that is a defined term still goes from text, where the object does not use the term', async () => {
  expect(await after('FilterType', 'FINGER', { PatientName: 'Finger^Ada' })).toBe('REMOVED');
});

test('binary data that must stay and spells the patient out is refused, whatever its size', async () => {
  const error = "ICCProfile (0028,2000) holds the patient's name, ID or a source UID";
  await expect(clean(ctHeader({ ICCProfile: Buffer.from('desc Marrowgate') }))).rejects.toThrow(error);
  const large = Buffer.alloc(3 << 20);
  large.write('Marrowgate', (1 << 20) - 4);
  await expect(clean(ctHeader().put(Element.bulk(Tag.ICCProfile, 'OB', new BufferSource(large))))).rejects.toThrow(
    error,
  );
});
