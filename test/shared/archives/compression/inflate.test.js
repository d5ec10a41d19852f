import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inflate64 } from '../../../../shared/archives/compression/inflate-piece.ts';
import { StreamIndexes } from '../../../../shared/archives/compression/seekable-stream.ts';
import { NestedSource } from '../../../../shared/archives/nested-source.ts';
import { BufferSource, concatenate } from '../../../../shared/dicom/byte-source.ts';
import { DicomError } from '../../../../shared/dicom/errors.ts';
import { noise } from '../../../support/tar.js';

const placeIn = (packed, layers) =>
  new NestedSource(new BufferSource(packed), { indexes: new StreamIndexes(), key: '' }).enter(layers);

/** Frequencies that fall by halves give codes of up to 15 bits. */
const skewed = (length) => {
  const random = noise(length * 4, 9);
  return Buffer.alloc(length).map((_, at) => Math.clz32(Math.imul(random.readUInt32LE(at * 4), 0x9e3779b1)));
};
const CONTENT = Buffer.concat([noise(1_200_000), Buffer.alloc(700_000), skewed(600_000), gzipSync(noise(400_000))]);

const { Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE } = constants;
test.each([
  { level: 0 },
  { level: 1 },
  { level: 9 },
  ...[Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE].map((strategy) => ({ strategy })),
])('what zlib deflates with %j is read whole, and from saved positions by another reader', async (options) => {
  const packed = deflateRawSync(CONTENT, options);
  const place = placeIn(packed, [{ kind: 'deflate', bytes: CONTENT.length }]);
  expect((await place.source.read(0, CONTENT.length)).equals(CONTENT)).toBe(true);
  for (const offset of [2_400_000, 1_400_000, 2_000_001]) {
    const layers = JSON.parse(JSON.stringify(place.layersFor(offset)));
    const spoilt = Buffer.from(packed).fill(0xff, 0, Math.floor(layers[0].from.bit / 8));
    const read = await placeIn(spoilt, layers).source.read(offset, 300_000);
    expect(read.equals(CONTENT.subarray(offset, offset + 300_000))).toBe(true);
  }
});

test('a gzip file of many streams, some empty and some with every optional field, is read as one', async () => {
  const fields = Buffer.from('\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x02\0\0\0name\0comment\0cc', 'latin1');
  const parts = [noise(70_000, 1), Buffer.alloc(0), noise(400_000, 2), Buffer.from('end')];
  const packed = Buffer.concat(
    parts.flatMap((part, at) => (at === 2 ? [fields, gzipSync(part).subarray(10)] : gzipSync(part))),
  );
  const whole = Buffer.concat(parts);
  const { source } = placeIn(packed, [{ kind: 'gzip', bytes: whole.length }]);
  expect((await source.read(0, whole.length)).equals(whole)).toBe(true);
});

test('Deflate64 has matches of up to 65,538 bytes, from up to 65,536 back', async () => {
  const low = (value, width) => [...value.toString(2).padStart(width, '0')].reverse().join('');
  const match = (length, code, extra) => `11000101${low(length - 3, 16)}${code}${low(extra, 14)}`;
  const start = noise(65_535);
  // A stored block, and then a last one with the fixed codes: "0", two matches, and its end.
  const bits = `110${'01100000'}${match(65_538, '11111', 16_383)}${match(300, '11110', 0)}0000000`;
  const coded = bits.match(/.{1,8}/g).map((byte) => Number.parseInt([...byte].reverse().join(''), 2));
  const packed = Buffer.concat([Buffer.from([0, 255, 255, 0, 0]), start, Buffer.from(coded)]);
  const first = Buffer.alloc(65_536 + 65_538, Buffer.concat([start, Buffer.from('0')]));
  const expected = Buffer.concat([first, first.subarray(-32_769).subarray(0, 300)]);
  expect((await concatenate(inflate64(new BufferSource(packed)))).equals(expected)).toBe(true);
});

test('a spoilt or cut stream gives bytes or a named fault, and never another error', async () => {
  const packed = deflateRawSync(Buffer.concat([skewed(3000), noise(3000)]));
  const place = fc.nat(packed.length - 1);
  await fc.assert(
    fc.asyncProperty(fc.oneof(fc.nat(80), place), fc.nat(255), place, async (at, byte, cut) => {
      const faultOf = (bytes) => concatenate(inflate64(new BufferSource(bytes))).catch((error) => error);
      const spoilt = await faultOf(Buffer.from(packed).fill(byte, at, at + 1));
      expect(spoilt instanceof DicomError || spoilt instanceof Buffer).toBe(true);
      expect(await faultOf(packed.subarray(0, cut))).toBeInstanceOf(DicomError);
    }),
    { numRuns: 500, seed: 1 },
  );
});
