import type { DicomObject } from '../../dicom/dicom-object.ts';
import { undecodable } from '../codecs/codec-error.ts';
import { familyOf } from '../codestreams/families.ts';
import { EncapsulatedFrames } from './encapsulated-frames.ts';
import type { Frame } from './frame.ts';
import type { FrameSource, LosslessReading } from './frame-source.ts';
import { NativeFrames } from './native-frames.ts';

export interface Frames {
  readonly count: number;
  /** Reads that frame's bytes only. Rejects with a `CodecError` where it cannot be decoded. */
  read(index: number): Promise<Frame>;
}

export async function openFrames(
  { dataset, transferSyntax, pixels }: DicomObject,
  lossless?: LosslessReading,
): Promise<FrameSource> {
  if (!pixels) throw undecodable('the object has no pixel data');
  if (pixels.kind === 'native') return new NativeFrames(dataset, transferSyntax, pixels, lossless);
  const family = familyOf(transferSyntax);
  if (!family) throw undecodable('it is video, or in a transfer syntax that no decoder reads');
  return EncapsulatedFrames.open(dataset, pixels, family, lossless);
}
