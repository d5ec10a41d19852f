import type { Dataset } from '../../dicom/dataset.ts';
import { bytesOf, type Frame } from '../../pixels/frames/frame.ts';
import type { Region } from '../../pixels/frames/region.ts';
import type { Labels } from '../labels/labels.ts';
import { planesOf } from './planes.ts';
import { type Finding, sortLines } from './sort-lines.ts';

function areSameIn({ x, y, width, height }: Region, a: Frame, b: Frame): boolean {
  for (let row = y; row < y + height; row++) {
    const [from, to] = [x, x + width].map((column) => (row * a.columns + column) * a.samplesPerPixel);
    if (!bytesOf(a.samples.subarray(from, to)).equals(bytesOf(b.samples.subarray(from, to)))) return false;
  }
  return true;
}

/** Screens the frames of one image in turn. Of each, it reads only what the one before did not show. */
export class FrameScreen {
  readonly #dataset: Dataset;
  readonly #labels: Labels | undefined;
  readonly #isClose: boolean;
  #last: { readonly frame: Frame; readonly findings: readonly Finding[] } | undefined;

  /** Without `labels`, no text is a label. */
  constructor(dataset: Dataset, labels: Labels | undefined, isClose: boolean) {
    this.#dataset = dataset;
    this.#labels = labels;
    this.#isClose = isClose;
  }

  /** What lies under `blanked` is left out, and so are the labels in `kept`. */
  look(
    frame: Frame,
    index: number,
    blanked: readonly Region[] = [],
    kept: readonly Finding[] = [],
  ): readonly Finding[] {
    const [last, labels] = [this.#last, this.#labels];
    const isLike = last?.frame.columns === frame.columns && last.frame.samples.length === frame.samples.length;
    if (isLike && bytesOf(frame.samples).equals(bytesOf(last.frame.samples))) return last.findings;
    const known = isLike
      ? last.findings.filter(({ box, isLabel }) => isLabel && areSameIn(box, frame, last.frame))
      : [];
    const found = sortLines(planesOf(frame, this.#dataset, index), {
      isClose: this.#isClose,
      isLabel: (text) => labels?.covers(text, this.#dataset) ?? false,
      keepsScales: labels !== undefined,
      blanked,
      kept: [...kept, ...known],
    });
    this.#last = { frame, findings: [...known, ...found] };
    return this.#last.findings;
  }
}
