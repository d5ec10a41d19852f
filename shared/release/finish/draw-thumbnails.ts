import { readDicom } from '../../dicom/read/read-dicom.ts';
import type { Engine } from '../../engine/engine.ts';
import { FaultBoundary } from '../../outcomes/fault-boundary.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import { renderThumbnail, type ThumbnailOptions } from '../../pixels/render/thumbnail.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { instancePath, type SeriesRef } from '../../series/release-paths.ts';
import { type LastManifest, readLastManifest } from '../manifests/last-manifest.ts';
import { publish, type ReleaseStore } from '../ports.ts';
import { instanceThumbnailPath, type PictureFormat } from './thumbnail-files.ts';

/** Renders from the released object, so a thumbnail can show nothing that the release does not. */
export function thumbnailOf<Staged>(
  store: ReleaseStore<Staged>,
  path: string,
  look: ThumbnailOptions,
): Promise<Buffer | undefined> {
  return store.read(path, async (source) => {
    const boundary = new FaultBoundary();
    const result = await boundary.run(async () => renderThumbnail(await readDicom(boundary.watchSource(source)), look));
    return Buffer.isBuffer(result) ? result : undefined;
  });
}

const TRIES = 5;

/** The instances to try for a series' thumbnail: from the middle outwards, and the largest stack first. */
export function thumbnailCandidates(stacks: readonly InstanceRecord[][]): InstanceRecord[] {
  return stacks
    .map((stack) => stack.filter((record) => record.renderable))
    .map((images) => ({ images, frames: images.reduce((sum, image) => sum + Math.max(image.frames ?? 1, 1), 0) }))
    .sort((a, b) => b.frames - a.frames)
    .slice(0, TRIES)
    .flatMap(({ images }) => [0, -1, 1, -2, 2].flatMap((step) => images[(images.length >>> 1) + step] ?? []))
    .slice(0, TRIES);
}

export async function middleThumbnail<Staged>(
  store: ReleaseStore<Staged>,
  stacks: readonly InstanceRecord[][],
  look: ThumbnailOptions,
) {
  for (const record of thumbnailCandidates(stacks)) {
    const thumbnail = await thumbnailOf(store, instancePath(record), look);
    if (thumbnail) return thumbnail;
  }
  return undefined;
}

/** The formats in which the last manifest or the settings give a series' instances a thumbnail. */
export async function instanceThumbnailFormats<Staged>(
  { config }: Engine,
  store: ReleaseStore<Staged>,
  series: SeriesRef,
): Promise<PictureFormat[]> {
  const named = [
    (await readLastManifest(store, series)).instanceThumbnails,
    config.thumbnails === 'instance' && config.thumbnail.format,
  ];
  return PICTURE_FORMATS.filter((format) => named.includes(format));
}

/** The same for the series' own thumbnail. */
export function seriesThumbnailFormats({ config }: Engine, last: LastManifest): PictureFormat[] {
  const wanted = config.thumbnails !== 'none' && config.thumbnail.format;
  return PICTURE_FORMATS.filter((format) => format === wanted || format === last.seriesThumbnail);
}

/** Gives a function that brings one instance's thumbnail up to date; or nothing, where no instance needs that. */
export function instanceThumbnailer<Staged>({ config }: Engine, store: ReleaseStore<Staged>, last: LastManifest) {
  const { thumbnails, thumbnail: look } = config;
  const earlier = last.instanceThumbnails;
  if (!earlier && thumbnails !== 'instance') return undefined;
  return async (record: InstanceRecord): Promise<void> => {
    const isWanted = thumbnails === 'instance' && record.renderable;
    const own = isWanted ? await thumbnailOf(store, instancePath(record), look) : undefined;
    if (own) await publish(store, instanceThumbnailPath(record, look.format), own);
    if (earlier && !(own && earlier === look.format)) await store.remove(instanceThumbnailPath(record, earlier));
  };
}
