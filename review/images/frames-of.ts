import type { DicomObject } from '../../shared/dicom/dicom-object.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import type { Outcome } from '../../shared/outcomes/outcome.ts';
import { DeeperStreamError } from '../../shared/pixels/codecs/codec-error.ts';
import { withAllFrames } from '../../shared/pixels/frames/frame-count.ts';
import { type Frames, openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { withStreamDepth } from '../../shared/pixels/frames/stream-depth.ts';

/** 0 where there are no pixels. */
export const statedFrames = ({ dataset, pixels }: Pick<DicomObject, 'dataset' | 'pixels'>): number =>
  pixels ? Math.max(1, Math.floor(dataset.number(Tag.NumberOfFrames) ?? 1)) : 0;

/** Every frame that a run would release, including any that the header does not count. */
export async function framesOf(image: DicomObject): Promise<Frames> {
  const { object } = await withAllFrames(image);
  let frames = await openFrames(object);
  const read = (index: number) =>
    frames.read(index).catch(async (error) => {
      if (!(error instanceof DeeperStreamError)) throw error;
      frames = await openFrames(await withStreamDepth(object, error));
      return frames.read(index);
    });
  return { count: frames.count, read };
}

/** The first frame in which a run found text, from 0. */
export function flaggedFrame(outcome: Outcome | undefined): number {
  const isForText = outcome?.status === 'held' && outcome.reason === 'burned-in-text';
  const named = isForText ? /\bframe ([\d,]+)/i.exec(outcome.detail)?.[1] : undefined;
  return named ? Math.max(0, Number(named.replaceAll(',', '')) - 1) : 0;
}
