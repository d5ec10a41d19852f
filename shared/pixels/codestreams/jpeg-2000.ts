import { type Codestream, END_MARKER, joinParts, startsWith, uncheckable } from './codestream.ts';
import { JP2_SIGNATURE, unwrapJp2 } from './jp2.ts';

/** Markers of ITU-T T.800 Table A.2. */
const SIZ = 0xff51;
const COD = 0xff52;
const TLM = 0xff55;
const SOT = 0xff90;
const SOD = 0xff93;
const EOC = 0xffd9;
const SIGNATURE = Buffer.of(0xff, 0x4f, 0xff, 0x51);
/** The segments that decoding uses, with those of T.801 and T.814. Comments and all others go. */
const NEEDED = new Set([
  0x50, 0x51, 0x52, 0x53, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5a, 0x5b, 0x5c, 0x5d, 0x5e, 0x5f, 0x60, 0x61, 0x63, 0x70,
  0x71, 0x72, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78, 0x79,
]);
const SOT_BYTES = 12;

/** Of one tile. Zero is stated by a writer that did not know the number. */
interface TileParts {
  readonly found: number;
  readonly stated: number;
}

export const startsJpeg2000 = (head: Buffer): boolean => startsWith(head, SIGNATURE) || startsWith(head, JP2_SIGNATURE);

const markerAt = (bytes: Buffer, at: number) => (at + 2 <= bytes.length ? bytes.readUInt16BE(at) : undefined);
const sizeOf = (parts: readonly Buffer[]) => parts.reduce((sum, part) => sum + part.length, 0);

/** Keeps what decoding needs of a JPEG 2000 or HTJ2K stream, up to its end marker. */
export function inspectJpeg2000(bytes: Buffer): Codestream {
  if (startsWith(bytes, SIGNATURE)) return inspectCodestream(bytes);
  const { codestream, wrap } = unwrapJp2(bytes);
  if (!startsWith(codestream, SIGNATURE)) throw uncheckable('its container has no codestream');
  const stream = inspectCodestream(codestream);
  const hadSurplus = bytes.includes(SIGNATURE, bytes.indexOf(SIGNATURE) + stream.bytes.length);
  return { ...stream, hadSurplus, bytes: wrap(stream.bytes, stream.components) };
}

function inspectCodestream(bytes: Buffer): Codestream {
  const main = readHeader(bytes, 2, SOT);
  const tiles: Buffer[] = [];
  const parts = new Map<number, TileParts>();
  let lengthsHold = true;
  let isClosed = false;
  let resized = false;
  let at = main.end;
  while (markerAt(bytes, at) === SOT && at + SOT_BYTES <= bytes.length) {
    const stated = bytes.readUInt32BE(at + 6);
    const header = readHeader(bytes, at + SOT_BYTES, SOD);
    const end = stated > 0 ? at + stated : endOfLastTile(bytes, header.end);
    if (end < header.end) throw uncheckable('a tile-part has an impossible length');
    const dropped = header.end - at - SOT_BYTES - sizeOf(header.segments);
    let start = bytes.subarray(at, at + SOT_BYTES);
    if (dropped > 0 && stated > 0) {
      start = Buffer.from(start);
      start.writeUInt32BE(stated - dropped, 6);
    }
    resized ||= dropped > 0;
    const index = start.readUInt16BE(4);
    const known = parts.get(index);
    parts.set(index, { found: (known?.found ?? 0) + 1, stated: (start[11] as number) || (known?.stated ?? 0) });
    tiles.push(start);
    for (const segment of header.segments) tiles.push(segment);
    // A length that runs past the end marker would carry whatever follows the stream.
    const dataEnd = end + 2 > bytes.length ? Math.min(end, endOfLastTile(bytes, header.end)) : end;
    tiles.push(bytes.subarray(header.end, dataEnd));
    lengthsHold &&= stated > 0 && dataEnd === end;
    // Some writers count the end marker as a part of the last tile.
    isClosed = dataEnd + 2 === end;
    at = end;
  }
  if (markerAt(bytes, at) === EOC) isClosed = true;
  else if (at + SOT_BYTES <= bytes.length) throw uncheckable('a tile-part is followed by neither another nor the end');

  // The optional index of tile-part lengths is wrong once one has changed.
  const segments = main.segments.filter((segment) => !resized || markerAt(segment, 0) !== TLM);
  const end = markerAt(bytes, at) === EOC ? bytes.subarray(at, at + 2) : END_MARKER;
  const cleaned = joinParts(bytes, [bytes.subarray(0, 2), ...segments, ...tiles, end]);
  // Without the end marker, only stated lengths and counts show that nothing is missing.
  const isWhole = ({ found, stated }: TileParts) => found >= stated && (isClosed || (lengthsHold && stated > 0));
  return {
    ...describe(cleaned, segments, at <= bytes.length ? [...parts.values()].filter(isWhole).length : 0),
    endAdded: !isClosed,
    accountedBy: lengthsHold ? 'lengths' : undefined,
    hadSurplus: bytes.includes(SIGNATURE, at),
  };
}

/** A last tile-part may leave its length open. Coded data cannot hold the end marker. */
function endOfLastTile(bytes: Buffer, start: number): number {
  const end = bytes.indexOf(END_MARKER, start);
  return end < 0 ? Math.max(start, bytes.length) : end;
}

function readHeader(bytes: Buffer, start: number, until: number): { segments: Buffer[]; end: number } {
  const segments: Buffer[] = [];
  let at = start;
  while (markerAt(bytes, at) !== until) {
    const end = at + 2 + (markerAt(bytes, at + 2) ?? 0);
    if (bytes[at] !== 0xff || end < at + 4 || end > bytes.length) throw uncheckable('a header is damaged');
    if (NEEDED.has(bytes[at + 1] as number)) segments.push(bytes.subarray(at, end));
    at = end;
  }
  return { segments, end: at };
}

function describe(bytes: Buffer, segments: readonly Buffer[], wholeTiles: number): Codestream {
  const [size, coding] = [SIZ, COD].map((marker) => segments.find((segment) => markerAt(segment, 0) === marker));
  if (!size || !coding || size.length < 43 || coding.length < 14) throw uncheckable('its main header is incomplete');
  const field = (index: number) => size.readUInt32BE(6 + 4 * index);
  const tiles = Math.ceil((field(0) - field(6)) / field(4)) * Math.ceil((field(1) - field(7)) / field(5));
  const depth = size[40] as number;
  const lossy = coding[13] === 0;
  const colourTransform = coding[8] !== 0;
  return {
    kind: size.readUInt16BE(4) & 0x4000 ? 'htj2k' : 'jpeg-2000',
    bytes,
    columns: Math.max(0, field(0) - field(2)),
    rows: Math.max(0, field(1) - field(3)),
    components: size.readUInt16BE(38),
    precision: (depth & 0x7f) + 1,
    signed: depth >= 0x80,
    subsampled: size.subarray(40).some((value, index) => index % 3 > 0 && value !== 1),
    complete: wholeTiles >= tiles,
    lossy,
    colourTransform,
    // The reversible transform gives back whatever went in, and some writers put YBR_FULL through it.
    colour: colourTransform && lossy ? 'RGB' : undefined,
  };
}
