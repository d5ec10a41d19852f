import { overlap } from '../../io/concurrently.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import { type InstanceRef, seriesPath } from '../../series/release-paths.ts';
import { publish, type ReleaseStore } from '../ports.ts';

export type PictureFormat = (typeof PICTURE_FORMATS)[number];

const extensionOf = (format: PictureFormat) => (format === 'jpeg' ? 'jpg' : format);

export const seriesThumbnailName = (format: PictureFormat): string => `thumbnail.${extensionOf(format)}`;

export const instanceThumbnailName = (uid: string, format: PictureFormat): string => `${uid}.${extensionOf(format)}`;

export const instanceThumbnailPath = (record: InstanceRef, format: PictureFormat): string =>
  seriesPath(record, instanceThumbnailName(record.instance, format));

export const mirrorThumbnailPath = (path: string, format: PictureFormat): string =>
  `${path}.${seriesThumbnailName(format)}`;

/** Writes `picture`, if there is one, and removes the others among `formats`, as earlier settings may have left any. */
export async function replaceThumbnails<Staged>(
  store: ReleaseStore<Staged>,
  pathOf: (format: PictureFormat) => string,
  picture?: { readonly format: PictureFormat; readonly bytes: Buffer },
  formats: readonly PictureFormat[] = PICTURE_FORMATS,
): Promise<void> {
  await overlap(formats, PICTURE_FORMATS.length, (format) =>
    format === picture?.format ? publish(store, pathOf(format), picture.bytes) : store.remove(pathOf(format)),
  );
}

export const removeThumbnails = <Staged>(store: ReleaseStore<Staged>, pathOf: (format: PictureFormat) => string) =>
  replaceThumbnails(store, pathOf);
