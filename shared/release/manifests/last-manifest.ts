import { JSONParser } from '@streamparser/json';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { refuseNewer } from '../../errors/format-version.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import { type SeriesRef, seriesPath } from '../../series/release-paths.ts';
import { type PictureFormat, seriesThumbnailName } from '../finish/thumbnail-files.ts';
import type { ReleaseStore } from '../ports.ts';
import { MANIFEST_VERSION } from './manifests.ts';

/** The thumbnails that a series' last manifest accounts for, by their format. */
export interface LastManifest {
  readonly seriesThumbnail: PictureFormat | undefined;
  readonly instanceThumbnails: PictureFormat | undefined;
}

interface Head {
  version?: unknown;
  thumbnail?: unknown;
  configuration?: { readonly thumbnails?: unknown; readonly thumbnail?: { readonly format?: unknown } };
}

const PIECE_BYTES = 64 * 1024;
const FEED_BYTES = 1024;

/** The settings come before the instances, which can take many megabytes, so parsing stops once it has them. */
async function headOf(source: ByteSource): Promise<Head> {
  const head: Head = {};
  let isDamaged = false;
  const parser = new JSONParser({ paths: ['$.version', '$.thumbnail', '$.configuration'], keepStack: false });
  parser.onValue = ({ key, value }) => Object.assign(head, { [String(key)]: value });
  // A damaged manifest is written anew, by what could be read of it.
  parser.onError = () => {
    isDamaged = true;
  };
  for (let offset = 0; offset < source.size; offset += PIECE_BYTES) {
    const piece = await source.read(offset, Math.min(PIECE_BYTES, source.size - offset));
    for (let at = 0; at < piece.length; at += FEED_BYTES) {
      parser.write(piece.subarray(at, at + FEED_BYTES));
      if (isDamaged || ('version' in head && 'configuration' in head)) return head;
    }
  }
  return head;
}

/** Rejects where a later release wrote it. A series without a manifest has no thumbnails. */
export async function readLastManifest<Staged>(store: ReleaseStore<Staged>, series: SeriesRef): Promise<LastManifest> {
  const { version, thumbnail, configuration } = (await store.read(seriesPath(series, 'series.json'), headOf)) ?? {};
  refuseNewer('series.json', version, MANIFEST_VERSION);
  const drawsInstances = configuration?.thumbnails === 'instance';
  return {
    seriesThumbnail: PICTURE_FORMATS.find((format) => seriesThumbnailName(format) === thumbnail),
    instanceThumbnails: PICTURE_FORMATS.find((format) => drawsInstances && format === configuration.thumbnail?.format),
  };
}
