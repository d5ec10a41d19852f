import { DicomError } from '../../dicom/errors.ts';
import { type Frame, newSamples } from '../frames/frame.ts';

type Triple = readonly [number, number, number];
type Matrix = readonly [Triple, Triple, Triple];

/** PS3.3 C.7.6.3.1.2, with the coefficients to the precision of ITU-T T.871. */
const TO_YBR: Matrix = [
  [0.299, 0.587, 0.114],
  [-0.299 / 1.772, -0.587 / 1.772, 0.5],
  [0.5, -0.587 / 1.402, -0.114 / 1.402],
];
const TO_RGB: Matrix = [
  [1, 0, 1.402],
  [1, (-0.114 * 1.772) / 0.587, (-0.299 * 1.402) / 0.587],
  [1, 1.772, 0],
];
/** In the partial range luminance has 220 levels from 16, and chrominance 225 around 128. */
const expand = ([y, b, r]: Triple): Triple => [(y * 255) / 219, (b * 255) / 224, (r * 255) / 224];
const PARTIAL_TO_RGB: Matrix = [expand(TO_RGB[0]), expand(TO_RGB[1]), expand(TO_RGB[2])];

/** Zero levels, as shares of the samples' range. */
const RGB_ZERO: Triple = [0, 0, 0];
const FULL_ZERO: Triple = [0, 0.5, 0.5];
const PARTIAL_ZERO: Triple = [1 / 16, 0.5, 0.5];

export const ybrFullToRgb = (frame: Frame): Frame => transform(frame, FULL_ZERO, TO_RGB, RGB_ZERO, 'RGB');
export const rgbToYbrFull = (frame: Frame): Frame => transform(frame, RGB_ZERO, TO_YBR, FULL_ZERO, 'YBR_FULL');
export const ybrPartialToRgb = (frame: Frame): Frame => transform(frame, PARTIAL_ZERO, PARTIAL_TO_RGB, RGB_ZERO, 'RGB');

/** A YBR frame as RGB, any other as it is. A decoder has already undone YBR_RCT and YBR_ICT. */
export function asRgb(frame: Frame): Frame {
  if (frame.photometric.startsWith('YBR_FULL')) return ybrFullToRgb(frame);
  return frame.photometric.startsWith('YBR_PARTIAL') ? ybrPartialToRgb(frame) : frame;
}

function transform(frame: Frame, from: Triple, matrix: Matrix, to: Triple, photometric: 'RGB' | 'YBR_FULL'): Frame {
  if (frame.samplesPerPixel !== 3 || frame.float) {
    throw new DicomError('unsupported-encoding', 'A colour conversion needs three integer samples per pixel');
  }
  const levels = 2 ** frame.bitsStored;
  const lowest = frame.signed ? -levels / 2 : 0;
  const highest = lowest + levels - 1;
  const source = frame.samples;
  const samples = newSamples(frame);
  const [zero0, zero1, zero2] = [lowest + from[0] * levels, lowest + from[1] * levels, lowest + from[2] * levels];
  for (const [channel, [a, b, c]] of matrix.entries()) {
    const offset = lowest + (to[channel] as number) * levels - a * zero0 - b * zero1 - c * zero2 + 0.5;
    for (let at = 0; at < source.length; at += 3) {
      const value = a * (source[at] as number) + b * (source[at + 1] as number) + c * (source[at + 2] as number);
      samples[at + channel] = Math.min(highest, Math.max(lowest, Math.floor(value + offset)));
    }
  }
  return { ...frame, photometric, samples };
}
