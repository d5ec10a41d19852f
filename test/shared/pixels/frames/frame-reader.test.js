import { describe, expect, test } from 'vitest';
import { BufferSource } from '../../../../shared/dicom/byte-source.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { bytesOf } from '../../../../shared/pixels/frames/frame.ts';
import { openFrames } from '../../../../shared/pixels/frames/frame-reader.ts';
import { encoderFor } from '../../../../shared/pixels/transcode/encoders.ts';
import { convert, encapsulatedImage, frameOf, nativeImage, RGB, samplesOf } from '../../../support/images.js';

const valuesOf = async (object) => (await samplesOf(object)).map((samples) => [...samples]);
const tiny = (format, bytes, attributes) =>
  nativeImage([frameOf({ rows: 1, columns: 2, ...format })], attributes, Buffer.from(bytes));

describe('native frames', () => {
  test('are read without the other frames', async () => {
    const frames = [1, 2, 3].map((seed) => frameOf({ seed }));
    const object = nativeImage(frames);
    const inner = object.pixels.bytes;
    const reads = [];
    const read = (offset, length) => reads.push([offset, length]) && inner.read(offset, length);
    object.pixels.bytes = { size: inner.size, read };
    expect((await (await openFrames(object)).read(1)).samples).toEqual(frames[1].samples);
    expect(reads).toEqual([[inner.size / 3, inner.size / 3]]);
  });

  test('come interleaved from planes', async () => {
    expect(await valuesOf(tiny(RGB, [1, 2, 3, 4, 5, 6], { PlanarConfiguration: 1 }))).toEqual([[1, 3, 5, 2, 4, 6]]);
  });

  test('come at full resolution from YBR_FULL_422, unless they are at it already', async () => {
    const format = { ...RGB, photometric: 'YBR_FULL_422' };
    expect(await valuesOf(tiny(format, [1, 2, 8, 9]))).toEqual([[1, 8, 9, 2, 8, 9]]);
    const result = await convert(tiny(format, [1, 2, 3, 4, 5, 6]), 'keep');
    expect(await valuesOf(result)).toEqual([[1, 2, 3, 4, 5, 6]]);
    expect(result.dataset.string(Tag.PhotometricInterpretation)).toBe('YBR_FULL');
  });

  test('of one bit need not start on a byte', async () => {
    const object = tiny({ bitsAllocated: 1, columns: 5 }, [0b01100001, 0b10], { NumberOfFrames: 2 });
    expect((await valuesOf(object)).map((bits) => bits.join(''))).toEqual(['10000', '11001']);
  });

  test('are taken from below High Bit', async () => {
    expect(await valuesOf(tiny({ bitsStored: 12 }, [0x10, 0, 0xf0, 0xff], { HighBit: 15 }))).toEqual([[1, 4095]]);
  });

  test.each([
    ['bytes in words', { bitsAllocated: 8, columns: 3 }, [2, 1, 99, 3], [1, 2, 3]],
    ['16 bits', {}, [1, 2, 0, 3], [258, 3]],
    ['32 bits', { bitsAllocated: 32, columns: 1 }, [1, 0, 0, 2], [16777218]],
  ])('in big endian give their values: %s', async (_name, format, bytes, values) => {
    const object = { ...tiny(format, bytes), transferSyntax: Syntax.bigEndian };
    object.pixels.vr = 'OW';
    for (const target of ['keep', 'explicit', 'rle']) {
      expect(await valuesOf(await convert(object, target))).toEqual([values]);
    }
  });

  test('can be floats', async () => {
    const samples = Float32Array.of(-1.5, 2.25);
    const pixels = { kind: 'native', tag: Tag.FloatPixelData, vr: 'OF', bytes: new BufferSource(bytesOf(samples)) };
    expect(await samplesOf(await convert({ ...tiny({}, []), pixels }, 'jpeg-ls'))).toEqual([samples]);
  });
});

describe('frames in several fragments', async () => {
  const frames = [1, 2, 3].map((seed) => frameOf({ seed }));
  const streams = await Promise.all(frames.map(encoderFor(Syntax.jpegLs).encode));
  const fragments = streams.flatMap((stream) => [stream.subarray(0, 40), stream.subarray(40)]);
  const offsets = [0, streams[0].length + 16, streams[0].length + streams[1].length + 32];
  const image = (count, table) =>
    encapsulatedImage(frames[0], Syntax.jpegLs, fragments, { NumberOfFrames: count }, table);

  test.each([
    ['no table', []],
    ['a true table', offsets],
    ['a table that points between fragments', [0, 10, 20]],
    ['a table that points at the wrong fragments', [0, 48, offsets[1]]],
  ])('are found with %s', async (_name, table) => {
    const expected = frames.map(({ samples }) => samples);
    expect(await samplesOf(image(3, table))).toEqual(expected);
    const kept = await convert(image(3, table), 'keep');
    expect(await samplesOf(kept)).toEqual(expected);
    expect(kept.pixels.offsetTable).toHaveLength(3);
  });

  test('lose those beyond the declared number', async () => {
    const kept = await convert(image(2), 'keep');
    expect(await samplesOf(kept)).toEqual([frames[0].samples, frames[1].samples]);
    expect(kept.bytes.includes(streams[2].subarray(40))).toBe(false);
  });

  test.each([4, 6])('are held where %i are declared', async (count) => {
    await expect(convert(image(count), 'keep')).rejects.toMatchObject({ name: 'DicomError' });
  });

  test('get a true extended table where they are kept, and none where they are not', async () => {
    const source = image(3);
    source.dataset.set(Tag.ExtendedOffsetTable, Buffer.alloc(24));
    const { dataset, pixels } = await convert(source, 'keep');
    expect(pixels.offsetTable).toEqual([]);
    expect(Number(dataset.get(Tag.ExtendedOffsetTable).bytes.readBigUInt64LE(8))).toBe(pixels.fragments[0].size + 8);
    expect((await convert(source, 'rle')).dataset.has(Tag.ExtendedOffsetTable)).toBe(false);
  });
});

test.each(['j2k', 'htj2k'])('signed bytes in %s keep their negative values', async (name) => {
  const unsigned = frameOf({ bitsAllocated: 8 });
  const stream = await encoderFor(Syntax[name]).encode(unsigned);
  // With the sign bit of its component set, the same stream decodes without the level shift.
  stream[42] |= 0x80;
  const source = encapsulatedImage({ ...unsigned, signed: true }, Syntax[name], [stream]);
  expect(await samplesOf(source)).toEqual([Int8Array.from(unsigned.samples, (value) => value - 128)]);
});

describe('where header and stream disagree', () => {
  const mismatched = async (actual, stated, syntax) =>
    encapsulatedImage(frameOf(stated), syntax, [await encoderFor(syntax).encode(actual)]);

  test.each(['keep', 'explicit'])('the stream gives the size, under %s', async (target) => {
    const actual = frameOf();
    const result = await convert(await mismatched(actual, { rows: 5 }, Syntax.jpegLs), target);
    expect(result.dataset.number(Tag.Rows)).toBe(actual.rows);
    expect(result.notes).toEqual(['header-corrected']);
    expect(await samplesOf(result)).toEqual([actual.samples]);
  });

  test.each([
    [{ bitsAllocated: 8 }, {}],
    [{ bitsStored: 12 }, { bitsAllocated: 8 }],
  ])('every value of %o survives a header of %o', async (format, stated) => {
    const actual = frameOf(format);
    const result = await convert(await mismatched(actual, stated, Syntax.jpegLossless), 'explicit');
    expect(await valuesOf(result)).toEqual([[...actual.samples]]);
  });

  test('the header gives the sign', async () => {
    const signed = frameOf({ bitsStored: 13, signed: true });
    const actual = { ...signed, signed: false, samples: Uint16Array.from(signed.samples, (value) => value & 0x1fff) };
    const source = await mismatched(actual, { bitsStored: 13, signed: true }, Syntax.j2k);
    expect(await samplesOf(source)).toEqual([signed.samples]);
  });
});

test('12-bit JPEG XL is not stretched to 16 bits', async () => {
  const frame = frameOf({ bitsStored: 12, rows: 8, columns: 8 });
  // That frame, coded by cjxl: the encoder at hand writes whole cells only.
  const stream = Buffer.from('/wpBYFBcCAgCAQB8AEsoNCb+RkFBklizBQiYz+7/8wfx9QMEIAABCEAAAgA=', 'base64');
  expect(await samplesOf(encapsulatedImage(frame, Syntax.jpegXl, [stream]))).toEqual([frame.samples]);
});
