import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Frame } from '../frames/frame.ts';
import { asWord } from './lookup-table.ts';
import { type ModalityTransform, storedRange } from './modality.ts';
import { ramp, type Voi } from './voi.ts';

/** The share of pixels that saturates at each end, so that metal or a dead pixel does not flatten the rest. */
const CLIPPED = 0.005;
const SAMPLES = 65_536;
/** Sampling at this share of the length never lines up with the rows, as a fixed stride can. */
export const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

const PADDING_TAGS = [
  [Tag.PixelPaddingValue, Tag.PixelPaddingRangeLimit],
  [Tag.FloatPixelPaddingValue, Tag.FloatPixelPaddingRangeLimit],
  [Tag.DoubleFloatPixelPaddingValue, Tag.DoubleFloatPixelPaddingRangeLimit],
] as const;

/** PS3.3 C.7.5.1.1.2. NaN and the infinities are no part of the picture either. */
function contentTest(frame: Frame, dataset: Dataset): (stored: number) => boolean {
  const bounds = PADDING_TAGS[frame.float ? (frame.bitsAllocated === 64 ? 2 : 1) : 0]
    .flatMap((tag) => dataset.number(tag) ?? [])
    .map((value) => (frame.float ? value : asWord(value, frame.signed)));
  const [low, high] = [Math.min(...bounds), Math.max(...bounds)];
  return (stored) => Number.isFinite(stored) && (stored < low || stored > high);
}

function percentiles({ samples }: Frame, isContent: (stored: number) => boolean, modality: ModalityTransform) {
  const values = new Float64Array(Math.min(samples.length, SAMPLES));
  let count = 0;
  for (let n = 0; n < values.length; n++) {
    const at = samples.length > SAMPLES ? Math.floor(((n * GOLDEN_STEP) % 1) * samples.length) : n;
    if (isContent(samples[at] as number)) values[count++] = modality.apply(samples[at] as number);
  }
  const sorted = values.subarray(0, count).sort();
  const clipped = Math.floor(count * CLIPPED);
  return [sorted[clipped] ?? 0, sorted[count - 1 - clipped] ?? 0] as const;
}

function extremes({ samples }: Frame, isContent: (stored: number) => boolean, modality: ModalityTransform) {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const stored of samples) {
    if (!isContent(stored)) continue;
    const value = modality.apply(stored);
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high] as const;
}

/** A window for a frame that declares none. */
export function automaticVoi(frame: Frame, dataset: Dataset, modality: ModalityTransform): Voi {
  // Labels and fractions count up from 0, however few pixels have them.
  if (dataset.has(Tag.SegmentationType)) return ramp(0, Math.max(1, extremes(frame, Number.isFinite, modality)[1]));
  const ends = (frame.float ? [0, 1] : storedRange(frame)).map(modality.apply);
  const wholeRange = ramp(Math.min(...ends), Math.max(...ends));
  // Ultrasound, captures and photographs of 8 bits are display values already.
  if (frame.bitsStored <= 8 && !frame.signed && modality.isIdentity) return wholeRange;
  const isContent = contentTest(frame, dataset);
  let [low, high] = percentiles(frame, isContent, modality);
  if (low === high) [low, high] = extremes(frame, isContent, modality);
  if (low >= high) [low, high] = extremes(frame, Number.isFinite, modality);
  return low < high ? ramp(low, high) : wholeRange;
}
