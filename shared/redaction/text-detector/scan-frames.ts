import { createHash } from 'node:crypto';
import type { Dataset } from '../../dicom/dataset.ts';
import { bytesOf, type Frame } from '../../pixels/frames/frame.ts';
import type { Frames } from '../../pixels/frames/frame-reader.ts';
import type { Region } from '../../pixels/frames/region.ts';
import { renderFrame } from '../../pixels/render/render-frame.ts';
import { blank, MOST_ATTEMPTS, MOST_BOXES, sampleRange } from '../blank.ts';
import { shareCovered, subtract } from '../box.ts';
import { alsoFlattened, alsoTurned } from './extra-passes.ts';
import type { Picture } from './model-input.ts';
import type { TextDetector } from './text-detector.ts';

/** A window hides something where it shows this many levels of the full range as one. */
const HIDDEN_LEVELS = 16;
/** What the model finds is a label if so much of it lies on one. Its lines are a little longer than their letters. */
const ON_LABEL = 0.9;

export interface ScanRequest {
  readonly frames: Frames;
  readonly dataset: Dataset;
  /** What is blanked in any case. */
  readonly masks: readonly Region[];
  /** For each frame, the labels that may stay. */
  readonly labels: readonly (readonly Region[])[];
  readonly detect: TextDetector;
  readonly onProgress?: (() => void) | undefined;
}

/** The frame as displayed, and over its full range too where the window hides part of that: a viewer can move it. */
function viewsOf(frame: Frame, dataset: Dataset, index: number): Picture[] {
  const shown = renderFrame(frame, dataset, index);
  if (!frame.photometric.startsWith('MONOCHROME') || shown.channels > 1) return [shown];
  const [low, high] = sampleRange(frame);
  const full = new Uint8Array(shown.data.length);
  const [lowest, highest] = [new Uint8Array(256).fill(255), new Uint8Array(256)];
  for (let at = 0; at < full.length; at++) {
    full[at] = (255 * ((frame.samples[at] as number) - low)) / (high - low);
    const [level, seen] = [full[at] as number, shown.data[at] as number];
    if (level < (lowest[seen] as number)) lowest[seen] = level;
    if (level > (highest[seen] as number)) highest[seen] = level;
  }
  const hides = highest.some((level, seen) => level - (lowest[seen] as number) >= HIDDEN_LEVELS);
  return hides ? [shown, { ...shown, data: full }] : [shown];
}

/**
 * The boxes that, with the masks, leave no text but labels in any frame; undefined where text remains. It goes round the frames
 * until each has been scanned with all boxes blanked and has shown nothing. One frame is in memory at a time.
 */
export async function scanFrames({
  frames,
  dataset,
  masks,
  labels,
  detect,
  onProgress,
}: ScanRequest): Promise<Region[] | undefined> {
  const boxes = [...masks];
  const cleanViews = new Set<string>();
  const attempts = new Map<number, number>();

  async function addsBoxes(frame: Frame, index: number, find = detect): Promise<boolean> {
    const known = [...boxes];
    const allowed = labels[index] ?? [];
    const isLabel = (core: Region) =>
      shareCovered(core, allowed) > 0 && shareCovered(core, [...allowed, ...known]) >= ON_LABEL;
    const isNew = (box: Region, covered: readonly Region[]) => subtract(box, covered).length > 0;
    for (const view of viewsOf(frame, dataset, index)) {
      const digest = createHash('sha256').update(bytesOf(view.data)).digest('base64');
      if (cleanViews.has(digest)) continue;
      // The model can take a black box for text.
      const findings = (await find(view, onProgress)).filter(({ core }) => isNew(core, known) && !isLabel(core));
      if (findings.length === 0) cleanViews.add(digest);
      for (const { box } of findings) if (isNew(box, boxes)) boxes.push(box);
    }
    return boxes.length > known.length;
  }

  // A line that a mask cuts through is easier to find while it is whole.
  await addsBoxes(await frames.read(0), 0, alsoFlattened(alsoTurned(detect), detect));
  for (let index = 0, clean = 0; clean < frames.count; ) {
    onProgress?.();
    if (await addsBoxes(blank(await frames.read(index), boxes, dataset, index), index)) {
      const attempt = (attempts.get(index) ?? 0) + 1;
      if (attempt > MOST_ATTEMPTS || boxes.length > MOST_BOXES) return undefined;
      attempts.set(index, attempt);
      clean = 0;
    } else {
      clean++;
      index = (index + 1) % frames.count;
    }
  }
  return boxes.slice(masks.length);
}
