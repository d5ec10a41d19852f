import { checkFrameIndex } from '../frames/frame-source.ts';
import { checkRegion, type Region, regionsOverlap } from '../frames/region.ts';
import type { ImageFormat } from './image-format.ts';

/** Checks that each pixel of an image is written exactly once. */
export class Coverage {
  readonly #format: ImageFormat;
  readonly #frames = new Map<number, { regions: Region[]; missing: number }>();

  constructor(format: ImageFormat) {
    this.#format = format;
  }

  add(index: number, region: Region): void {
    const { columns, rows, frames } = this.#format;
    checkFrameIndex(index, frames);
    checkRegion(region, columns, rows);
    const frame = this.#frames.get(index) ?? { regions: [], missing: columns * rows };
    if (frame.missing === 0 || frame.regions.some((other) => regionsOverlap(other, region))) {
      throw new RangeError(`Some of these pixels of frame ${index} are already written`);
    }
    frame.missing -= region.width * region.height;
    if (frame.missing === 0) frame.regions = [];
    else frame.regions.push({ ...region });
    this.#frames.set(index, frame);
  }

  requireAll(): void {
    const { columns, rows, frames } = this.#format;
    for (let index = 0; index < frames; index++) {
      const missing = this.#frames.get(index)?.missing ?? columns * rows;
      if (missing > 0)
        throw new RangeError(`Frame ${index} of ${frames} lacks ${missing} of its ${columns * rows} pixels`);
    }
  }
}
