import type { Dataset } from '../dicom/dataset.ts';
import type { Frame } from '../pixels/frames/frame.ts';

export type FrameReader = (index: number) => Promise<Frame>;

/** An instance on its way through a pipeline. Frames are made on demand, so memory follows one frame. */
export class Image {
  readonly header: Dataset;
  /** 0 where the instance has no pixels. */
  readonly frameCount: number;
  /** The same function for as long as the pixels are the same, which is how the engine knows that they are. */
  readonly frame: FrameReader;

  constructor(header: Dataset, frameCount: number, frame: FrameReader) {
    this.header = header;
    this.frameCount = frameCount;
    this.frame = frame;
  }

  withHeader(header: Dataset): Image {
    return new Image(header, this.frameCount, this.frame);
  }

  /** The image with each frame changed. `change` gets a copy, which it may edit in place and return. */
  mapFrames(change: (frame: Frame, index: number) => Frame | Promise<Frame>): Image {
    return new Image(this.header, this.frameCount, async (index) => {
      const frame = await this.frame(index);
      return change({ ...frame, samples: frame.samples.slice() }, index);
    });
  }
}
