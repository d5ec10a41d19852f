import { inflateRawSync } from 'node:zlib';
import { LIMITS } from '../../dicom/read/limits.ts';
import { DeeperStreamError, damaged, PAST_BITS_STORED, undecodable } from '../codecs/codec-error.ts';
import { decodeHtj2k } from '../codecs/htj2k.ts';
import { decodeJpeg } from '../codecs/jpeg.ts';
import { decodeJpeg2000 } from '../codecs/jpeg-2000.ts';
import { decodeJpegLs } from '../codecs/jpeg-ls.ts';
import { decodeJpegXl } from '../codecs/jpeg-xl.ts';
import { decodeRle } from '../codecs/rle.ts';
import { type Codestream, cellBits } from '../codestreams/codestream.ts';
import { storedRange } from '../render/modality.ts';
import {
  decodedSize,
  type Frame,
  type FrameFormat,
  newSamples,
  type Samples,
  sampleCount,
  valueRange,
} from './frame.ts';
import type { LosslessReading } from './frame-source.ts';
import { decodedPhotometric, hasKnownSampleSize, type PixelLayout } from './pixel-layout.ts';
import { unpackSamples } from './sample-order.ts';
import { bitsWithData, clearUnusedBits, extractValues, mayHoldValues } from './unused-bits.ts';

const decodePlain = (stream: Codestream, cells: FrameFormat): Samples =>
  unpackSamples(stream.bytes, { ...cells, bitsAllocated: stream.precision }, stream);

const decodeDeflated = (stream: Codestream, cells: FrameFormat): Samples =>
  decodePlain({ ...stream, bytes: inflateRawSync(stream.bytes) }, cells);

/** Gives interleaved samples in `cells`, the format that the stream's precision calls for. */
type Decoder = (stream: Codestream, cells: FrameFormat) => Samples | Promise<Samples>;

const DECODERS: Record<Codestream['kind'], Decoder> = {
  jpeg: decodeJpeg,
  'jpeg-ls': decodeJpegLs,
  'jpeg-2000': decodeJpeg2000,
  htj2k: decodeHtj2k,
  'jpeg-xl': decodeJpegXl,
  rle: decodeRle,
  deflated: decodeDeflated,
  plain: decodePlain,
};

/** The others hold whole cells, as native pixel data does. */
const STATE_THEIR_PRECISION = new Set<Codestream['kind']>(['jpeg', 'jpeg-ls', 'jpeg-2000', 'htj2k', 'jpeg-xl']);
/** As a share of the range of Bits Stored. A value further out is not explained by lossy coding. */
const LARGEST_OVERSHOOT = 1 / 16;

/**
 * Where header and stream disagree, size, depth and colour come from the stream (PS3.5 8.2), and sign from the header.
 */
function formatOf(stream: Codestream, layout: PixelLayout): FrameFormat {
  const { rows, columns, components, precision } = stream;
  const photometric = decodedPhotometric(stream.colour ?? layout.photometric, components);
  const fits = precision <= layout.bitsAllocated || (layout.bitsAllocated === 1 && precision <= 8);
  const allocated = hasKnownSampleSize(layout) ? layout.bitsAllocated : cellBits(layout.bitsAllocated);
  const format = {
    rows,
    columns,
    samplesPerPixel: components,
    bitsAllocated: fits ? allocated : cellBits(precision),
    bitsStored: fits ? layout.bitsStored : precision,
    signed: layout.signed,
    float: false,
    photometric: photometric ?? '',
  };
  if (!stream.complete) throw undecodable('its stream is cut short or corrupt');
  if (!photometric || precision > 32) throw undecodable('its colour model or sample size is not supported');
  if (sampleCount(format) === 0 || decodedSize(format) > LIMITS.frameBytes) {
    throw undecodable('its stream states an impossible size');
  }
  return format;
}

/** `cleared` says that the stream held data in bits that the header calls unused. */
export async function decodeFrame(
  stream: Codestream,
  layout: PixelLayout,
  lossless?: LosslessReading,
): Promise<{ frame: Frame; cleared: boolean }> {
  const format = formatOf(stream, layout);
  const { precision } = stream;
  const cells = { ...format, bitsAllocated: cellBits(precision), bitsStored: precision };
  let samples = await DECODERS[stream.kind](stream, cells);
  if (samples.length !== sampleCount(format)) throw undecodable('its decoder gave the wrong number of samples');

  if (format.bitsAllocated === 1) {
    const set = lossless && samples.find(Boolean);
    if (set && samples.some((value) => value && value !== set)) throw damaged('has over two values in one-bit frames');
    return { frame: { ...format, samples: samples.map((value) => (value ? 1 : 0)) }, cleared: false };
  }
  // OpenJPH lets lossy values overshoot their precision, where they would wrap.
  if (stream.kind === 'htj2k' && stream.lossy && Boolean(stream.signed) === cells.signed)
    samples = clamp(samples, cells);
  // The sign is the stream's top bit, whether or not its codec knows of signs.
  const signIsElsewhere = precision > format.bitsStored || stream.kind === 'jpeg';
  if (!signIsElsewhere || stream.signed) samples = clearUnusedBits(samples, cells).samples;
  if (cells.bitsAllocated < format.bitsAllocated) {
    const wider = newSamples(format);
    wider.set(samples);
    samples = wider;
  }
  if (format.signed && precision > format.bitsStored && !stream.signed) {
    // Negative values may be filled with ones up to the stream's precision, or only up to Bits Stored.
    const extended = clearUnusedBits(extractValues(samples, cells), format);
    if (!extended.cleared) return { frame: { ...format, samples: extended.samples }, cleared: false };
  }
  const values = clearUnusedBits(samples, format);
  if (values.cleared && lossless?.embeddedOverlay === false) requireNoValuesAbove({ ...format, samples }, stream);
  if (values.cleared && stream.lossy) return { frame: { ...format, samples: clamp(samples, format) }, cleared: false };
  return { frame: { ...format, samples: values.samples }, cleared: values.cleared };
}

function requireNoValuesAbove(frame: Frame, stream: Codestream): void {
  if (!STATE_THEIR_PRECISION.has(stream.kind)) {
    if (mayHoldValues(frame.samples, frame)) throw damaged(PAST_BITS_STORED);
    return;
  }
  if (stream.precision <= frame.bitsStored) return;
  const [[lowest, highest], [floor, ceiling]] = [valueRange(frame), storedRange(frame)];
  const isDeeper = stream.lossy
    ? Math.max(floor - lowest, highest - ceiling) > LARGEST_OVERSHOOT * (ceiling - floor)
    : bitsWithData(frame.samples, frame, stream.precision) !== 0;
  if (isDeeper) throw new DeeperStreamError(stream);
}

/** Lossy coding overshoots at edges. Masking that would turn white into black. */
function clamp(samples: Samples, format: FrameFormat): Samples {
  const [lowest, highest] = storedRange(format);
  return samples.map((value) => Math.min(highest, Math.max(lowest, value)));
}
