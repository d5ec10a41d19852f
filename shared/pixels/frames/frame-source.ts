import type { PixelNote } from '../notes.ts';
import type { Frame } from './frame.ts';

/** Given when frames are read in order to be released. Anything that would lose a sample is then an error. */
export interface LosslessReading {
  /** The source declared an overlay in the unused bits, so what they hold is no sample. */
  readonly embeddedOverlay: boolean;
}

/** The decoded frames of one object. */
export interface FrameSource {
  readonly count: number;
  /** What decoding has left out so far. It grows as frames are read. */
  readonly notes: ReadonlySet<PixelNote>;
  /** Rejects with a `CodecError` where the frame cannot be decoded. */
  read(index: number): Promise<Frame>;
}

export function checkFrameIndex(index: number, count: number): void {
  if (!Number.isInteger(index) || index < 0 || index >= count) {
    throw new RangeError(`A frame index must be from 0 to ${count - 1}`);
  }
}
