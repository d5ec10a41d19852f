import { expect, test } from 'vitest';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import { explicit, part10, sopClass, UID } from '../../../support/bytes.js';
import { ctHeader, nativePixels } from '../../../support/objects.js';

const MINUS_FIVE = 65531;
const holding = (tag, ...values) => new Dataset().set(tag, values, 'US');
const throughImplicit = async (dataset, pixels) =>
  (await readDicom(await dicomBytes({ dataset, pixels, transferSyntax: Syntax.implicit }))).dataset;

test.each([
  [0, MINUS_FIVE],
  [1, -5],
])('Pixel Representation %i also decides for attributes that come before it', async (representation, value) => {
  const source = ctHeader({ PixelRepresentation: representation })
    .set(Tag.ZeroVelocityPixelValue, MINUS_FIVE, 'US')
    .set(Tag.ReferencedImageSequence, [holding(Tag.MappedPixelValue, MINUS_FIVE)]);
  const read = await throughImplicit(source);
  expect(read.number(Tag.ZeroVelocityPixelValue)).toBe(value);
  expect(read.items(Tag.ReferencedImageSequence)[0].number(Tag.MappedPixelValue)).toBe(value);
});

test('an icon goes by its own Pixel Representation', async () => {
  const icon = holding(Tag.LargestImagePixelValue, MINUS_FIVE).set(Tag.PixelRepresentation, 0);
  const read = await throughImplicit(ctHeader({ PixelRepresentation: 1 }).set(Tag.IconImageSequence, [icon]));
  expect(read.items(Tag.IconImageSequence)[0].number(Tag.LargestImagePixelValue)).toBe(MINUS_FIVE);
});

test.each([
  ['unsigned pixels', {}, MINUS_FIVE],
  ['signed pixels', { PixelRepresentation: 1 }, -5],
  ['Hounsfield units', { RescaleIntercept: -1024, RescaleSlope: 1 }, -5],
  ['signed pixels made positive', { PixelRepresentation: 1, RescaleIntercept: 32768, RescaleSlope: 1 }, MINUS_FIVE],
  ['a Modality LUT', { PixelRepresentation: 1, ModalityLUTSequence: [{}] }, MINUS_FIVE],
])('a VOI LUT starts at a value with the sign of %s', async (_, attributes, first) => {
  const source = ctHeader(attributes).set(Tag.VOILUTSequence, [holding(Tag.LUTDescriptor, 2, MINUS_FIVE, 16)]);
  const [table] = (await throughImplicit(source)).items(Tag.VOILUTSequence);
  expect(table.numbers(Tag.LUTDescriptor)).toEqual([2, first, 16]);
});

test('the mapped range of float pixels is signed', async () => {
  const source = ctHeader({ PixelRepresentation: undefined });
  source.set(Tag.RealWorldValueMappingSequence, [holding(Tag.RealWorldValueFirstValueMapped, MINUS_FIVE)]);
  const read = await throughImplicit(source, { ...nativePixels(Buffer.alloc(4), 'OF'), tag: Tag.FloatPixelData });
  expect(read.items(Tag.RealWorldValueMappingSequence)[0].number(Tag.RealWorldValueFirstValueMapped)).toBe(-5);
});

test.each([
  ['UN', -5],
  ['US', MINUS_FIVE],
])('a value sent as %s in a signed image is %i', async (vr, value) => {
  const { element, words } = explicit;
  const elements = [
    element(Tag.ZeroVelocityPixelValue, vr, words(2, MINUS_FIVE)),
    element(Tag.PixelRepresentation, 'US', words(2, 1)),
  ];
  const { dataset } = await readDicom(part10(UID.explicit, sopClass(explicit), elements));
  expect(dataset.number(Tag.ZeroVelocityPixelValue)).toBe(value);
});
