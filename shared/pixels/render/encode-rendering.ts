import { failedToLoad } from '../../errors/machine-fault.ts';
import type { Rendering } from './render-frame.ts';

export const PICTURE_FORMATS = ['jpeg', 'png', 'webp'] as const;
export const LARGEST_PICTURE = 8192;

export interface PictureOptions {
  /** Pixels along the longer side. */
  readonly size?: number | undefined;
  /** Default: jpeg. */
  readonly format?: (typeof PICTURE_FORMATS)[number] | undefined;
}

const QUALITY = 85;

async function importSharp() {
  const { default: sharp } = await import('sharp');
  // Workers and functions already fill the cores, and no picture is made twice.
  sharp.concurrency(1);
  sharp.cache(false);
  return sharp;
}

let loading: ReturnType<typeof importSharp> | undefined;

function loadSharp(): ReturnType<typeof importSharp> {
  loading ??= importSharp();
  return loading.catch((error) => {
    loading = undefined;
    throw failedToLoad('the image library sharp', error);
  });
}

/** Whether `encodeRendering` could have made these bytes: a picture with no metadata, whose longer side is `size`. */
export async function couldBeRendering(bytes: Uint8Array, size?: number): Promise<boolean> {
  const picture = await (await loadSharp())(bytes)
    .metadata()
    .catch(() => undefined);
  if (!picture || picture.exif || picture.icc || picture.xmp || picture.hasAlpha) return false;
  return size === undefined || Math.max(picture.width, picture.height) === size;
}

/** An image file with square pixels and no metadata. Without a size it is as large as the rendering. */
export async function encodeRendering(rendering: Rendering, options: PictureOptions = {}): Promise<Buffer> {
  const { width, height, channels, data, aspect } = rendering;
  const { size = Math.min(Math.max(width, height), LARGEST_PICTURE), format = 'jpeg' } = options;
  if (!Number.isInteger(size) || size < 1 || size > LARGEST_PICTURE) {
    throw new RangeError(`A picture's size is a whole number of pixels from 1 to ${LARGEST_PICTURE}`);
  }
  if (!PICTURE_FORMATS.includes(format)) {
    throw new RangeError(`A picture's format is one of ${PICTURE_FORMATS.join(', ')}`);
  }
  const scale = size / Math.max(width, height * aspect);
  const scaled = (length: number) => Math.max(1, Math.round(length * scale));
  const sharp = await loadSharp();
  return sharp(data, { raw: { width, height, channels }, limitInputPixels: false })
    .resize(scaled(width), scaled(height * aspect), { fit: 'fill' })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .toFormat(format, format === 'png' ? {} : { quality: QUALITY })
    .toBuffer();
}
