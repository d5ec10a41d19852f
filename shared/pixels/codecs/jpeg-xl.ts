import type { Codestream } from '../codestreams/codestream.ts';
import { bytesOf, type Frame, type FrameFormat, type Samples, samplesIn } from '../frames/frame.ts';
import { undecodable } from './codec-error.ts';
import { decodeWith, encodeWith } from './dcmjs-codecs.ts';
import { asUnsigned } from './precision.ts';

export async function decodeJpegXl({ bytes, precision }: Codestream, cells: FrameFormat): Promise<Samples> {
  if (precision > 16) throw undecodable('its samples are over 16 bits');
  const unsigned = { ...cells, signed: false };
  const samples = await decodeWith((codecs, context) => codecs.decodeJpegXl(context), bytes, unsigned);
  // libjxl stretches values to fill their cells.
  const scale = (2 ** precision - 1) / (2 ** cells.bitsAllocated - 1);
  return samplesIn(bytesOf(scale === 1 ? samples : samples.map((value) => Math.round(value * scale))), cells);
}

/** Whole cells are coded, as libjxl would rescale anything narrower. */
export const encodeJpegXl = (frame: Frame): Promise<Buffer> =>
  encodeWith(
    (codecs, context) => codecs.encodeJpegXl(context, { lossy: false }),
    asUnsigned({ ...frame, bitsStored: frame.bitsAllocated }),
  );
