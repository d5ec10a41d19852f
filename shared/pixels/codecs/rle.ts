// Written by hand: finding hidden bytes means walking the runs anyway, and no library reads one-bit frames.

import type { Codestream } from '../codestreams/codestream.ts';
import { joinSegments, segmentsOf } from '../codestreams/rle.ts';
import { bytesOf, bytesPerSample, decodedSize, type Frame, type FrameFormat, type Samples } from '../frames/frame.ts';
import { unpackSamples } from '../frames/sample-order.ts';
import { undecodable } from './codec-error.ts';

const LONGEST_RUN = 128;

/** Segments go by sample, then from the highest byte to the lowest: PS3.5 G.2. */
const byteInPixel = (segment: number, size: number) => segment - (segment % size) + size - 1 - (segment % size);

export function decodeRle({ bytes, precision }: Codestream, cells: FrameFormat): Samples {
  if (precision !== 1 && precision !== cells.bitsAllocated) throw undecodable('its segments do not make whole samples');
  const segments = segmentsOf(bytes);
  const output = new Uint8Array(decodedSize(cells));
  for (const [index, segment] of segments.entries()) {
    expand(segment, output, byteInPixel(index, bytesPerSample(cells)), segments.length);
  }
  return unpackSamples(output, { ...cells, bitsAllocated: precision }, {});
}

function expand(runs: Buffer, output: Uint8Array, first: number, step: number): void {
  for (let at = 0, to = first; at + 1 < runs.length && to < output.length; ) {
    const control = runs[at++] as number;
    if (control < 128) {
      for (let left = control + 1; left > 0; left--, to += step) output[to] = runs[at++] as number;
    } else if (control > 128) {
      const value = runs[at++] as number;
      for (let left = 257 - control; left > 0; left--, to += step) output[to] = value;
    }
  }
}

export function encodeRle(frame: Frame): Buffer {
  const bytes = bytesOf(frame.samples);
  const size = bytesPerSample(frame);
  const step = size * frame.samplesPerPixel;
  const row = new Uint8Array(frame.columns);
  const segments = Array.from({ length: step }, (_, index) => {
    const runs = Buffer.alloc(frame.rows * (frame.columns + Math.ceil(frame.columns / LONGEST_RUN) + 1));
    let end = 0;
    // Runs do not cross rows, PS3.5 G.3.1.
    for (let from = byteInPixel(index, size); from < bytes.length; ) {
      for (let column = 0; column < row.length; column++, from += step) row[column] = bytes[from] as number;
      end = appendRuns(row, runs, end);
    }
    return runs.subarray(0, end);
  });
  return joinSegments(segments);
}

function appendRuns(row: Uint8Array, runs: Buffer, start: number): number {
  const repeatsAt = (at: number) => at + 2 < row.length && row[at] === row[at + 1] && row[at] === row[at + 2];
  let end = start;
  for (let at = 0; at < row.length; ) {
    const first = at;
    const limit = Math.min(row.length, first + LONGEST_RUN);
    const control = end++;
    if (repeatsAt(first)) {
      while (at < limit && row[at] === row[first]) at++;
      runs[control] = 257 - (at - first);
      runs[end++] = row[first] as number;
    } else {
      while (at < limit && !repeatsAt(at)) runs[end++] = row[at++] as number;
      runs[control] = at - first - 1;
    }
  }
  return end;
}
