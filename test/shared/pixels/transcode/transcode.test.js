import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { wholeOf } from '../../../../shared/dicom/byte-source.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import { encoderFor } from '../../../../shared/pixels/transcode/encoders.ts';
import { isTransferSyntaxChoice } from '../../../../shared/pixels/transcode/targets.ts';
import { transcode } from '../../../../shared/pixels/transcode/transcode.ts';
import {
  convert,
  encapsulatedImage,
  frameOf,
  nativeImage,
  RGB,
  samplesOf,
  streamsOf,
} from '../../../support/images.js';
import { ctHeader } from '../../../support/objects.js';

const frame = frameOf({ noise: true });
const encode = (syntax, input = frame) => encoderFor(syntax).encode(input);

test('a choice is a lossless target, by name or UID', () => {
  expect(['keep', 'jpeg-ls', Syntax.rle].map(isTransferSyntaxChoice)).toEqual([true, true, true]);
  expect(['constructor', Syntax.bigEndian, ''].map(isTransferSyntaxChoice)).toEqual([false, false, false]);
});

test('an object without pixels takes a native target only', async () => {
  const source = { dataset: ctHeader(), transferSyntax: Syntax.implicit };
  expect(await convert(source, 'explicit')).toMatchObject({ transferSyntax: Syntax.explicit, renderable: false });
  expect(await convert(source, 'jpeg-ls')).toMatchObject({ transferSyntax: Syntax.implicit, notes: [] });
});

test('the source is not changed', async () => {
  const source = nativeImage([frameOf({ ...RGB, noise: true })], { PlanarConfiguration: 1, BitsStored: 7, HighBit: 6 });
  const before = await dicomBytes(source);
  const options = { embeddedOverlay: true };
  expect((await convert(source, 'j2k', options)).dataset.string(Tag.PhotometricInterpretation)).toBe('YBR_RCT');
  await convert(source, 'keep', options);
  expect((await dicomBytes(source)).equals(before)).toBe(true);
});

describe('a baseline JPEG in YBR_FULL_422', async () => {
  const colour = frameOf({ ...RGB, photometric: 'YBR_FULL_422' });
  const create = { width: colour.columns, height: colour.rows, channels: 3, background: { r: 200, g: 40, b: 90 } };
  const source = encapsulatedImage(colour, Syntax.jpegBaseline, [await sharp({ create }).jpeg().toBuffer()]);

  test('keeps its stream by default', async () => {
    const expected = { transferSyntax: Syntax.jpegBaseline, notes: ['lossy-stream-kept'], renderable: true };
    expect(await convert(source, 'jpeg-ls')).toMatchObject(expected);
  });

  test.each([
    ['explicit', 'RGB'],
    ['j2k', 'YBR_RCT'],
  ])('becomes %s in %s, marked as lossy', async (target, photometric) => {
    const result = await convert(source, target);
    expect(result.dataset.string(Tag.PhotometricInterpretation)).toBe(photometric);
    expect(result.dataset.string(Tag.LossyImageCompression)).toBe('01');
    const [samples] = await samplesOf(result);
    for (const [at, value] of [200, 40, 90].entries()) expect(Math.abs(samples[at] - value)).toBeLessThanOrEqual(3);
  });
});

test('an ultrasound in YBR_FULL stays RLE, the one lossless syntax that its IOD allows it', async () => {
  const colour = frameOf({ ...RGB, photometric: 'YBR_FULL' });
  const ultrasound = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.6.1' };
  const source = encapsulatedImage(colour, Syntax.rle, [await encode(Syntax.rle, colour)], ultrasound);
  const expected = { transferSyntax: Syntax.rle, notes: ['format-not-supported-by-target'] };
  expect(await convert(source, 'jpeg-ls')).toMatchObject(expected);
});

test('one-bit frames are packed without padding between them', async () => {
  const fragments = [Buffer.of(0b00001, 0), Buffer.of(0b10011, 0)];
  const bits = frameOf({ bitsAllocated: 1, rows: 1, columns: 5 });
  const source = encapsulatedImage(bits, Syntax.encapsulatedUncompressed, fragments, { NumberOfFrames: 2 });
  expect([...(await (await convert(source, 'explicit')).pixels.bytes.read(0, 2))]).toEqual([0b01100001, 0b10]);
});

test('video keeps its stream, with a note, where that is allowed', async () => {
  const source = encapsulatedImage(frame, '1.2.840.10008.1.2.4.102', [Buffer.from('film')]);
  const result = await convert(source, 'jpeg-ls', { allowsUnchecked: true });
  expect(result).toMatchObject({ notes: ['stream-not-inspected'], renderable: false });
  expect(await streamsOf(result)).toEqual([Buffer.from('film')]);
});

describe('a later frame that does not decode', () => {
  const half = (stream) => stream.subarray(0, (stream.length >> 2) * 2);
  const halfWithEnd = (stream) => Buffer.concat([half(stream), Buffer.of(0xff, 0xd9)]);
  const cases = ['jpegLossless', 'jpegLs', 'j2k', 'htj2k'].flatMap((name) => [
    [name, 'cut', half],
    [name, 'cut and closed', halfWithEnd],
  ]);

  test.each([...cases, ['rle', 'cut', half]])(
    'is refused or copied, in silence: %s, %s',
    async (name, _how, damage) => {
      const spies = ['log', 'info', 'warn', 'error'].map((method) => vi.spyOn(console, method));
      const stream = await encode(Syntax[name]);
      const image = (second) => encapsulatedImage(frame, Syntax[name], [stream, second], { NumberOfFrames: 2 });
      for (const target of ['keep', 'explicit']) {
        await expect(convert(image(damage(stream)), target)).rejects.toMatchObject({ fault: 'unchecked-pixels' });
      }
      const result = await convert(image(damage(stream)), 'explicit', { allowsUnchecked: true });
      expect(result).toMatchObject({ transferSyntax: Syntax[name], renderable: false });
      expect(result.notes).toContain('undecodable');
      expect(await samplesOf(await convert(image(stream), 'explicit'))).toEqual([frame.samples, frame.samples]);
      for (const spy of spies) expect(spy).not.toHaveBeenCalled();
    },
  );
});

describe('is held:', () => {
  test.each([
    ['pixel data that is too short', { NumberOfFrames: 2 }, 'truncated'],
    ['a frame over the limit', { Rows: 65535, Columns: 65535 }, 'limit-exceeded'],
    ['pixel data without a size', { Rows: undefined }, 'malformed'],
  ])('%s', async (_name, attributes, fault) => {
    await expect(convert(nativeImage([frame], attributes), 'keep')).rejects.toMatchObject({ fault });
  });
});

describe('does not fall back on', () => {
  const outage = new Error('outage');

  test('a failed write', async () => {
    const write = vi.fn(() => Promise.reject(outage));
    await expect(transcode(nativeImage([frame]), { transferSyntax: 'jpeg-ls' }, write)).rejects.toBe(outage);
    expect(write).toHaveBeenCalledTimes(1);
  });

  test('a failed read', async () => {
    const source = encapsulatedImage(frame, Syntax.rle, [await encode(Syntax.rle)], { NumberOfFrames: 2 });
    const read = vi.fn(() => Promise.reject(outage));
    source.pixels.fragments.push(wholeOf({ size: 100, read }));
    await expect(convert(source, 'jpeg-ls')).rejects.toBe(outage);
    expect(read).toHaveBeenCalledTimes(1);
  });
});

test('an image without Pixel Representation stays explicit where a VR depends on it', async () => {
  const source = nativeImage([frameOf()], { RealWorldValueMappingSequence: [{ RealWorldValueLastValueMapped: 9 }] });
  expect((await convert(source, 'implicit')).transferSyntax).toBe(Syntax.implicit);
  source.dataset.delete(Tag.PixelRepresentation);
  const result = await convert(source, 'implicit');
  expect([result.transferSyntax, result.notes]).toEqual([Syntax.explicit, ['format-not-supported-by-target']]);
});
