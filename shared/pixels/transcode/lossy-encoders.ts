import { Syntax } from '../../dicom/transfer-syntax.ts';
import { encodeHtj2k } from '../codecs/htj2k.ts';
import { encodeJpegBaseline } from '../codecs/jpeg.ts';
import { encodeJpeg2000 } from '../codecs/jpeg-2000.ts';
import { encodeJpegLs } from '../codecs/jpeg-ls.ts';
import { atCodablePrecision } from '../codecs/precision.ts';
import { type Frame, type FrameFormat, valueRange } from '../frames/frame.ts';
import { storedRange } from '../render/modality.ts';
import { type FrameEncoder, suitsWavelets, upTo16Bits, verifiedEncoder } from './encoders.ts';

export interface LossyEncoder extends FrameEncoder {
  /** The defined term of Lossy Image Compression Method. */
  readonly method: string;
}

/**
 * Not palette images, where a nearby index is another colour, nor formats where an error could spill into unused bits.
 */
const toleratesError = (format: FrameFormat) =>
  /^(MONOCHROME|RGB)/.test(format.photometric) && atCodablePrecision(format).bitsStored === format.bitsStored;

function spanOf(frame: Frame): number {
  const [lowest, highest] = valueRange(frame);
  return highest - lowest;
}

/** Transform codecs promise no bound. This one catches a broken stream, and says nothing of fitness for diagnosis. */
const transformTolerance = (frame: Frame) => ({ rootMeanSquare: Math.max(2, spanOf(frame) / 10) });

/**
 * JPEG-LS has no sign, so an error could wrap between the highest and lowest signed values. This limits it to prevent
 * that.
 */
function safeError(frame: Frame, error: number): number {
  const [floor, ceiling] = storedRange(frame);
  const allowed = Math.min(error, Math.floor((ceiling - floor) / 2));
  if (!frame.signed) return allowed;
  const [lowest, highest] = valueRange(frame);
  return Math.min(allowed, lowest - floor, ceiling - highest);
}

/** `quality` runs from 1 to 100. Undefined for a lossless syntax. */
export function lossyEncoderFor(syntax: string, quality: number): LossyEncoder | undefined {
  const wavelets = {
    holds: (format: FrameFormat) => suitsWavelets(format) && toleratesError(format),
    tolerance: transformTolerance,
    rgbAs: 'YBR_ICT',
  };
  switch (syntax) {
    case Syntax.jpegBaseline:
      return {
        method: 'ISO_10918_1',
        holds: (format) =>
          format.bitsAllocated === 8 && format.bitsStored === 8 && !format.signed && toleratesError(format),
        encode: verifiedEncoder((frame) => encodeJpegBaseline(frame, quality), true),
        tolerance: transformTolerance,
        rgbAs: 'YBR_FULL_422',
      };
    case Syntax.jpegLsNear: {
      const largest = Math.max(1, Math.ceil((100 - quality) / 5));
      return {
        method: 'ISO_14495_1',
        // dcmtk cannot read near-lossless streams of 7 bits.
        holds: (format) => upTo16Bits(format) && format.bitsStored >= 8 && toleratesError(format),
        encode: verifiedEncoder((frame) => encodeJpegLs(frame, safeError(frame, largest)), true),
        tolerance: () => ({ largest }),
      };
    }
    case Syntax.j2kLossy: {
      const rate = Math.max(2, Math.round((100 - quality) / 2));
      return {
        ...wavelets,
        method: 'ISO_15444_1',
        encode: verifiedEncoder((frame) => encodeJpeg2000(frame, rate), true),
      };
    }
    case Syntax.htj2kLossy: {
      // The step is a share of the stored range, of which most images use a small part.
      const step = (frame: Frame) => Math.max(1, (spanOf(frame) * (101 - quality)) / 2500) / 2 ** frame.bitsStored;
      return {
        ...wavelets,
        method: 'ISO_15444_15',
        encode: verifiedEncoder((frame) => encodeHtj2k(frame, step(frame)), true),
      };
    }
    default:
      return undefined;
  }
}
