import { deflateRawSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { ByteRange } from '../../../../shared/dicom/byte-source.ts';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { boxBytes } from '../../../../shared/pixels/codestreams/boxes.ts';
import { JP2_SIGNATURE } from '../../../../shared/pixels/codestreams/jp2.ts';
import { joinSegments, segmentsOf } from '../../../../shared/pixels/codestreams/rle.ts';
import { bytesOf } from '../../../../shared/pixels/frames/frame.ts';
import { declaresEmbeddedOverlay } from '../../../../shared/pixels/frames/unused-bits.ts';
import { encoderFor } from '../../../../shared/pixels/transcode/encoders.ts';
import { transcode } from '../../../../shared/pixels/transcode/transcode.ts';
import {
  convert,
  encapsulatedImage,
  frameOf,
  insert,
  nativeImage,
  RGB,
  samplesOf,
  segment,
  streamsOf,
} from '../../../support/images.js';

const NAME = 'Hollowmere';
const TEXT = Buffer.from(NAME);
const frame = frameOf();
const encode = (syntax, input = frame) => encoderFor(syntax).encode(input);
const box = (type, ...parts) => boxBytes({ type, content: Buffer.concat(parts) });
const tileAt = (stream) => stream.indexOf(Buffer.of(0xff, 0x90, 0, 10));

function commentInTilePart(stream) {
  const comment = segment(0x64, `\0\x01${NAME}`);
  const at = tileAt(stream);
  const result = insert(stream, at + 12, comment);
  result.writeUInt32BE(stream.readUInt32BE(at + 6) + comment.length, at + 6);
  return result;
}

function openEndedTile(stream) {
  const result = Buffer.concat([stream, TEXT]);
  result.writeUInt32BE(0, tileAt(stream) + 6);
  return result;
}

const afterEnd = (stream) => [Buffer.concat([stream, TEXT])];
const JPEG_PLACES = {
  'a comment': (stream) => [insert(stream, 2, segment(0xfe, NAME))],
  'an Exif segment with an end marker in it': (stream) => [insert(stream, 2, segment(0xe1, `Exif\xff\xd9${NAME}`))],
  'a JFIF thumbnail': (stream) => [insert(stream, 2, segment(0xe0, `JFIF\0\x01\x01\0\0\x01\0\x01\x02\x02${NAME}..`))],
  'a SPIFF header': (stream) => [
    insert(stream, 2, segment(0xe8, `SPIFF\0${NAME}`), segment(0xe8, '\0\0\0\x01\xff\xd8')),
  ],
  'the gap between segments': (stream) => [insert(stream, 2, segment(0xfe, ''), TEXT)],
  'a comment after the scan': (stream) => [insert(stream, stream.length - 2, segment(0xfe, NAME))],
};
const JPEG_2000_PLACES = {
  'a comment': (stream) => [insert(stream, tileAt(stream), segment(0x64, `\0\x01${NAME}`))],
  'a tile-part header': (stream) => [commentInTilePart(stream)],
  'the bytes after a tile-part of open length': (stream) => [openEndedTile(stream)],
  'JP2 boxes': (stream) => [Buffer.concat([JP2_SIGNATURE, box('xml ', TEXT), box('jp2c', stream), box('uuid', TEXT)])],
};
const PLACES = {
  jpegLossless: JPEG_PLACES,
  jpegLs: JPEG_PLACES,
  j2k: JPEG_2000_PLACES,
  htj2k: JPEG_2000_PLACES,
  jpegXl: {
    'an Exif box': (stream) => [
      Buffer.concat([box('JXL ', Buffer.of(13, 10, 0x87, 10)), box('Exif', TEXT), box('jxlc', stream)]),
    ],
  },
  rle: {
    'the unused offsets': (stream) => [Buffer.from(stream).fill(TEXT, 20, 64)],
    'the end of a segment': (stream) => [joinSegments(segmentsOf(stream).map((runs) => Buffer.concat([runs, TEXT])))],
  },
};

describe.each(['keep', 'jpeg-ls', 'explicit'])('under %s', (target) => {
  const expectClean = async (source, samples = frame.samples) => {
    const result = await convert(source, target);
    expect(result.bytes.includes(NAME)).toBe(false);
    expect(await samplesOf(result)).toEqual([samples]);
    return result;
  };

  describe.each(Object.entries(PLACES))('%s', (name, places) => {
    const all = { ...places, 'the bytes after its end': afterEnd, 'a surplus fragment': (stream) => [stream, TEXT] };
    test.each(Object.entries(all))('loses text in %s', async (_place, hide) => {
      await expectClean(encapsulatedImage(frame, Syntax[name], hide(await encode(Syntax[name]))));
    });
  });

  test('a deflated frame loses text inside and after its stream', async () => {
    for (const inside of [TEXT, Buffer.alloc(0)]) {
      const stream = deflateRawSync(Buffer.concat([bytesOf(frame.samples), inside]), { level: 0 });
      await expectClean(encapsulatedImage(frame, Syntax.deflatedFrames, afterEnd(stream)));
    }
  });

  test('native pixels lose surplus bytes', async () => {
    const { notes } = await expectClean(nativeImage([frame], {}, Buffer.concat([bytesOf(frame.samples), TEXT])));
    expect(notes).toEqual(['hidden-data-removed']);
  });

  describe.each([false, true])('an undeclared overlay, signed %s,', (signed) => {
    const clean = frameOf({ bitsStored: 12, signed });
    const last = clean.samples.length - 1;
    const marked = { ...clean, samples: clean.samples.map((value, at) => (at === last ? value ^ 0x4000 : value)) };
    const expectCleared = async (source, options) => {
      const result = await convert(source, target, options);
      expect(result.notes).toEqual(['unused-bits-cleared']);
      expect(await samplesOf(result)).toEqual([clean.samples, clean.samples]);
      expect((await convert(result, 'explicit')).notes).toEqual([]);
    };

    test('goes from the last sample of native pixels', () => expectCleared(nativeImage([clean, marked])));

    const compressed = async (syntax) => {
      const streams = await Promise.all([clean, marked].map((each) => encode(syntax, { ...each, bitsStored: 16 })));
      return encapsulatedImage(clean, syntax, streams, { NumberOfFrames: 2 });
    };

    test('goes from a later RLE frame', async () => expectCleared(await compressed(Syntax.rle)));

    test.each(['jpegLossless', 'jpegLs', 'j2k'])('in a later %s frame goes only once it is declared', async (name) => {
      const source = await compressed(Syntax[name]);
      await expect(convert(source, target)).rejects.toMatchObject({ fault: 'damaged-pixels' });
      await expectCleared(source, { embeddedOverlay: true });
    });
  });

  test('a stream that cannot be followed is held', async () => {
    const source = encapsulatedImage(frame, Syntax.jpegBaseline, [TEXT]);
    await expect(convert(source, target)).rejects.toThrow('cannot be checked for hidden text');
  });

  test('a declared overlay in a stream that does not decode is held', async () => {
    const cut = (await encode(Syntax.jpegLs)).subarray(0, 80);
    const source = encapsulatedImage(frameOf({ bitsStored: 12 }), Syntax.jpegLs, [cut]);
    await expect(convert(source, target, { embeddedOverlay: true })).rejects.toThrow('may hold an overlay');
  });
});

test('clean native pixels pass as one range, with either filling of a signed value', async () => {
  const signed = frameOf({ bitsStored: 12, signed: true });
  for (const samples of [signed.samples, signed.samples.map((value) => value & 0xfff)]) {
    const source = nativeImage([{ ...signed, samples }]);
    const { object, notes } = await transcode(source, { transferSyntax: 'keep' }, async (result) => result);
    expect(object.pixels.chunks).toEqual([expect.any(ByteRange)]);
    expect(notes).toEqual([]);
    expect(await samplesOf(source)).toEqual([signed.samples]);
  }
});

test.each([0, 1])('an Adobe segment with transform %i still decides the colours', async (transform) => {
  const colour = frameOf(RGB);
  const raw = { width: colour.columns, height: colour.rows, channels: 3 };
  const jpeg = await sharp(colour.samples, { raw }).jpeg({ chromaSubsampling: '4:4:4' }).toBuffer();
  const stream = insert(jpeg, 2, segment(0xee, `Adobe\0\x64abcd${String.fromCharCode(transform)}${NAME}`));
  const source = encapsulatedImage(colour, Syntax.jpegBaseline, [stream]);
  const [kept] = await streamsOf(await convert(source, 'keep'));
  const expected = await sharp(stream).raw().toBuffer();
  expect(kept.includes(NAME) || kept.includes('abcd')).toBe(false);
  expect((await sharp(kept).raw().toBuffer()).equals(expected)).toBe(true);
  const [decoded] = await samplesOf(await convert(source, 'explicit'));
  expect(Math.max(...expected.map((value, index) => Math.abs(value - decoded[index])))).toBeLessThanOrEqual(2);
});

test('only an overlay without data of its own is embedded', () => {
  const overlay = (bits, position) => new Dataset().set(0x60020100, bits, 'US').set(0x60020102, position, 'US');
  expect(declaresEmbeddedOverlay(overlay(16, 12))).toBe(true);
  expect(declaresEmbeddedOverlay(overlay(1, 0))).toBe(false);
  expect(declaresEmbeddedOverlay(overlay(16, 12).set(0x60023000, Buffer.alloc(2), 'OW'))).toBe(false);
});
