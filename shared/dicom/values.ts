import { type CharacterSet, isPlainAscii } from './character-sets/character-set.ts';
import { LOCALISED_VRS, SINGLE_VALUED_VRS, STRING_VRS, type Vr, wordSize } from './vr.ts';

/** As much of an element as decoding its value takes. */
interface Encoded {
  readonly vr: Vr;
  readonly buffer: Buffer;
  readonly start: number;
  readonly length: number;
  readonly bulk: unknown;
  readonly bytes: Buffer;
  readonly latin1: string;
}

interface NumberFormat {
  read(bytes: Buffer, offset: number): number;
  write(bytes: Buffer, value: number, offset: number): void;
}

const UINT8: NumberFormat = { read: (b, at) => b.readUInt8(at), write: (b, v, at) => b.writeUInt8(v, at) };
const UINT16: NumberFormat = { read: (b, at) => b.readUInt16LE(at), write: (b, v, at) => b.writeUInt16LE(v, at) };
const UINT32: NumberFormat = { read: (b, at) => b.readUInt32LE(at), write: (b, v, at) => b.writeUInt32LE(v, at) };
const FLOAT: NumberFormat = { read: (b, at) => b.readFloatLE(at), write: (b, v, at) => b.writeFloatLE(v, at) };
const DOUBLE: NumberFormat = { read: (b, at) => b.readDoubleLE(at), write: (b, v, at) => b.writeDoubleLE(v, at) };
const UINT64: NumberFormat = {
  read: (b, at) => Number(b.readBigUInt64LE(at)),
  write: (b, v, at) => b.writeBigUInt64LE(BigInt(v), at),
};

// biome-ignore format: a table
const NUMBER_FORMATS: Partial<Record<Vr, NumberFormat>> = {
  OB: UINT8, US: UINT16, OW: UINT16, UL: UINT32, OL: UINT32, UV: UINT64, OV: UINT64,
  FL: FLOAT, OF: FLOAT, FD: DOUBLE, OD: DOUBLE,
  SS: { read: (b, at) => b.readInt16LE(at), write: (b, v, at) => b.writeInt16LE(v, at) },
  SL: { read: (b, at) => b.readInt32LE(at), write: (b, v, at) => b.writeInt32LE(v, at) },
  SV: { read: (b, at) => Number(b.readBigInt64LE(at)), write: (b, v, at) => b.writeBigInt64LE(BigInt(v), at) },
  AT: {
    read: (b, at) => b.readUInt16LE(at) * 0x10000 + b.readUInt16LE(at + 2),
    write: (b, v, at) => b.writeUInt16LE(v & 0xffff, b.writeUInt16LE(v >>> 16, at)),
  },
};

const valueSize = (vr: Vr) => (vr === 'AT' ? 4 : wordSize(vr));

/** Strips spaces and NULs: devices pad with either, whatever the VR. */
function unpad(text: string, leading: boolean): string {
  let start = 0;
  let end = text.length;
  while (end > 0 && (text.charCodeAt(end - 1) & ~0x20) === 0) end--;
  while (leading && start < end && text.charCodeAt(start) === 0x20) start++;
  return text.slice(start, end);
}

/** What has a character set, which plain ASCII need not look up. */
interface TextOwner {
  readonly characterSet: CharacterSet;
}

/** The whole value as text, separators included, without trailing padding. */
export function decodeText(element: Encoded, owner: TextOwner): string {
  const raw = element.latin1;
  return unpad(isPlainAscii(raw) ? raw : owner.characterSet.decode(element.bytes, element.vr), false);
}

export function decodeStrings(element: Encoded, owner: TextOwner): string[] {
  if (!STRING_VRS.has(element.vr)) return element.vr === 'UN' ? [] : decodeNumbers(element).map(String);
  const text = decodeText(element, owner);
  if (text === '') return [];
  if (SINGLE_VALUED_VRS.has(element.vr)) return [text];
  return !text.includes('\\') ? [unpad(text, true)] : text.split('\\').map((value) => unpad(value, true));
}

/** NaN stands for a decimal string that is empty or not a number. */
export function decodeNumbers(element: Encoded): number[] {
  if (STRING_VRS.has(element.vr)) {
    const text = unpad(element.latin1, true);
    return text === '' ? [] : text.split('\\').map((value) => (value.trim() === '' ? Number.NaN : Number(value)));
  }
  const format = NUMBER_FORMATS[element.vr];
  if (!format) return [];
  const size = valueSize(element.vr);
  if (element.length === size && !element.bulk) return [format.read(element.buffer, element.start)];
  const { bytes } = element;
  const numbers: number[] = [];
  for (let at = 0; at + size <= bytes.length; at += size) numbers.push(format.read(bytes, at));
  return numbers;
}

/** A decimal string holds 16 characters at most. */
function formatDecimal(value: number): string {
  let text = String(value);
  for (let digits = 15; text.length > 16; digits--) text = value.toPrecision(digits);
  return text;
}

export type Scalar = string | number;

/** Undefined where the character set cannot hold the text. */
export function encodeValues(vr: Vr, values: readonly Scalar[], characterSet: CharacterSet): Buffer | undefined {
  const format = NUMBER_FORMATS[vr];
  if (format) {
    const bytes = Buffer.alloc(values.length * valueSize(vr));
    for (const [index, value] of values.entries()) format.write(bytes, Number(value), index * valueSize(vr));
    return bytes;
  }
  const text = values.map((value) => (typeof value === 'number' ? formatDecimal(value) : value)).join('\\');
  return isPlainAscii(text) || !LOCALISED_VRS.has(vr) ? Buffer.from(text, 'latin1') : characterSet.encode(text);
}

/** The first 16 bytes of a digest as a UUID of version 8 (RFC 9562), and that as a UID (PS3.5 B.2). */
export function uuidAsUid(digest: Buffer): string {
  const bytes = Buffer.from(digest.subarray(0, 16));
  bytes[6] = (bytes.readUInt8(6) & 0x0f) | 0x80;
  bytes[8] = (bytes.readUInt8(8) & 0x3f) | 0x80;
  return `2.25.${BigInt(`0x${bytes.toString('hex')}`)}`;
}
