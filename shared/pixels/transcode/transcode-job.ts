import type { DicomObject, OutgoingObject } from '../../dicom/dicom-object.ts';
import type { Frame } from '../frames/frame.ts';
import type { FrameSource } from '../frames/frame-source.ts';
import type { PixelNote } from '../notes.ts';

/** Must not change the samples that it is given, and may be called more than once for a frame. */
export type FrameEdit = (frame: Frame, index: number) => Frame | Promise<Frame>;

export interface Transcoded {
  readonly object: OutgoingObject;
  /** Complete once the object's pixels have been read to their end. */
  readonly notes: readonly string[];
  /** Whether a thumbnail may be tried. */
  readonly renderable: boolean;
}

export interface TranscodeJob<Written> {
  readonly source: DicomObject;
  /** Undefined for `keep`. */
  readonly target: string | undefined;
  /** Under `keep`: frames that cannot stay as they are go uncompressed, not into the nearest lossless syntax. */
  readonly fallsBackToPlain: boolean;
  readonly sopClass: string;
  readonly embeddedOverlay: boolean;
  readonly verify: boolean;
  /** Called before pixels that could not be decoded are written. Throws unless that is allowed. */
  admitUnchecked(cause: string): void;
  write(result: Transcoded): Promise<Written>;
}

/** Joins the notes of a decision to those that reading the frames adds later. */
export function transcoded(
  object: OutgoingObject,
  frames: FrameSource,
  notes: readonly PixelNote[],
  renderable = true,
): Transcoded {
  return {
    object,
    renderable,
    get notes() {
      return [...new Set([...notes, ...frames.notes])].sort();
    },
  };
}

export const withNotes = (result: Transcoded, notes: readonly PixelNote[]): Transcoded => ({
  object: result.object,
  renderable: result.renderable,
  get notes() {
    return [...new Set([...result.notes, ...notes])].sort();
  },
});
