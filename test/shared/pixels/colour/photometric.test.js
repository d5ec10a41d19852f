import { expect, test } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { bytesOf } from '../../../../shared/pixels/frames/frame.ts';
import { openFrames } from '../../../../shared/pixels/frames/frame-reader.ts';
import { renderFrame } from '../../../../shared/pixels/render/render-frame.ts';
import { convert, frameOf, nativeImage, RGB, samplesOf } from '../../../support/images.js';
import { SECONDARY_CAPTURE } from '../../../support/objects.js';

const capture = (frame, attributes, bytes) =>
  nativeImage([frame], { SOPClassUID: SECONDARY_CAPTURE, ...attributes }, bytes);
const picture = async (object) => renderFrame(await (await openFrames(object)).read(0), object.dataset, 0).data;
const termOf = ({ dataset }) => dataset.text(Tag.PhotometricInterpretation);
const words = (length, entry) => bytesOf(Uint16Array.from({ length }, (_, index) => entry(index)));

async function difference(a, b) {
  const [left, right] = [await picture(a), await picture(b)];
  expect(new Set(left).size).toBeGreaterThan(20);
  return left.reduce((largest, value, at) => Math.max(largest, Math.abs(value - right[at])), 0);
}

test.each([
  ['a window', false, { WindowCenter: 500, WindowWidth: 40 }],
  ['a signed window', true, { WindowCenter: -1500, WindowWidth: 40 }],
  [
    'a rescale',
    false,
    { RescaleSlope: 2, RescaleIntercept: -7, WindowCenter: 900, WindowWidth: 90, VOILUTFunction: 'SIGMOID' },
  ],
  ['a VOI LUT', false, { VOILUTSequence: [{ LUTDescriptor: [200, 300, 16], LUTData: words(200, (at) => at * at) }] }],
])('inverted samples look the same through %s', async (_, signed, attributes) => {
  const frame = frameOf({ bitsStored: 12, signed, photometric: 'MONOCHROME1' });
  const plain = { RescaleSlope: 1, RescaleIntercept: 0, PresentationLUTShape: 'INVERSE', PixelPaddingValue: 5 };
  const source = capture(frame, { ...plain, ...attributes });
  const result = await convert(source, 'jpeg-ls', { photometric: 'monochrome2' });
  expect([termOf(result), result.dataset.text(Tag.PresentationLUTShape)]).toEqual(['MONOCHROME2', 'IDENTITY']);
  expect(result.dataset.number(Tag.PixelPaddingValue)).toBe(signed ? -6 : 4090);
  expect(await difference(source, result)).toBeLessThanOrEqual(1);
  expect(await samplesOf(await convert(result, 'keep', { photometric: 'monochrome1' }))).toEqual([frame.samples]);
});

test('a palette becomes RGB, and its tables go', async () => {
  const tables = ['Red', 'Green', 'Blue'].flatMap((colour, channel) => [
    [`${colour}PaletteColorLookupTableDescriptor`, [256, 0, 16]],
    [`${colour}PaletteColorLookupTableData`, words(256, (at) => ((at * (channel + 1)) % 256) * 257)],
  ]);
  const source = capture(frameOf({ bitsAllocated: 8, photometric: 'PALETTE COLOR' }), Object.fromEntries(tables));
  const result = await convert(source, 'rle', { photometric: 'rgb' });
  expect([termOf(result), result.notes]).toEqual(['RGB', ['photometric-converted']]);
  expect(result.dataset.has(Tag.RedPaletteColorLookupTableData)).toBe(false);
  expect(await difference(source, result)).toBe(0);
});

test.each(['ybr-full', 'ybr-full-422'])('planar RGB becomes %s', async (photometric) => {
  const frame = frameOf({ ...RGB, columns: 38 });
  const planes = frame.samples.map((_, at) => ((at >> 1) * 7) % 251);
  const source = capture(frame, { PlanarConfiguration: 1 }, bytesOf(planes));
  const result = await convert(source, 'explicit', { photometric });
  expect(termOf(result)).toBe(photometric.toUpperCase().replaceAll('-', '_'));
  expect(await difference(source, result)).toBeLessThanOrEqual(1);
});

test.each([undefined, 'rgb'])(
  'baseline YBR_FULL_422 goes to lossless JPEG 2000 (photometric %s)',
  async (photometric) => {
    const source = await convert(capture(frameOf(RGB)), 'jpeg-baseline');
    const result = await convert(source, 'j2k', { photometric });
    expect([termOf(source), termOf(result), result.transferSyntax]).toEqual(['YBR_FULL_422', 'YBR_RCT', Syntax.j2k]);
    expect(await difference(source, result)).toBe(0);
  },
);

test.each([
  ['Hounsfield units', nativeImage([frameOf()]), 'monochrome1'],
  ['grey as colour', capture(frameOf()), 'rgb'],
  ['colour as grey', capture(frameOf(RGB)), 'monochrome2'],
  ['subsampling under JPEG-LS', capture(frameOf({ ...RGB, columns: 38 })), 'ybr-full-422'],
])('what cannot be converted gets a note and the syntax alone: %s', async (_, source, photometric) => {
  const result = await convert(source, 'jpeg-ls', { photometric });
  expect([result.transferSyntax, result.notes]).toEqual([Syntax.jpegLs, ['photometric-not-converted']]);
  expect(await samplesOf(result)).toEqual(await samplesOf(source));
});
