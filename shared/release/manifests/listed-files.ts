import { instanceThumbnailName, type PictureFormat } from '../finish/thumbnail-files.ts';
import type { SeriesManifest, StudyManifest } from './manifests.ts';

/**
 * The files that a `series.json` accounts for, by name, each with its SHA-256 where the manifest has one.
 * Undefined where the text is not a manifest.
 */
export function filesListedIn(text: string): Map<string, string | undefined> | undefined {
  try {
    const { instances, files = [], thumbnail, configuration = {} }: SeriesManifest = JSON.parse(text);
    const listed = new Map<string, string | undefined>(
      [...instances, ...files].map((each) => [each.file, each.sha256]),
    );
    if (thumbnail) listed.set(thumbnail, undefined);
    if (configuration.thumbnails !== 'instance') return listed;
    const { format } = configuration.thumbnail as { format: PictureFormat };
    for (const { sopInstanceUid } of instances) listed.set(instanceThumbnailName(sopInstanceUid, format), undefined);
    return listed;
  } catch {
    return undefined;
  }
}

export const thumbnailSizeIn = (manifest: string): number | undefined =>
  JSON.parse(manifest).configuration?.thumbnail?.size;

/** Naming every member makes the compiler ask for one that is added to a manifest. */
const MEMBERS: Readonly<Record<string, object>> = {
  'series.json': {
    version: 1,
    patientId: 1,
    studyInstanceUid: 1,
    seriesInstanceUid: 1,
    modality: 1,
    seriesNumber: 1,
    thumbnail: 1,
    configuration: 1,
    stacks: 1,
    instances: 1,
    steps: 1,
    derivedFrom: 1,
    derivedSeries: 1,
    files: 1,
    failure: 1,
  } satisfies Record<keyof SeriesManifest, 1>,
  'study.json': { version: 1, patientId: 1, studyInstanceUid: 1, instances: 1, series: 1 } satisfies Record<
    keyof StudyManifest,
    1
  >,
  'step-files.json': { version: 1, paths: 1 },
};

/** Whether a file of this name has the very layout that the product writes, and no member that somebody has added. */
export function isManifestAsWritten(name: string, text: string): boolean {
  try {
    const value = JSON.parse(text);
    const isKnown = (member: string) => member in (MEMBERS[name] ?? {});
    return (
      'version' in value && Object.keys(value).every(isKnown) && text === `${JSON.stringify(value, undefined, 1)}\n`
    );
  } catch {
    return false;
  }
}
