import { isNative, Syntax } from '../../dicom/transfer-syntax.ts';
import { throwIfMachineFault } from '../../errors/machine-fault.ts';
import { CodecError } from '../codecs/codec-error.ts';
import { encodeHtj2k } from '../codecs/htj2k.ts';
import { encodeJpegLossless } from '../codecs/jpeg.ts';
import { encodeJpeg2000 } from '../codecs/jpeg-2000.ts';
import { encodeJpegLs } from '../codecs/jpeg-ls.ts';
import { encodeJpegXl } from '../codecs/jpeg-xl.ts';
import { encodeRle } from '../codecs/rle.ts';
import { inspectBySignature } from '../codestreams/families.ts';
import type { Frame, FrameFormat } from '../frames/frame.ts';
import type { Tolerance } from './verify-frame.ts';

export interface FrameEncoder {
  /** Whether both the syntax (PS3.5 8.2) and its codec can hold the format. */
  holds(format: FrameFormat): boolean;
  encode(frame: Frame): Promise<Buffer>;
  /** The term for RGB frames, where the codec transforms them. */
  readonly rgbAs?: string;
  /** What verification accepts. Absent where the codec is exact. */
  tolerance?(frame: Frame): Tolerance;
}

const isInteger = (format: FrameFormat, ...sizes: number[]) => !format.float && sizes.includes(format.bitsAllocated);
export const upTo16Bits = (format: FrameFormat) => isInteger(format, 8, 16);
/** The JPEG 2000 encoders at hand get signed bytes and deep colour wrong, without an error. */
export const suitsWavelets = (format: FrameFormat) =>
  isInteger(format, 8) ? !format.signed : isInteger(format, 16) && format.samplesPerPixel === 1;

/** PS3.5 Table 8.2.2-1: at most 16 bits, a sign only in grey, and YBR_FULL only in bytes. */
const suitsRle = (format: FrameFormat) =>
  (format.photometric === 'YBR_FULL' ? isInteger(format, 8) : upTo16Bits(format)) &&
  (!format.signed || format.photometric.startsWith('MONOCHROME'));

/** Checks an encoder's stream against its frame, and drops the comment that names the encoder's version. */
export const verifiedEncoder =
  (encode: (frame: Frame) => Promise<Buffer>, mayLose = false) =>
  async (frame: Frame) => {
    const encoded = await encode(frame);
    try {
      const { bytes, complete, endAdded, lossy, rows, columns, components } = inspectBySignature(encoded);
      const fits = rows === frame.rows && columns === frame.columns && components === frame.samplesPerPixel;
      if (complete && !endAdded && fits && (mayLose || !lossy)) return bytes;
    } catch (error) {
      throwIfMachineFault(error);
      // A stream that cannot be followed is the encoder's fault, not the object's.
    }
    throw new CodecError('encoder-failed', 'An encoder gave a stream that does not match its frame');
  };

const ENCODERS: Readonly<Record<string, FrameEncoder>> = {
  [Syntax.rle]: { holds: suitsRle, encode: async (frame) => encodeRle(frame) },
  // This encoder names the components R, G and B, whatever they are.
  [Syntax.jpegLossless]: {
    holds: (format) => upTo16Bits(format) && format.photometric !== 'YBR_FULL',
    encode: verifiedEncoder(encodeJpegLossless),
  },
  [Syntax.jpegLs]: { holds: upTo16Bits, encode: verifiedEncoder(encodeJpegLs) },
  [Syntax.j2k]: { holds: suitsWavelets, encode: verifiedEncoder(encodeJpeg2000), rgbAs: 'YBR_RCT' },
  [Syntax.htj2k]: {
    holds: (format) => suitsWavelets(format) && format.photometric !== 'YBR_FULL',
    encode: verifiedEncoder(encodeHtj2k),
    rgbAs: 'YBR_RCT',
  },
  [Syntax.jpegXl]: {
    holds: (format) => upTo16Bits(format) && /^(MONOCHROME|RGB)/.test(format.photometric),
    encode: verifiedEncoder(encodeJpegXl),
  },
};

export const encoderFor = (syntax: string): FrameEncoder | undefined => ENCODERS[syntax];

/** Ultrasound, true-colour captures, enhanced colour MR and visible light: their modules tie colour to the syntax. */
const TIES_COLOUR_TO_SYNTAX = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(3\.1|6\.1|7\.4|4\.3|77\.1\.[\d.]+)$/;

/** Whether frames of this format can be written in a syntax, exactly, with the object staying valid. */
export function canWrite(syntax: string, format: FrameFormat, sopClass: string): boolean {
  if (format.photometric === 'YBR_FULL' && syntax !== Syntax.rle && TIES_COLOUR_TO_SYNTAX.test(sopClass)) return false;
  return isNative(syntax) || encoderFor(syntax)?.holds(format) === true;
}
