import { posix } from 'node:path';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { PICTURE_FORMATS } from '../../shared/pixels/render/encode-rendering.ts';
import { renderThumbnail } from '../../shared/pixels/render/thumbnail.ts';
import { seriesThumbnailName } from '../../shared/release/finish/thumbnail-files.ts';
import type { ReleaseScan } from '../scan/scan.ts';

export interface Content {
  readonly type: string;
  readonly body: Buffer | string;
}

export const dataUrl = ({ type, body }: Content): string => `data:${type};base64,${body.toString('base64')}`;

/** Undefined where there is no such image, or its pixels do not decode. */
export async function imageOf(
  { index, view }: ReleaseScan,
  series: number,
  position: number,
  size = 768,
): Promise<Content | undefined> {
  const [path] = index.imagePaths(series, position);
  if (path === undefined) return undefined;
  const render = view.read(path, async (source) => renderThumbnail(await readDicom(source), { size }));
  const body = await render.catch(() => undefined);
  return body && { type: 'image/jpeg', body };
}

/** The series' released thumbnail, which spares decoding; without one, a picture of the image at `position`. */
export async function coverOf(scan: ReleaseScan, series: number, position: number): Promise<Content | undefined> {
  const [path] = scan.index.imagePaths(series, position);
  if (path === undefined) return undefined;
  const folder = posix.dirname(path);
  // Only in the UID layout is a folder a series.
  for (const format of /^[\d.]+\/[\d.]+$/.test(folder) ? PICTURE_FORMATS : []) {
    const stored = scan.view.read(`${folder}/${seriesThumbnailName(format)}`, (source) => source.read(0, source.size));
    const body = await stored.catch(() => undefined);
    if (body) return { type: `image/${format}`, body };
  }
  return imageOf(scan, series, position, 256);
}
