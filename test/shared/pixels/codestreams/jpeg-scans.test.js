import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { encodeJpegLossless } from '../../../../shared/pixels/codecs/jpeg.ts';
import { inspectJpeg } from '../../../../shared/pixels/codestreams/jpeg.ts';
import { checkScans } from '../../../../shared/pixels/codestreams/jpeg-scans.ts';
import { frameOf, insert, RGB, segment } from '../../../support/images.js';

const check = (bytes) => checkScans(inspectJpeg(bytes));
const jpegOf = (format, options) => {
  const { samples, columns: width, rows: height } = frameOf({ ...RGB, noise: true, ...format });
  return sharp(samples, { raw: { width, height, channels: 3 } })
    .jpeg(options)
    .toBuffer();
};
const startOfData = (jpeg) => {
  const scan = jpeg.indexOf(Buffer.of(0xff, 0xda));
  return scan + 2 + jpeg.readUInt16BE(scan + 2);
};

describe.each([
  ['subsampled', (seed) => jpegOf({ seed })],
  ['at full resolution', (seed) => jpegOf({ seed }, { chromaSubsampling: '4:4:4', quality: 100 })],
  ['with the standard tables', (seed) => jpegOf({ seed, noise: false }, { optimiseCoding: false })],
  ['lossless', (seed) => encodeJpegLossless(frameOf({ seed, noise: true }))],
  ['lossless in colour', (seed) => encodeJpegLossless(frameOf({ seed, ...RGB }))],
])('a JPEG, %s,', (_, encode) => {
  test('ends where its encoder ended it, whatever text follows', async () => {
    for (let seed = 1; seed <= 60; seed++) {
      const { bytes } = inspectJpeg(await encode(seed));
      for (const source of [bytes, Buffer.concat([bytes.subarray(0, -2), Buffer.from('Hollowmere^Ada')])]) {
        const stream = check(source);
        expect([stream.accountedBy, stream.bytes.equals(bytes)], `seed ${seed}`).toEqual(['codes', true]);
      }
    }
  });

  test('is incomplete when cut at any byte of its data', async () => {
    const jpeg = await encode(1);
    // The last byte can be only the zero that is stuffed after 0xFF.
    for (let cut = startOfData(jpeg); cut < jpeg.length - 3; cut++) {
      expect(check(jpeg.subarray(0, cut)).complete, `cut at ${cut}`).toBe(false);
    }
  });
});

describe('restart intervals', async () => {
  // Each interval starts afresh, so one unit's data can be repeated to make a taller image.
  const unit = await jpegOf({ rows: 16, columns: 16 });
  const data = unit.subarray(startOfData(unit), -2);
  const head = insert(unit.subarray(0, startOfData(unit)), 2, segment(0xdd, '\0\x01'));
  head.writeUInt16BE(48, head.indexOf(Buffer.of(0xff, 0xc0)) + 5);
  const withMarkers = (...markers) =>
    Buffer.concat([head, data, ...markers.flatMap((marker) => [Buffer.of(0xff, marker), data]), unit.subarray(-2)]);

  test('are followed', async () => {
    const jpeg = withMarkers(0xd0, 0xd1);
    expect((await sharp(jpeg).raw().toBuffer()).length).toBe(16 * 48 * 3);
    expect(check(jpeg)).toMatchObject({ accountedBy: 'codes', bytes: jpeg });
  });

  test.each([
    ['too few', [0xd0]],
    ['out of turn', [0xd0, 0xd2]],
    ['too many', [0xd0, 0xd1, 0xd2]],
  ])('make the stream incomplete where they are %s', (_, markers) => {
    expect(check(withMarkers(...markers)).complete).toBe(false);
  });
});

test('a progressive JPEG is left to the decoder, and needs its end marker', async () => {
  const jpeg = await jpegOf({}, { progressive: true });
  expect([check(jpeg).complete, check(jpeg).accountedBy]).toEqual([true, undefined]);
  expect(check(jpeg.subarray(0, -2)).complete).toBe(false);
});
