import { DicomError } from '../../dicom/errors.ts';
import { CodecError } from '../codecs/codec-error.ts';
import { familyOf } from '../codestreams/families.ts';
import { asRgb } from '../colour/ybr.ts';
import { decodeFrame } from '../frames/decode-frame.ts';
import type { Frame, Samples } from '../frames/frame.ts';

/** How far decoded samples may be from those that were encoded. What is absent is not bounded. */
export interface Tolerance {
  readonly largest?: number;
  readonly rootMeanSquare?: number;
}

const EXACT: Tolerance = { largest: 0 };

function isWithin(actual: Samples, expected: Samples, { largest = Infinity, rootMeanSquare = Infinity }: Tolerance) {
  if (actual.length !== expected.length) return false;
  let squares = 0;
  for (let at = 0; at < expected.length; at++) {
    const error = Math.abs((actual[at] as number) - (expected[at] as number));
    if (error > largest) return false;
    squares += error * error;
  }
  return Math.sqrt(squares / expected.length) <= rootMeanSquare;
}

/** Decodes a new stream as a reader would, and rejects unless it gives the frame back. */
export async function verifyFrame(bytes: Buffer, frame: Frame, syntax: string, tolerance = EXACT): Promise<void> {
  const layout = { ...frame, planar: false, lowBits: 0, frames: 1 };
  try {
    const stream = familyOf(syntax)?.inspect(bytes, layout);
    const decoded = stream && (await decodeFrame(stream, layout)).frame;
    const comparable = decoded && frame.photometric === 'RGB' ? asRgb(decoded) : decoded;
    if (comparable && isWithin(comparable.samples, frame.samples, tolerance)) return;
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
  }
  throw new CodecError('encoder-failed', 'An encoded frame does not decode to its source');
}
