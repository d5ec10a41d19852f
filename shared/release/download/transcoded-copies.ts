import { MANIFEST_VERSION, manifestBytes, type SeriesManifest, type StudyManifest } from '../manifests/manifests.ts';

export type ListedInstance = SeriesManifest['instances'][number];
type Content = Pick<ListedInstance, 'transferSyntaxUid' | 'bytes' | 'sha256'>;

/** A downloaded instance in another syntax than the release's. It overrides these fields of its manifest entry. */
export interface TranscodedCopy extends Content {
  readonly file: string;
  /** The released file that it was made from. */
  readonly transcodedFrom: Content;
}

export const contentOf = ({ transferSyntaxUid, bytes, sha256 }: Content): Content => ({
  transferSyntaxUid,
  bytes,
  sha256,
});

/** The copies that a downloaded `series.json` lists. None where the text is not a manifest. */
export function copiesListedIn(text: string): TranscodedCopy[] {
  try {
    const { instances }: { instances: TranscodedCopy[] } = JSON.parse(text);
    return instances
      .filter((each) => each.transcodedFrom)
      .map((each) => ({ file: each.file, ...contentOf(each), transcodedFrom: each.transcodedFrom }));
  } catch {
    return [];
  }
}

/** A release's `series.json`, changed to describe the copies, which are given by file name. */
export function seriesManifestWith(manifest: Buffer, copies: ReadonlyMap<string, TranscodedCopy>): Buffer {
  if (copies.size === 0) return manifest;
  const released: SeriesManifest = JSON.parse(String(manifest));
  return manifestBytes({
    ...released,
    instances: released.instances.map((each) => ({ ...each, ...copies.get(each.file) })),
  });
}

/** A release's `study.json`, with the bytes that each series has gained or lost, which are given by its UID. */
export function studyManifestWith(manifest: Buffer, growth: ReadonlyMap<string, number> | undefined): Buffer {
  if (!growth) return manifest;
  const released: StudyManifest = JSON.parse(String(manifest));
  if (released.version > MANIFEST_VERSION) return manifest;
  const series = released.series.map((each) => ({
    ...each,
    bytes: each.bytes + (growth.get(each.seriesInstanceUid) ?? 0),
  }));
  return manifestBytes({ ...released, series });
}
