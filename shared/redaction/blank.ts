import type { Dataset } from '../dicom/dataset.ts';
import { type Frame, newSamples } from '../pixels/frames/frame.ts';
import type { Region } from '../pixels/frames/region.ts';
import { storedRange } from '../pixels/render/modality.ts';
import { renderFrame } from '../pixels/render/render-frame.ts';
import { clip } from './box.ts';

/** How often one frame may show new text before its redaction counts as failed. */
export const MOST_ATTEMPTS = 4;
/** Keeps a record within what a ledger row holds. */
export const MOST_BOXES = 1000;

/** The lowest and highest finite sample. */
export function sampleRange({ samples }: Frame): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < samples.length; at++) {
    const sample = samples[at] as number;
    if (!Number.isFinite(sample)) continue;
    if (sample < low) low = sample;
    if (sample > high) high = sample;
  }
  return low <= high ? [low, high] : [0, 0];
}

/** The first of some stored values that displays darkest, and how bright that is. */
function darkest(values: readonly number[], frame: Frame, dataset: Dataset, index: number) {
  const format = { ...frame, rows: 1, columns: values.length };
  const samples = newSamples(format);
  samples.set(values);
  const { data, channels } = renderFrame({ ...format, samples }, dataset, index);
  return values
    .map((value, at) => ({ value, level: Math.max(...data.subarray(at * channels, (at + 1) * channels)) }))
    .reduce((best, next) => (next.level < best.level ? next : best));
}

/** The samples of one pixel that displays as black, or as the darkest colour of a palette. */
function blackOf(frame: Frame, dataset: Dataset, index: number): number[] {
  const [low, high] = frame.float ? [0, 1] : storedRange(frame);
  if (frame.samplesPerPixel > 1) {
    const chroma = frame.photometric.startsWith('YBR') ? (low + high + 1) / 2 : low;
    return Array.from({ length: frame.samplesPerPixel }, (_, sample) => (sample === 0 ? low : chroma));
  }
  if (frame.photometric === 'PALETTE COLOR') {
    const entries = Array.from({ length: Math.min(high - low + 1, 0x10000) }, (_, entry) => low + entry);
    return [darkest(entries, frame, dataset, index).value];
  }
  // A value far outside the frame's own would spoil the automatic window of a viewer.
  const own = frame.bitsStored > 8 ? darkest(sampleRange(frame), frame, dataset, index) : undefined;
  return [own && (own.level === 0 || frame.float) ? own.value : darkest([low, high], frame, dataset, index).value];
}

/** A copy of a frame in which the boxes are black. No other sample differs. */
export function blank(frame: Frame, boxes: readonly Region[], dataset: Dataset, index: number): Frame {
  if (boxes.length === 0) return frame;
  const { columns, rows, samplesPerPixel } = frame;
  const black = blackOf(frame, dataset, index);
  const blackRow = newSamples({ ...frame, rows: 1 }).map((_, at) => black[at % samplesPerPixel] as number);
  const samples = newSamples(frame);
  samples.set(frame.samples);
  for (const { x, y, width, height } of boxes.flatMap((box) => clip(box, { width: columns, height: rows }) ?? [])) {
    const run = blackRow.subarray(0, width * samplesPerPixel);
    for (let row = y; row < y + height; row++) samples.set(run, (row * columns + x) * samplesPerPixel);
  }
  return { ...frame, samples };
}
