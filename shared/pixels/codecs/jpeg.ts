import type { Codestream } from '../codestreams/codestream.ts';
import { checkScans } from '../codestreams/jpeg-scans.ts';
import type { Frame, FrameFormat, Samples } from '../frames/frame.ts';
import { undecodable } from './codec-error.ts';
import { countSkips, decodeWith, encodeWith } from './dcmjs-codecs.ts';
import { asUnsigned, atCodablePrecision } from './precision.ts';

/** Chroma comes at full resolution, and the colour space is left as it is. */
export async function decodeJpeg(stream: Codestream, cells: FrameFormat): Promise<Samples> {
  const skips = countSkips();
  const options = { convertColorspaceToRgb: false };
  const samples = await decodeWith((codecs, context) => codecs.decodeJpeg(context, options), stream.bytes, cells);
  // Bytes that are left over are padding, or show that the codes were misread.
  if (countSkips() > skips && !checkScans(stream).complete) throw undecodable('its stream is corrupt');
  return samples;
}

/** Process 14 with first-order prediction. */
export const encodeJpegLossless = (frame: Frame): Promise<Buffer> =>
  encodeWith(
    (codecs, context) => codecs.encodeJpeg(context, { lossy: false, predictor: 1, pointTransform: 0 }),
    asUnsigned(atCodablePrecision(frame)),
  );

const SAMPLED_422 = 1;

/** Colour must be RGB, which the encoder turns into YBR_FULL_422. */
export const encodeJpegBaseline = (frame: Frame, quality: number): Promise<Buffer> =>
  encodeWith(
    (codecs, context) => codecs.encodeJpeg(context, { lossy: true, quality, sampleFactor: SAMPLED_422 }),
    frame,
  );
