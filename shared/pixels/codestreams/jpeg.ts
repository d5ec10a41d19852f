import { type Codestream, END_MARKER, joinParts, startsWith, uncheckable } from './codestream.ts';

/** Markers of ITU-T T.81 Table B.1 and T.87 Table C.1. */
const SOI = 0xd8;
const EOI = 0xd9;
export const SOS = 0xda;
const DNL = 0xdc;
const APP0 = 0xe0;
const APP8 = 0xe8;
const APP14 = 0xee;
const SOF_LS = 0xf7;
const LSE = 0xf8;
const COM = 0xfe;
const LOSSLESS_FRAMES = new Set([0xc3, 0xc7, 0xcb, 0xcf]);
const FRAMES = new Set([0xc0, 0xc1, 0xc2, 0xc5, 0xc6, 0xc9, 0xca, 0xcd, 0xce, SOF_LS, ...LOSSLESS_FRAMES]);
const TABLES = new Set([0xc4, 0xcc, 0xdb, DNL, 0xdd, 0xde, 0xdf, LSE]);

const latin1 = (text: string) => Buffer.from(text, 'latin1');
const JFIF = latin1('\xff\xe0\0\x10JFIF\0\x01\x01\0\0\x01\0\x01\0\0');
const ADOBE = latin1('\xff\xee\0\x0eAdobe\0\x64\0\0\0\0');
const HP_TRANSFORM = latin1('\xff\xe8\0\x07mrfx');

export const isRestart = (marker: number) => marker >= 0xd0 && marker <= 0xd7;

const SIGNATURE = Buffer.of(0xff, SOI, 0xff);

export const startsJpeg = (head: Buffer): boolean => startsWith(head, SIGNATURE);

interface Findings {
  frame?: Buffer;
  scan?: Buffer;
  jfif?: boolean;
  adobeTransform?: number;
  near?: boolean;
}

/** Keeps what decoding needs of a JPEG or JPEG-LS stream, up to its end marker. */
export function inspectJpeg(bytes: Buffer): Codestream {
  const parts = [bytes.subarray(0, 2)];
  const found: Findings = {};
  let isClosed = false;
  let at = bytes.indexOf(0xff, 2);
  // Searching for each marker also drops any bytes that stand between segments.
  for (; at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at)) {
    const marker = bytes[at + 1] as number;
    if (marker === EOI) {
      parts.push(bytes.subarray(at, at + 2));
      isClosed = true;
      break;
    }
    // A second image where the first has no end marker.
    if (marker === SOI && found.scan) break;
    if (marker === 0xff || marker === SOI || marker <= 1 || isRestart(marker)) {
      at++;
      continue;
    }
    const end = at + 4 <= bytes.length ? at + 2 + bytes.readUInt16BE(at + 2) : Number.POSITIVE_INFINITY;
    if (end > bytes.length) break;
    if (end < at + 4) throw uncheckable('a segment has an impossible length');
    const segment = bytes.subarray(at, end);
    const next = marker === SOS ? endOfScan(bytes, end, found.frame?.[1] === SOF_LS) : end;
    if (marker === SOS) noteScan(segment, found);
    else if (FRAMES.has(marker)) found.frame ??= segment;

    if (marker === SOS || FRAMES.has(marker) || TABLES.has(marker)) parts.push(bytes.subarray(at, next));
    else if (marker === COM || (marker & 0xf0) === APP0) parts.push(...colourSegment(segment, found));
    else throw uncheckable('it holds an unknown marker');
    at = next;
  }
  const hadSurplus = at >= 0 && bytes.includes(SIGNATURE, at);
  // Whether the marker was all that it lacked is for `checkScans` or the decoder to find.
  const endAdded = !isClosed && found.scan !== undefined;
  return { ...describe(joinParts(bytes, endAdded ? [...parts, END_MARKER] : parts), found), endAdded, hadSurplus };
}

export function endOfScan(bytes: Buffer, start: number, isJpegLs: boolean): number {
  for (let at = bytes.indexOf(0xff, start); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    const next = bytes[at + 1] ?? 0;
    // JPEG stuffs a zero byte after 0xFF, and JPEG-LS a zero bit.
    if (next >= (isJpegLs ? 0x80 : 1) && next !== 0xff && !isRestart(next)) return at;
  }
  return bytes.length;
}

/** A scan header ends with NEAR or the predictor, the interleave mode, and the point transform. */
function noteScan(segment: Buffer, found: Findings): void {
  found.scan ??= segment;
  const isShifted = ((segment.at(-1) as number) & 0x0f) > 0;
  if (isShifted || (found.frame?.[1] === SOF_LS && segment.at(-3) !== 0)) found.near = true;
}

/** Three application segments tell decoders the colour space. They are written anew, with that fact alone. */
function colourSegment(segment: Buffer, found: Findings): Buffer[] {
  const isNamed = (model: Buffer, end: number) => startsWith(segment.subarray(4), model.subarray(4, end));
  if (segment[1] === APP0 && isNamed(JFIF, 9) && !found.jfif) {
    found.jfif = true;
    return [JFIF];
  }
  if (segment[1] === APP14 && isNamed(ADOBE, 9) && segment.length >= 16 && found.adobeTransform === undefined) {
    found.adobeTransform = Math.min(segment[15] as number, 2);
    return [ADOBE, Buffer.of(found.adobeTransform)];
  }
  const isHpTransform = segment[1] === APP8 && startsWith(segment, HP_TRANSFORM) && (segment[8] as number) <= 5;
  return isHpTransform ? [segment] : [];
}

function describe(bytes: Buffer, found: Findings): Codestream {
  const { frame, scan } = found;
  if (!frame || frame.length < 10) throw uncheckable('it has no frame header');
  const isJpegLs = frame[1] === SOF_LS;
  const usesDct = !isJpegLs && !LOSSLESS_FRAMES.has(frame[1] as number);
  const components = frame[9] as number;
  return {
    kind: isJpegLs ? 'jpeg-ls' : 'jpeg',
    bytes,
    precision: frame[4] as number,
    rows: frame.readUInt16BE(5),
    columns: frame.readUInt16BE(7),
    components,
    complete: scan !== undefined,
    lossy: usesDct || found.near === true,
    planar: isJpegLs && scan?.at(-2) === 0,
    colour: components === 3 ? colourOf(frame, found, usesDct) : undefined,
  };
}

function colourOf(frame: Buffer, { jfif, adobeTransform }: Findings, usesDct: boolean): Codestream['colour'] {
  const names = String.fromCharCode(frame[10] ?? 0, frame[13] ?? 0, frame[16] ?? 0);
  if (names.toUpperCase() === 'RGB') return 'RGB';
  // Lossless encoders write these segments out of habit, whatever the samples are.
  if (!usesDct) return undefined;
  if (jfif || adobeTransform === 1) return 'YBR_FULL';
  return adobeTransform === 0 ? 'RGB' : undefined;
}
