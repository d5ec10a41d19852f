import { cellBits } from '../codestreams/codestream.ts';
import { bytesOf, type Frame, type FrameFormat, samplesIn } from '../frames/frame.ts';
import { hasUnusedBits, zeroUnusedBits } from '../frames/unused-bits.ts';

/** Codecs take the cell size from the precision, and need two bits at least. Other frames are coded with whole cells. */
export function atCodablePrecision<Format extends FrameFormat>(frame: Format): Format {
  const isCodable = frame.bitsStored >= 2 && cellBits(frame.bitsStored) === frame.bitsAllocated;
  return isCodable ? frame : { ...frame, bitsStored: frame.bitsAllocated };
}

/** For codecs that know no sign: the two's complement bits of each value, as an unsigned number. */
export function asUnsigned(frame: Frame): Frame {
  if (!frame.signed) return frame;
  const format = { ...frame, signed: false };
  const bytes = bytesOf(frame.samples);
  return { ...format, samples: samplesIn(hasUnusedBits(frame) ? zeroUnusedBits(bytes, frame) : bytes, format) };
}
