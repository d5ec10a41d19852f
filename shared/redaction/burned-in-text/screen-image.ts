import type { DicomObject } from '../../dicom/dicom-object.ts';
import { DeeperStreamError } from '../../pixels/codecs/codec-error.ts';
import { openFrames } from '../../pixels/frames/frame-reader.ts';
import { withStreamDepth } from '../../pixels/frames/stream-depth.ts';
import { declaresEmbeddedOverlay } from '../../pixels/frames/unused-bits.ts';
import type { Labels } from '../labels/labels.ts';
import { FrameScreen } from '../text-screen/frame-screen.ts';

export interface Screening {
  readonly labels: Labels | undefined;
  readonly onProgress?: (() => void) | undefined;
}

async function search(image: DicomObject, { labels, onProgress }: Screening): Promise<string | undefined> {
  const { dataset } = image;
  const frames = await openFrames(image, { embeddedOverlay: declaresEmbeddedOverlay(dataset) });
  // Where no text may stay, a lone letter counts too, and only the close look finds those.
  const screen = new FrameScreen(dataset, labels, labels === undefined);
  for (let index = 0; index < frames.count; index++) {
    if (index > 0) onProgress?.();
    if (screen.look(await frames.read(index), index).every(({ isLabel }) => isLabel)) continue;
    return `The pixels${frames.count > 1 ? ` of frame ${index + 1}` : ''} show text that is no known label`;
  }
  return undefined;
}

/**
 * Says where an image shows text other than labels; undefined where no frame does. It sees the samples that would be
 * released, and rejects with a `CodecError` where a frame cannot be decoded.
 */
export async function textShownBy(image: DicomObject, screening: Screening): Promise<string | undefined> {
  try {
    return await search(image, screening);
  } catch (error) {
    if (!(error instanceof DeeperStreamError)) throw error;
    return search(await withStreamDepth(image, error), screening);
  }
}
