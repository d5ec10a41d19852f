import type { Dataset } from '../dicom/dataset.ts';
import type { Frame } from '../pixels/frames/frame.ts';

export type FrameReader = (index: number) => Promise<Frame>;

/**
 * An instance on its way through a pipeline. Frames are decoded on demand, so only one need be in memory. The
 * constructor does not throw.
 */
export class Image {
  readonly header: Dataset;
  /** 0 where the instance has no pixels. */
  readonly frameCount: number;
  /**
   * Reads a frame, and rejects if it cannot be decoded. The engine takes the pixels as unchanged for as long as this is
   * the same function.
   */
  readonly frame: FrameReader;

  constructor(header: Dataset, frameCount: number, frame: FrameReader) {
    this.header = header;
    this.frameCount = frameCount;
    this.frame = frame;
  }

  /** The same pixels under another header. Does not throw. */
  withHeader(header: Dataset): Image {
    return new Image(header, this.frameCount, this.frame);
  }

  /**
   * The image with each frame changed. `change` gets a copy, which it may edit in place and return. Does not throw:
   * `change` runs when a frame is read, and its error rejects that read.
   */
  mapFrames(change: (frame: Frame, index: number) => Frame | Promise<Frame>): Image {
    return new Image(this.header, this.frameCount, async (index) => {
      const frame = await this.frame(index);
      return change({ ...frame, samples: frame.samples.slice() }, index);
    });
  }
}
