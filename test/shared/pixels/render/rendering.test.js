import { describe, expect, it } from 'vitest';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { renderFrame } from '../../../../shared/pixels/render/render-frame.ts';
import { frameOf } from '../../../support/one-row-frame.js';

const words = (...values) => new Uint8Array(Uint16Array.from(values).buffer);
const render = (samples, attributes = {}, format = {}, ...rest) =>
  renderFrame(frameOf(samples, format), Dataset.from(attributes), ...rest);
const levels = (...parts) => [...render(...parts).data];
const window = (WindowCenter, WindowWidth, VOILUTFunction) => ({ WindowCenter, WindowWidth, VOILUTFunction });
const table = (LUTDescriptor, LUTData) => [{ LUTDescriptor, LUTData }];
const palette = (descriptor, tables, prefix = '') =>
  Object.fromEntries(
    ['Red', 'Green', 'Blue'].flatMap((colour, n) => [
      [`${colour}PaletteColorLookupTableDescriptor`, descriptor],
      [`${prefix}${colour}PaletteColorLookupTableData`, tables[n] ?? tables[0]],
    ]),
  );
const INDEXED = { photometric: 'PALETTE COLOR' };

describe('grey', () => {
  it.each([
    ['LINEAR', window(0, 100), [-51, -50, 0, 49, 50], [0, 0, 129, 255, 255]],
    ['a threshold', window(2, 1), [1, 2], [0, 255]],
    ['LINEAR_EXACT', window(0, 10, 'LINEAR_EXACT'), [-5, -3, 4, 5], [0, 51, 230, 255]],
    ['SIGMOID', window(0, 100, 'SIGMOID'), [-50, 0, 25], [30, 128, 186]],
    ['the first usable of several', window([7, 0, 500], [0, 100, 2]), [0], [129]],
    [
      'after the rescale',
      { ...window(40, 400), RescaleSlope: 2, RescaleIntercept: -1024 },
      [432, 532, 632],
      [0, 128, 255],
    ],
    ['after a negative slope', { ...window(0, 100), RescaleSlope: -1 }, [-50, 50], [255, 0]],
  ])('applies a window: %s', (_, attributes, stored, expected) => {
    expect(levels(Int16Array.from(stored), attributes)).toEqual(expected);
  });

  it('gives a large frame the same levels as a small one', () => {
    const stored = Int16Array.from({ length: 70_000 }, (_, at) => [-32_768, -25, 0, 32_767][at % 4]);
    expect(levels(stored, window(0, 100)).slice(-4)).toEqual([0, 64, 129, 255]);
  });

  it.each([
    ['MONOCHROME2', 'IDENTITY', [0, 64, 255]],
    ['MONOCHROME2', 'INVERSE', [255, 191, 0]],
    ['MONOCHROME1', undefined, [255, 191, 0]],
    ['MONOCHROME1', 'INVERSE', [255, 191, 0]],
  ])('inverts %s with shape %s at most once, after the window', (photometric, PresentationLUTShape, expected) => {
    expect(levels(Uint16Array.of(0, 125, 900), { ...window(150, 100), PresentationLUTShape }, { photometric })).toEqual(
      expected,
    );
  });

  const modalityLut = { ...window(128, 256), ModalityLUTSequence: table([3, 65_535, 16], words(10, 20, 200)) };

  it('reads a Modality LUT that starts below zero, and holds its ends', () => {
    expect(levels(Int16Array.of(-9, -1, 0, 1, 9), modalityLut)).toEqual([10, 10, 20, 200, 200]);
  });

  it('leaves the Modality LUT of an angiogram to measurement', () => {
    expect(levels(Int16Array.of(9), { ...modalityLut, SOPClassUID: '1.2.840.10008.5.1.4.1.1.12.1' })).toEqual([9]);
  });

  it('prefers a VOI LUT, whose start is signed after a rescale', () => {
    const attributes = {
      ...window(0, 2),
      RescaleIntercept: -1024,
      VOILUTSequence: table([3, 65_535, 12], words(0, 819, 4095)),
    };
    expect(levels(Uint16Array.of(1023, 1024, 1025), attributes)).toEqual([0, 51, 255]);
  });

  it('reads 0 entries as 65,536', () => {
    const falling = new Uint8Array(Uint16Array.from({ length: 65_536 }, (_, n) => 65_535 - n).buffer);
    expect(levels(Uint16Array.of(0, 65_535), { VOILUTSequence: table([0, 0, 16], falling) })).toEqual([255, 0]);
  });

  it("takes a frame's own functional groups before the shared ones", () => {
    const attributes = {
      SharedFunctionalGroupsSequence: [
        { PixelValueTransformationSequence: [{ RescaleIntercept: -100 }], FrameVOILUTSequence: [window(128, 256)] },
      ],
      PerFrameFunctionalGroupsSequence: [
        {},
        { FrameVOILUTSequence: [window(138, 256)] },
        { PixelValueTransformationSequence: [{ RescaleSlope: 0.5 }] },
      ],
    };
    expect([0, 1, 2].flatMap((index) => levels(Uint16Array.of(140), attributes, {}, index))).toEqual([40, 30, 70]);
  });

  it("lets the caller replace the object's window", () => {
    const replaced = (replacement) => levels(Uint16Array.of(10, 20), window(9000, 2), {}, 0, { window: replacement });
    expect([replaced({ center: 128, width: 256 }), replaced('automatic')]).toEqual([
      [10, 20],
      [0, 255],
    ]);
  });

  it('windows floats between 0 and 1', () => {
    expect(levels(Float32Array.of(0, 0.2, 1, Number.NaN), window(0.5, 1))).toEqual([0, 51, 255, 0]);
  });
});

describe('without a window', () => {
  it.each([
    ['padding', Int16Array.of(-2000, 0, 20, 100), { PixelPaddingValue: 63_536 }, [0, 0, 51, 255]],
    [
      'a range of padding',
      Uint16Array.of(0, 5, 100, 120, 200),
      { PixelPaddingValue: 9, PixelPaddingRangeLimit: 0 },
      [0, 0, 0, 51, 255],
    ],
    [
      'float padding, NaN and infinity',
      Float32Array.of(-9, Number.NaN, Infinity, 1, 2, 6),
      { FloatPixelPaddingValue: -9 },
      [0, 0, 255, 0, 51, 255],
    ],
    ['a window of no width', Uint32Array.of(1e9, 2e9, 4e9), window(0, 0), [0, 85, 255]],
  ])('ignores %s', (_, samples, attributes, expected) => {
    expect(levels(samples, attributes)).toEqual(expected);
  });

  it.each([1000, 200_000])('ignores an outlier among %i pixels', (length) => {
    const samples = Uint16Array.from({ length }, (_, at) => [100, 120, 200][at % 3]).fill(60_000, -1);
    expect(levels(samples).slice(0, 3)).toEqual([0, 51, 255]);
  });

  it('shows a speck on a flat ground', () => {
    expect(levels(new Uint16Array(1000).fill(3, 0, 1)).slice(0, 2)).toEqual([255, 0]);
  });

  it('keeps 8-bit values, and shows single bits and labels', () => {
    expect(levels(Uint8Array.of(3, 90))).toEqual([3, 90]);
    expect(levels(Uint8Array.of(0, 1), {}, { bitsAllocated: 1, bitsStored: 1 })).toEqual([0, 255]);
    expect(levels(Uint8Array.of(0, 1, 5), { SegmentationType: 'LABELMAP', PixelPaddingValue: 0 })).toEqual([
      0, 51, 255,
    ]);
  });
});

describe('palettes', () => {
  const expected = [255, 0, 10, 255, 0, 10, 0, 128, 20, 0, 128, 20];

  it.each([
    ['16-bit entries', 16, [words(65_535, 0), words(0, 32_896), words(2570, 5140)]],
    ['packed 8-bit entries', 8, [Uint8Array.of(255, 0), Uint8Array.of(0, 128), Uint8Array.of(10, 20)]],
    ['8-bit entries in words', 8, [words(255, 0), words(0, 128), words(10, 20)]],
    ['8-bit entries declared as 16', 16, [words(255, 0), words(0, 128), words(10, 20)]],
  ])('reads %s', (_, bits, tables) => {
    expect(levels(Uint8Array.of(0, 5, 6, 200), palette([2, 5, bits], tables), INDEXED)).toEqual(expected);
  });

  it.each([
    [16, words(0, 1, 0, 0, 1, 2570, 1, 2, 7710, 0, 1, 65_535, 2, 2, 6, 0)],
    [8, Uint8Array.of(0, 1, 0, 0, 1, 10, 1, 2, 30, 0, 1, 255, 2, 2, 3, 0, 0, 0)],
  ])('expands discrete, linear and indirect segments of %i bits', (bits, segments) => {
    const rgb = levels(Uint8Array.of(0, 1, 2, 3, 4, 5, 6, 7), palette([8, 0, bits], [segments], 'Segmented'), INDEXED);
    expect(rgb.filter((_, at) => at % 3 === 0)).toEqual([0, 10, 20, 30, 255, 10, 20, 30]);
  });

  it.each([
    ['ends within', words(0, 9, 1)],
    ['starts with a linear', words(1, 2, 3)],
    ['unknown segment', words(7, 1, 0, 0)],
    ['neither discrete nor linear', words(2, 1, 0, 0)],
  ])('refuses segments: %s', (problem, segments) => {
    expect(() => levels(Uint8Array.of(0), palette([8, 0, 16], [segments], 'Segmented'), INDEXED)).toThrow(problem);
  });

  it('refuses an indexed image without one', () => {
    expect(() => levels(Uint8Array.of(0), {}, INDEXED)).toThrow('lacks its palette');
  });

  it('colours only the upper values by a supplemental one, in the frames that ask for it', () => {
    const frameType = (PixelPresentation) => ({ CTImageFrameTypeSequence: [{ PixelPresentation }] });
    const attributes = {
      ...window(128, 256),
      ...palette([1, 200, 16], [words(65_535), words(0), words(0)]),
      PixelPresentation: 'MIXED',
      PerFrameFunctionalGroupsSequence: [frameType('COLOR'), frameType('MONOCHROME')],
    };
    expect(levels(Uint16Array.of(199, 200), attributes, {}, 0)).toEqual([199, 199, 199, 255, 0, 0]);
    expect(levels(Uint16Array.of(199, 200), attributes, {}, 1)).toEqual([199, 200]);
  });
});

describe('colour', () => {
  it.each([
    ['8-bit RGB', Uint8Array.of(255, 51, 0), {}],
    ['12-bit RGB', Uint16Array.of(4095, 819, 0), { bitsStored: 12 }],
    ['32-bit RGB', Uint32Array.of(0xffffffff, 0x33333333, 0), {}],
    ['16-bit YBR_FULL', Uint16Array.of(27_288, 17_369, 60_048), { photometric: 'YBR_FULL' }],
  ])('scales %s, and ignores a window', (_, samples, format) => {
    const { channels, data } = render(samples, window(0, 2), { samplesPerPixel: 3, photometric: 'RGB', ...format });
    expect([channels, ...data]).toEqual([3, 255, 51, 0]);
  });

  it('refuses a retired model rather than show false colours', () => {
    expect(() => render(Uint8Array.of(1, 2, 3), {}, { samplesPerPixel: 3, photometric: 'HSV' })).toThrow(
      'Only RGB and YBR',
    );
  });
});

it.each([
  [{}, 1],
  [{ PixelAspectRatio: [4, 3] }, 4 / 3],
  [{ PixelSpacing: [0.5, 2] }, 0.25],
  [{ PixelSpacing: [0, 0], ImagerPixelSpacing: [2, 1] }, 2],
  [{ SharedFunctionalGroupsSequence: [{ PixelMeasuresSequence: [{ PixelSpacing: [3, 1] }] }] }, 3],
])('finds the shape of a pixel in %j', (attributes, aspect) => {
  expect(render(Uint8Array.of(0), attributes).aspect).toBe(aspect);
});
