import type { DicomObject } from '../../dicom/dicom-object.ts';
import { openFrames } from '../frames/frame-reader.ts';
import { encodeRendering, type PictureOptions } from './encode-rendering.ts';
import { renderFrame } from './render-frame.ts';
import { slideMosaic } from './slide-mosaic.ts';

export type ThumbnailOptions = PictureOptions;

const DEFAULT_SIZE = 256;

/**
 * A picture of the middle frame, or of a bounded part of a tiled slide, 256 pixels along its longer side by default.
 * Undefined where the object has no pixels. Rejects where they cannot be decoded.
 */
export async function renderThumbnail(
  object: DicomObject,
  options: ThumbnailOptions = {},
): Promise<Buffer | undefined> {
  if (!object.pixels) return undefined;
  const frames = await openFrames(object);
  const middle = Math.floor(frames.count / 2);
  const frame = (await slideMosaic(object.dataset, frames, middle)) ?? (await frames.read(middle));
  return encodeRendering(renderFrame(frame, object.dataset, middle), {
    ...options,
    size: options.size ?? DEFAULT_SIZE,
  });
}
