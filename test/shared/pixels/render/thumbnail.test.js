import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { renderThumbnail } from '../../../../shared/pixels/render/thumbnail.ts';
import { ctObject, nativePixels } from '../../../support/objects.js';

const EIGHT_BIT = { BitsAllocated: 8, BitsStored: 8, HighBit: 7 };
const RGB = { SamplesPerPixel: 3, PhotometricInterpretation: 'RGB', PlanarConfiguration: 0 };

/** An 8-bit object whose frames are made on demand by `paint(frame, at)`, and noted in `framesRead`. */
function painted(attributes, paint) {
  const { Rows, Columns, NumberOfFrames, SamplesPerPixel = 1 } = attributes;
  const frameSize = Rows * Columns * SamplesPerPixel;
  const framesRead = new Set();
  const sample = (at) => {
    framesRead.add(Math.floor(at / frameSize));
    return paint(Math.floor(at / frameSize), at % frameSize);
  };
  const read = async (offset, length) => Buffer.from(Array.from({ length }, (_, n) => sample(offset + n)));
  const pixels = { ...nativePixels(Buffer.alloc(0), 'OB'), bytes: { size: frameSize * NumberOfFrames, read } };
  return { ...ctObject({ ...EIGHT_BIT, ...attributes }, { pixels }), framesRead };
}

const greyLevels = async (object, size) => [
  ...(await sharp(await renderThumbnail(object, { size, format: 'png' }))
    .extractChannel(0)
    .raw()
    .toBuffer()),
];

it('is a grey JPEG of 256 pixels with no metadata by default', async () => {
  const thumbnail = await renderThumbnail(ctObject({ Rows: 300, Columns: 600 }));
  expect(await sharp(thumbnail).metadata()).toMatchObject({ format: 'jpeg', width: 256, height: 128, channels: 1 });
  const markers = [];
  for (let at = 2; thumbnail[at + 1] !== 0xda; at += 2 + thumbnail.readUInt16BE(at + 2))
    markers.push(thumbnail[at + 1]);
  expect(markers.filter((marker) => marker > 0xe0)).toEqual([]);
});

it.each(['jpeg', 'png', 'webp'])('comes as %s at the size asked for, with square pixels', async (format) => {
  const thumbnail = await renderThumbnail(ctObject({ PixelSpacing: [2, 1] }), { size: 64, format });
  expect(await sharp(thumbnail).metadata()).toMatchObject({ format, width: 32, height: 64 });
});

it.each([{ size: 0 }, { size: 1.5 }, { size: 1e6 }, { format: 'gif' }])('refuses the options %j', async (options) => {
  await expect(renderThumbnail(ctObject(), options)).rejects.toThrow(/A picture's (size|format)/);
});

it('is undefined where there are no pixels', async () => {
  expect(await renderThumbnail({ ...ctObject(), pixels: undefined })).toBeUndefined();
});

it('keeps colours', async () => {
  const object = painted({ ...RGB, Rows: 2, Columns: 2, NumberOfFrames: 1 }, (_, at) => [200, 100, 0][at % 3]);
  expect([
    ...(await sharp(await renderThumbnail(object, { size: 1, format: 'png' }))
      .raw()
      .toBuffer()),
  ]).toEqual([200, 100, 0]);
});

it('reads only the middle frame of a cine', async () => {
  const cine = painted({ Rows: 2, Columns: 2, NumberOfFrames: 201 }, (frame) => frame);
  expect(await greyLevels(cine, 1)).toEqual([100]);
  expect([...cine.framesRead]).toEqual([100]);
});

describe('a slide', () => {
  const tiles = (width, height, NumberOfFrames) => ({
    Rows: 2,
    Columns: 2,
    TotalPixelMatrixColumns: width,
    TotalPixelMatrixRows: height,
    NumberOfFrames,
  });
  const FULL = { DimensionOrganizationType: 'TILED_FULL' };
  const at = (column, row, path = '1') => ({
    PlanePositionSlideSequence: [
      { ColumnPositionInTotalImagePixelMatrix: column, RowPositionInTotalImagePixelMatrix: row },
    ],
    OpticalPathIdentificationSequence: [{ OpticalPathIdentifier: path }],
  });

  it('is joined from the tiles of its middle plane, and cropped to its matrix', async () => {
    const slide = painted({ ...tiles(3, 3, 12), ...FULL }, (frame) => frame);
    expect(await greyLevels(slide, 3)).toEqual([4, 4, 5, 4, 4, 5, 6, 6, 7]);
  });

  it('places the tiles of a concatenation after those before them', async () => {
    const slide = painted({ ...tiles(6, 1, 2), ...FULL, ConcatenationFrameOffsetNumber: 1 }, (frame) => frame + 1);
    expect(await greyLevels(slide, 6)).toEqual([0, 0, 1, 1, 2, 2]);
  });

  it('places sparse tiles of one optical path on white', async () => {
    const groups = { PerFrameFunctionalGroupsSequence: [at(3, 1, '2'), at(5, 1), at(0, 1)] };
    const slide = painted({ ...tiles(6, 1, 3), ...RGB, ...groups }, (frame) => frame * 10);
    expect(await greyLevels(slide, 6)).toEqual([20, 255, 255, 255, 10, 10]);
  });

  it('of a million tiles shows tissue off its centre, from under a hundred of them', async () => {
    const isTissue = (frame) => frame % 1000 < 200;
    const slide = painted({ ...tiles(2000, 2000, 1e6), ...FULL }, (frame, n) => (isTissue(frame) ? 60 + 20 * n : 250));
    const levels = await greyLevels(slide, 16);
    expect(levels.filter((level) => level < 200).length).toBeGreaterThan(levels.length / 2);
    expect(slide.framesRead.size).toBeLessThan(100);
  });
});
