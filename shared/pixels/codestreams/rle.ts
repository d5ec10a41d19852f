import { bytesPerSample } from '../frames/frame.ts';
import type { PixelLayout } from '../frames/pixel-layout.ts';
import { fewestLostPixels, isBlank } from '../frames/surplus.ts';
import { type Codestream, uncheckable } from './codestream.ts';

const HEADER_BYTES = 64;

export const startsRle = (head: Buffer): boolean =>
  head.length >= 8 && head.readUInt32LE(0) <= 15 && head.readUInt32LE(4) === HEADER_BYTES;

/** The segments that the header of PS3.5 G.5 lists. */
export function segmentsOf(bytes: Buffer): Buffer[] {
  const count = bytes.length >= HEADER_BYTES ? bytes.readUInt32LE(0) : 0;
  if (count < 1 || count > 15) throw uncheckable('its RLE header is damaged');
  const starts = Array.from({ length: count }, (_, index) => bytes.readUInt32LE(4 + 4 * index));
  if (starts.some((start, index) => start < (starts[index - 1] ?? HEADER_BYTES))) {
    throw uncheckable('its RLE header is damaged');
  }
  return starts.map((start, index) => bytes.subarray(start, starts[index + 1]));
}

export function joinSegments(segments: readonly Buffer[]): Buffer {
  const even = (segment: Buffer) => segment.length + (segment.length % 2);
  const bytes = Buffer.alloc(segments.reduce((sum, segment) => sum + even(segment), HEADER_BYTES));
  bytes.writeUInt32LE(segments.length);
  let at = HEADER_BYTES;
  for (const [index, segment] of segments.entries()) {
    bytes.writeUInt32LE(at, 4 + 4 * index);
    segment.copy(bytes, at);
    at += even(segment);
  }
  return bytes;
}

/** The runs that give `wanted` bytes, and how many they do give. A last literal run is cut to fit. */
function trimSegment(segment: Buffer, wanted: number): { runs: Buffer; size: number } {
  let size = 0;
  let at = 0;
  while (size < wanted && at + 1 < segment.length) {
    const control = segment[at] as number;
    if (control >= 128) {
      size += control > 128 ? 257 - control : 0;
      at += control > 128 ? 2 : 1;
      continue;
    }
    const literals = Math.min(control + 1, wanted - size, segment.length - at - 1);
    if (literals <= control) {
      const runs = Buffer.from(segment.subarray(0, at + 1 + literals));
      runs[at] = literals - 1;
      return { runs, size: size + literals };
    }
    size += literals;
    at += 1 + literals;
  }
  return { runs: segment.subarray(0, at), size };
}

/** Keeps the runs that make up the frame, and nothing before, between or after them. */
export function inspectRle(original: Buffer, layout: PixelLayout): Codestream {
  const { rows, columns } = layout;
  const segments = segmentsOf(original);
  const fitsHeader = segments.length === layout.samplesPerPixel * bytesPerSample(layout);
  const components = fitsHeader ? layout.samplesPerPixel : segments.length % 3 === 0 ? 3 : 1;
  let wanted = rows * columns;
  // Writers give one-bit samples a byte each, or pack them.
  const isPacked = layout.bitsAllocated === 1 && trimSegment(segments[0] as Buffer, wanted).size < wanted;
  if (isPacked) wanted = Math.ceil(wanted / 8);
  const trimmed = segments.map((segment) => trimSegment(segment, wanted));
  const hadSurplus = segments.some(
    (segment, index) =>
      !isBlank(segment.subarray(trimmed[index]?.runs.length)) &&
      trimSegment(segment, Number.POSITIVE_INFINITY).size - wanted >= fewestLostPixels(layout),
  );
  return {
    kind: 'rle',
    accountedBy: 'codes',
    hadSurplus,
    bytes: joinSegments(trimmed.map(({ runs }) => runs)),
    rows,
    columns,
    components,
    precision: isPacked ? 1 : (8 * segments.length) / components,
    complete: trimmed.every(({ size }) => size >= wanted),
  };
}
