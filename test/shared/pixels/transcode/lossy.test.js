import { expect, test } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { encapsulate, HELD_BYTES } from '../../../../shared/pixels/transcode/encapsulate.ts';
import { convert, frameOf, nativeImage, RGB, samplesOf, streamsOf } from '../../../support/images.js';

const SIZE = { rows: 96, columns: 96 };
const largestError = (a, b) => a.reduce((largest, value, at) => Math.max(largest, Math.abs(value - b[at])), 0);

test.each([
  ['jpeg-baseline', Syntax.jpegBaseline, 'ISO_10918_1', 'YBR_FULL_422'],
  ['jpeg-ls-near', Syntax.jpegLsNear, 'ISO_14495_1', 'RGB'],
  ['j2k-lossy', Syntax.j2kLossy, 'ISO_15444_1', 'YBR_ICT'],
  ['htj2k-lossy', Syntax.htj2kLossy, 'ISO_15444_15', 'YBR_ICT'],
])('%s gives a new, derived instance that says how it was made', async (name, syntax, method, colour) => {
  const frames = [1, 2].map((seed) => frameOf({ ...RGB, ...SIZE, seed }));
  const source = nativeImage(frames, { ImageType: ['ORIGINAL', 'PRIMARY', 'AXIAL'] });
  const result = await convert(source, name, { verify: true });
  const { dataset } = result;
  const size = Buffer.concat(await streamsOf(result)).length;
  expect([result.transferSyntax, result.notes]).toEqual([syntax, ['compressed-lossily']]);
  expect(dataset.text(Tag.PhotometricInterpretation)).toBe(colour);
  expect(dataset.strings(Tag.ImageType)).toEqual(['DERIVED', 'PRIMARY', 'AXIAL']);
  expect([dataset.text(Tag.LossyImageCompression), dataset.text(Tag.LossyImageCompressionMethod)]).toEqual([
    '01',
    method,
  ]);
  expect(dataset.number(Tag.LossyImageCompressionRatio)).toBeCloseTo((2 * 96 * 96 * 3) / size, 1);
  const uid = source.dataset.text(Tag.SOPInstanceUID);
  expect(dataset.text(Tag.SOPInstanceUID)).not.toBe(uid);
  expect(dataset.items(Tag.SourceImageSequence).at(-1).text(Tag.ReferencedSOPInstanceUID)).toBe(uid);
  expect((await convert(source, name)).bytes.equals(result.bytes)).toBe(true);
  const worse = await convert(source, name, { quality: 40 });
  expect(worse.bytes.length).toBeLessThan(result.bytes.length);
  expect(worse.dataset.text(Tag.SOPInstanceUID)).not.toBe(dataset.text(Tag.SOPInstanceUID));
});

test('a second lossy step is appended to the first, and the same syntax is not applied twice', async () => {
  const once = await convert(nativeImage([frameOf({ ...RGB, ...SIZE })]), 'jpeg-baseline');
  const { dataset } = await convert(once, 'j2k-lossy');
  expect(dataset.strings(Tag.LossyImageCompressionMethod)).toEqual(['ISO_10918_1', 'ISO_15444_1']);
  expect(dataset.numbers(Tag.LossyImageCompressionRatio)).toHaveLength(2);
  expect((await convert(once, 'jpeg-baseline')).bytes.equals(once.bytes)).toBe(true);
});

test.each([
  ['jpeg-ls-near', 16, 2],
  ['jpeg-ls-near', 12, 2],
  ['htj2k-lossy', 12, 200],
])('%s does not wrap signed %i-bit samples', async (name, bitsStored, bound) => {
  const extremes = frameOf({ ...SIZE, bitsStored, signed: true, noise: true });
  const top = 2 ** (bitsStored - 1);
  extremes.samples.set([top - 1, top - 2, -top, top - 1, 1 - top, -top]);
  const aroundZero = { ...extremes, samples: extremes.samples.map((value) => value % 5) };
  const result = await convert(nativeImage([extremes, aroundZero]), name);
  const [first, second] = await samplesOf(result);
  expect(result.notes).toEqual(['compressed-lossily']);
  expect(Math.max(largestError(first, extremes.samples), largestError(second, aroundZero.samples))).toBeLessThanOrEqual(
    bound,
  );
});

test.each([
  ['jpeg-baseline', {}, {}],
  ['jpeg-ls-near', { bitsAllocated: 8, photometric: 'PALETTE COLOR' }, {}],
  ['j2k-lossy', {}, { SOPClassUID: '1.2.840.10008.5.1.4.1.1.481.2' }],
])('%s leaves %o %o as it is, under its own UID', async (name, format, attributes) => {
  const source = nativeImage([frameOf(format)], attributes);
  const result = await convert(source, name);
  expect([result.transferSyntax, result.notes]).toEqual([Syntax.explicit, ['format-not-supported-by-target']]);
  expect(result.dataset.text(Tag.SOPInstanceUID)).toBe(source.dataset.text(Tag.SOPInstanceUID));
});

test.each(['keep', 'jpeg-ls'])('an edited lossy source is written losslessly under %s', async (name) => {
  const source = await convert(nativeImage([frameOf({ bitsAllocated: 8 })]), 'jpeg-baseline');
  const editFrame = (frame) => ({ ...frame, samples: frame.samples.slice().fill(0, 0, 99) });
  const result = await convert(source, name, { editFrame });
  expect([result.transferSyntax, result.dataset.text(Tag.LossyImageCompression)]).toEqual([Syntax.jpegLs, '01']);
  expect(await samplesOf(result)).toEqual([(await samplesOf(source))[0].fill(0, 0, 99)]);
});

test('an edit of pixels that cannot be decoded is an error', async () => {
  const source = nativeImage([frameOf({ ...RGB, photometric: 'HSV' })]);
  await expect(convert(source, 'keep', { editFrame: (frame) => frame })).rejects.toThrow('cannot be decoded');
});

test('a small object gets a true offset table', async () => {
  const result = await convert(nativeImage([1, 2, 3].map((seed) => frameOf({ seed }))), 'jpeg-ls');
  const [a, b] = await streamsOf(result);
  expect(result.pixels.offsetTable).toEqual([0, a.length + 8, a.length + b.length + 16]);
});

test('streams that do not fit in memory are measured, dropped and coded again', async () => {
  const stream = Buffer.alloc(HELD_BYTES / 2);
  const calls = [];
  const { pixels, measuredBytes } = await encapsulate(4, async (index) => calls.push(index) && stream, true);
  for await (const _ of pixels.chunks);
  expect([measuredBytes, calls]).toEqual([2 * HELD_BYTES, [0, 1, 2, 3, 2, 3]]);
});
