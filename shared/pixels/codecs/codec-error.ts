import { describeTag, Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import type { Codestream } from '../codestreams/codestream.ts';

/** A frame that cannot be decoded or encoded. The stream that it came in can still be written. */
export class CodecError extends DicomError {
  readonly note: 'undecodable' | 'encoder-failed';

  constructor(note: CodecError['note'], message: string) {
    super('unsupported-encoding', message);
    this.note = note;
  }
}

export const undecodable = (cause: string): CodecError =>
  new CodecError('undecodable', `A frame cannot be decoded: ${cause}`);

/** Pixel data that cannot be written without losing samples or frames. `problem` follows the attribute's name. */
export const damaged = (problem: string): DicomError =>
  new DicomError('damaged-pixels', `${describeTag(Tag.PixelData)} ${problem}`);

export const PAST_BITS_STORED = `has data above ${describeTag(Tag.BitsStored)}, which may be values or an undeclared overlay`;

/** A stream holds more bits than Bits Stored, and uses them. */
export class DeeperStreamError extends DicomError {
  readonly stream: Codestream;

  constructor(stream: Codestream) {
    super('damaged-pixels', damaged(PAST_BITS_STORED).message);
    this.stream = stream;
  }
}
