import { deflateRawSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { BufferSource } from '../../../shared/dicom/byte-source.ts';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../shared/dicom/write/write-dicom.ts';
import { transcodeOnly } from '../../../shared/engine/transcode-only.ts';
import { encodeJpeg2000 } from '../../../shared/pixels/codecs/jpeg-2000.ts';
import { bytesOf } from '../../../shared/pixels/frames/frame.ts';
import { encoderFor } from '../../../shared/pixels/transcode/encoders.ts';
import { inMemory, prepare } from '../../support/engine.js';
import { encapsulatedImage, frameOf, insert, nativeImage, RGB, samplesOf, streamsOf } from '../../support/images.js';
import { PATIENT, UID_ROOT } from '../../support/objects.js';

const ANGIOGRAM = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.12.1', Modality: 'XA' };
const ALLOW = { burnedIn: 'allow' };
const VIDEO = '1.2.840.10008.1.2.4.102';
const [SURNAME] = PATIENT.PatientName.split('^');
const DAMAGED = { status: 'held', reason: 'damaged-pixels' };
const UNCHECKED = { status: 'held', reason: 'unchecked-pixels' };

const frames = [1, 2, 3].map((seed) => frameOf({ seed, noise: true }));
const [frame] = frames;
const samples = frames.map((each) => each.samples);
const ENCODERS = {
  deflatedFrames: (each) => deflateRawSync(bytesOf(each.samples)),
  encapsulatedUncompressed: (each) => bytesOf(each.samples),
};
const even = (bytes) => Buffer.concat([bytes, Buffer.alloc(bytes.length % 2)]);
const encode = async (name, each = frame) => (ENCODERS[name] ?? encoderFor(Syntax[name]).encode)(each);
const CODECS = ['jpegLossless', 'jpegLs', 'j2k', 'htj2k', 'rle', ...Object.keys(ENCODERS)];

const jpegOf = ({ samples: data, columns: width, rows: height, samplesPerPixel: channels }, options) =>
  sharp(data, { raw: { width, height, channels } })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .jpeg(options)
    .toBuffer();
const grey = frameOf({ bitsAllocated: 8, noise: true, rows: 64, columns: 72 });
const baseline = (streams, attributes) =>
  encapsulatedImage(grey, Syntax.jpegBaseline, streams.map(even), { ...ANGIOGRAM, ...attributes });

describe.each(['jpeg-ls', 'keep', 'explicit'])('under %s', (transferSyntax) => {
  const run = async (object, settings) => prepare(await dicomBytes(object), { transferSyntax, ...settings });
  const expectWhole = async (result, expected, note) => {
    expect(result.record?.notes ?? result).toContain(note);
    expect(await samplesOf(result)).toEqual(expected);
  };

  describe('frames that the header does not count', () => {
    test.each([
      ['no number', { NumberOfFrames: undefined }],
      ['zero', { NumberOfFrames: 0 }],
      ['a number that the frame times refute', { NumberOfFrames: 1, FrameTimeVector: [0, 40, 40] }],
    ])('are counted in native pixels with %s', async (_, attributes) => {
      const result = await run(nativeImage(frames, { ...ANGIOGRAM, ...attributes }));
      await expectWhole(result, samples, 'frame-count-corrected');
      expect([result.dataset.number(Tag.NumberOfFrames), result.record.frames]).toEqual([3, 3]);
    });

    test.each(CODECS)('are counted in %s', async (name) => {
      const streams = await Promise.all(frames.map((each) => encode(name, each).then(even)));
      for (const NumberOfFrames of [undefined, 2]) {
        const result = await run(encapsulatedImage(frame, Syntax[name], streams, { ...ANGIOGRAM, NumberOfFrames }));
        await expectWhole(result, samples, 'frame-count-corrected');
        expect(result.dataset.number(Tag.NumberOfFrames)).toBe(3);
      }
    });

    test.each([
      ['in a single-frame class', { NumberOfFrames: undefined }],
      ['against a stated number', { ...ANGIOGRAM, NumberOfFrames: 2 }],
      ['against the frame times', { ...ANGIOGRAM, NumberOfFrames: undefined, FrameTimeVector: [0, 40] }],
      ['against the functional groups', { ...ANGIOGRAM, NumberOfFrames: 1, PerFrameFunctionalGroupsSequence: [{}] }],
      ['past too few rows', { ...ANGIOGRAM, Rows: frame.rows - 1 }],
      ['past too few columns', { ...ANGIOGRAM, Columns: frame.columns - 1 }],
    ])('are held %s', async (_, attributes) => {
      expect(await run(nativeImage(frames, attributes), ALLOW)).toMatchObject(DAMAGED);
    });

    test.each(CODECS)('are held where they share a fragment of %s', async (name) => {
      const streams = await Promise.all(frames.map((each) => encode(name, each)));
      const source = encapsulatedImage(frame, Syntax[name], [even(Buffer.concat(streams))], ANGIOGRAM);
      expect(await run(source, ALLOW)).toMatchObject(DAMAGED);
    });

    test('are not seen in zeros after the last frame', async () => {
      const padded = Buffer.concat([bytesOf(frame.samples), Buffer.alloc(500)]);
      await expectWhole(await run(nativeImage([frame], {}, padded)), [frame.samples], 'hidden-data-removed');
    });
  });

  test.each(['rle', ...Object.keys(ENCODERS)])('rows of %s that the header leaves out are held', async (name) => {
    const source = encapsulatedImage(frame, Syntax[name], [even(await encode(name))], { Rows: frame.rows - 1 });
    expect(await run(source)).toMatchObject(DAMAGED);
  });

  describe.each([false, true])('values past Bits Stored, signed %s,', (signed) => {
    const flat = frameOf({ signed });
    const deep = { ...flat, samples: flat.samples.map((_, at) => 9 * at - (signed ? 5000 : 0)) };
    const shallow = { ...flat, samples: flat.samples.map((_, at) => at) };
    const TWELVE_BITS = { ...ANGIOGRAM, BitsStored: 12, HighBit: 11, NumberOfFrames: 2 };
    const compressed = async (name, second) => {
      const streams = await Promise.all([shallow, second].map((each) => encode(name, each).then(even)));
      return encapsulatedImage(flat, Syntax[name], streams, TWELVE_BITS);
    };

    test.each(['jpegLossless', 'jpegLs', 'j2k', 'htj2k'])('are kept from a later %s frame', async (name) => {
      const result = await run(await compressed(name, deep));
      await expectWhole(result, [shallow.samples, deep.samples], 'header-corrected');
      expect([Tag.BitsStored, Tag.HighBit].map((tag) => result.dataset.number(tag))).toEqual([16, 15]);
    });

    test('are held where they draw a figure', async () => {
      const marked = { ...flat, samples: shallow.samples.map((value, at) => value | (at % 5 ? 0 : 0x1000)) };
      expect(await run(await compressed('jpegLs', marked), ALLOW)).toMatchObject(DAMAGED);
    });

    test('are held in plain cells, which state no depth', async () => {
      expect(await run(nativeImage([shallow, deep], TWELVE_BITS))).toMatchObject(DAMAGED);
      expect(await run(await compressed('rle', deep))).toMatchObject(DAMAGED);
    });

    test('are not clamped in a lossy stream', async () => {
      const source = encapsulatedImage(flat, Syntax.j2kLossy, [even(await encodeJpeg2000(deep, 2))]);
      const expected = await samplesOf(source);
      source.dataset.assign({ BitsStored: 12, HighBit: 11 });
      await expectWhole(await run(source), expected, 'header-corrected');
    });
  });

  test('a stream deeper than its cells widens them', async () => {
    const source = encapsulatedImage(frameOf({ bitsAllocated: 8 }), Syntax.jpegLs, [even(await encode('jpegLs'))]);
    const result = await run(source);
    await expectWhole(result, [frame.samples], 'header-corrected');
    expect(result.dataset.number(Tag.BitsAllocated)).toBe(16);
  });

  test('grey levels under a header of one bit are held', async () => {
    const source = encapsulatedImage(grey, Syntax.jpegLs, [even(await encode('jpegLs', grey))]);
    source.dataset.assign({ BitsAllocated: 1, BitsStored: 1, HighBit: 0 });
    expect(await run(source)).toMatchObject(DAMAGED);
  });

  describe('a stream that lacks only its end marker', () => {
    test.each(['jpegLossless', 'jpegLs', 'j2k', 'htj2k'])('gets one in %s, of either parity', async (name) => {
      for (const seed of [1, 2, 3, 4, 5, 6]) {
        const each = frameOf({ seed, noise: true });
        const open = even((await encode(name, each)).subarray(0, -2));
        await expectWhole(await run(encapsulatedImage(each, Syntax[name], [open])), [each.samples], 'end-marker-added');
      }
    });

    test.each(['', PATIENT.PatientName])(
      'gets one in baseline JPEG, and loses the text "%s" after it',
      async (text) => {
        const jpeg = await jpegOf(grey);
        const result = await run(baseline([Buffer.concat([jpeg.subarray(0, -2), Buffer.from(text)])]));
        await expectWhole(result, await samplesOf(baseline([jpeg])), 'end-marker-added');
        expect(result.bytes.includes(SURNAME)).toBe(false);
        if (transferSyntax !== 'explicit') expect(await streamsOf(result)).toEqual([even(jpeg)]);
      },
    );
  });

  test('text between the last code of a JPEG and its end marker goes', async () => {
    const jpeg = await jpegOf(grey);
    const result = await run(baseline([insert(jpeg, jpeg.length - 2, Buffer.from('Hollowmere, ward 7'))]));
    expect(await samplesOf(result)).toEqual(await samplesOf(baseline([jpeg])));
    expect(result.bytes.includes('Hollowmere')).toBe(false);
  });

  describe('pixels that cannot be checked', async () => {
    const jpeg = await jpegOf(grey);
    const half = jpeg.subarray(0, jpeg.length >> 1);
    const other = await jpegOf(frameOf({ bitsAllocated: 8 }));
    const second = (stream) => baseline([jpeg, stream], { NumberOfFrames: 2 });
    const CASES = {
      video: (text) => encapsulatedImage(grey, VIDEO, [even(Buffer.concat([Buffer.alloc(5000, 0xa5), text]))]),
      'a newer syntax': (text) => encapsulatedImage(grey, '1.2.840.10008.1.2.4.250', [even(text)]),
      'half a JPEG': (text) => baseline([Buffer.concat([half, text])]),
      'half a later frame, closed': (text) => second(Buffer.concat([half, text, jpeg.subarray(-2)])),
      'a later frame with a hole': (text) => second(Buffer.concat([half, text, jpeg.subarray(-600)])),
      'a later frame with a part twice': (text) =>
        second(Buffer.concat([half, text, jpeg.subarray(half.length - 500)])),
      'a retired colour model': (text) => {
        const colour = frameOf({ ...RGB, photometric: 'HSV' });
        return nativeImage([colour], {}, even(Buffer.from(colour.samples).fill(text, 3000, 3000 + text.length)));
      },
    };

    test.each(Object.entries(CASES))('are held, or allowed and searched whole: %s', async (_, make) => {
      const harmless = make(Buffer.from('encoder 1.0'));
      for (const burnedIn of ['hold', 'redact']) expect(await run(harmless, { burnedIn })).toMatchObject(UNCHECKED);
      expect((await run(harmless, ALLOW)).record).toMatchObject({ renderable: false });
      for (const text of [SURNAME, `${UID_ROOT}.3.1`]) {
        expect(await run(make(Buffer.from(` ${text} `)), ALLOW)).toMatchObject({ reason: 'identity-in-data' });
      }
    });

    test.each(['Vantorre', 'SN-48213', 'Brindlewick Hospital'])(
      'are searched for %s, which the header loses',
      async (text) => {
        const named = {
          OperatorsName: 'Vantorre^Ilsabet',
          DeviceSerialNumber: 'SN-48213',
          InstitutionName: 'Brindlewick Hospital',
        };
        const source = encapsulatedImage(grey, VIDEO, [even(Buffer.from(`\xa9ART ${text}`))], named);
        expect(await run(source, ALLOW)).toMatchObject({ reason: 'identity-in-data' });
      },
    );

    test('include frames of different sizes', async () => {
      expect(await run(second(other))).toMatchObject(UNCHECKED);
    });

    test('are searched across the seams of their fragments', async () => {
      const pieces = ['..Marr', 'ow', 'gate..'].map((text) => Buffer.from(text));
      expect(await run(encapsulatedImage(grey, VIDEO, pieces), ALLOW)).toMatchObject({ reason: 'identity-in-data' });
    });
  });
});

test('a mask covers the frames that the header did not count', async () => {
  const source = nativeImage(frames, { ...ANGIOGRAM, NumberOfFrames: undefined });
  const masks = [{ boxes: [{ y: 0, height: 1 }] }];
  const released = await samplesOf(await prepare(await dicomBytes(source), { burnedIn: 'redact', masks }));
  expect(released.map((each) => new Set(each.subarray(0, frame.columns)).size)).toEqual([1, 1, 1]);
});

test('transcoding alone copies video and counts frames, but loses no sample either', async () => {
  const run = async (object) =>
    transcodeOnly(new BufferSource(await dicomBytes(object)), { transferSyntax: 'jpeg-ls' }, inMemory, 'a');
  expect((await run(encapsulatedImage(grey, VIDEO, [Buffer.from('film')]))).notes).toEqual(['stream-not-inspected']);
  const uncounted = { NumberOfFrames: undefined };
  expect((await run(nativeImage(frames, { ...ANGIOGRAM, ...uncounted }))).notes).toEqual(['frame-count-corrected']);
  expect(await run(nativeImage(frames, uncounted))).toMatchObject(DAMAGED);
});
