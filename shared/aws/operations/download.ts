import { createHash } from 'node:crypto';
import { ByteRange, type ByteSource, buffersOf } from '../../dicom/byte-source.ts';
import { newerFormat } from '../../errors/format-version.ts';
import { overlap } from '../../io/concurrently.ts';
import type { EncodedImage } from '../../pixels/syntax-tally.ts';
import type { DownloadTarget } from '../../release/download/download-target.ts';
import { SeriesCopier } from '../../release/download/series-copier.ts';
import {
  type ListedInstance,
  seriesManifestWith,
  studyManifestWith,
} from '../../release/download/transcoded-copies.ts';
import { MANIFEST_VERSION, type SeriesManifest } from '../../release/manifests/manifests.ts';
import { publish } from '../../release/ports.ts';
import { groupBy } from '../../series/group-by.ts';
import { isReleasedPath, studyManifestPath } from '../../series/release-paths.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';
import { CloudError } from '../errors.ts';
import { S3ReleaseStore } from '../s3/s3-release-store.ts';

const GONE = 'it was removed meanwhile';

export interface DownloadOptions {
  readonly study?: string | undefined;
  /** The UID of a lossless syntax. Default: each instance's own. */
  readonly syntax?: string | undefined;
  /** Called for an instance that cannot be had in that syntax, with the name of a note or a reason. */
  onKept?(path: string, cause: string): void;
  /** Called for each instance that was written. */
  onWritten?(image: EncodedImage): void;
  onProgress(done: number, total: number): void;
  onFailure(path: string, error: unknown): void;
}

/** Copies a release into `folder`. An instance appears, or is transcoded, only if it has the checksum that its manifest gives. */
export async function download<Staged>(
  project: StackProject,
  folder: DownloadTarget<Staged>,
  options: DownloadOptions,
) {
  const { runtime, name } = project;
  const { syntax, onKept = () => {} } = options;
  const bucket = new S3ReleaseStore(runtime.clients.s3, runtime.nameOf('release'), name);
  const counts = { downloaded: 0, unchanged: 0, ignored: 0, failed: 0 };
  const paths: string[] = [];
  for await (const keys of project.keys('release', options.study ? `${name}/${options.study}/` : `${name}/`)) {
    // Whoever can write to the bucket can choose keys, so only those of the release's layout become paths.
    const own = keys.map((key) => key.slice(name.length + 1)).filter(isReleasedPath);
    counts.ignored += keys.length - own.length;
    paths.push(...own);
  }
  let done = 0;
  const attempt = async (path: string, work: () => Promise<boolean>) => {
    try {
      counts[(await work()) ? 'downloaded' : 'unchanged']++;
    } catch (error) {
      counts.failed++;
      options.onFailure(path, error);
    }
    options.onProgress(++done, paths.length);
  };
  const bytesOf = async (path: string) => {
    const bytes = await bucket.read(path, (source) => source.read(0, source.size));
    if (!bytes) throw new CloudError(GONE);
    return bytes;
  };
  const keep = async (path: string, bytes: Buffer) => {
    if (await folder.read(path, async (source) => bytes.equals(await source.read(0, source.size)))) return false;
    await publish(folder, path, bytes);
    return true;
  };
  const fetch = async (path: string, sha256: string) => {
    const staged = await bucket.read(path, (source) => folder.stage(path, verified(source, sha256)));
    if (!staged) throw new CloudError(GONE);
    return staged;
  };
  const fetchFile = async (path: string, sha256: string | undefined) => {
    if (!sha256) throw new CloudError('no manifest lists it yet');
    if ((await folder.hashOf(path)) === sha256) return false;
    await folder.commit(await fetch(path, sha256));
    return true;
  };
  const bring = async (copier: SeriesCopier<Staged>, instance: ListedInstance) => {
    if (!(await copier.bring(instance))) return false;
    const { transferSyntaxUid } = copier.copies.get(instance.file) ?? instance;
    options.onWritten?.({ ...instance, sopClass: instance.sopClassUid, transferSyntax: transferSyntaxUid });
    return true;
  };
  /** By the folder of a study, then by series UID. */
  const growth = new Map<string, Map<string, number>>();

  // Series come before their study's manifest, as digits sort before letters.
  for (const group of groupBy(paths, (path) => path.slice(0, path.lastIndexOf('/') + 1))) {
    const series = group[0].slice(0, group[0].lastIndexOf('/') + 1);
    const manifestPath = `${series}series.json`;
    const manifest = group.includes(manifestPath) ? await bytesOf(manifestPath) : undefined;
    const { version, instances = [], files = [] }: Partial<SeriesManifest> = JSON.parse(String(manifest ?? '{}'));
    const newer = newerFormat("its series' manifest", version, MANIFEST_VERSION);
    if (newer) {
      for (const path of group) await attempt(path, () => Promise.reject(new CloudError(newer)));
      continue;
    }
    const listed = [...instances, ...files];
    const checksums = new Map(listed.map(({ file, sha256 }) => [series + file, sha256]));
    const wanted = new Set([...group, ...[...checksums.keys()].filter(isReleasedPath)]);
    wanted.delete(manifestPath);
    const [study = '', seriesUid = ''] = series.split('/');
    const seriesFolder = series.slice(0, -1);
    const copier = new SeriesCopier(folder, seriesFolder, { syntax, fetch, onKept });
    const byPath = new Map(instances.map((instance) => [series + instance.file, instance]));
    await overlap(wanted, AT_ONCE, (path) =>
      attempt(path, async () => {
        const instance = byPath.get(path);
        if (instance?.sha256) return bring(copier, instance);
        if (path.endsWith('.dcm') || checksums.has(path)) return fetchFile(path, checksums.get(path));
        const bytes = await bytesOf(path);
        return keep(path, path === studyManifestPath(study) ? studyManifestWith(bytes, growth.get(study)) : bytes);
      }),
    );
    if (!manifest) continue;
    if (copier.copies.size > 0) growth.set(study, (growth.get(study) ?? new Map()).set(seriesUid, copier.growth));
    await attempt(manifestPath, async () => {
      const isNew = await keep(manifestPath, seriesManifestWith(manifest, copier.copies));
      folder.dropNotes(seriesFolder);
      return isNew;
    });
  }
  return counts;
}

async function* verified(source: ByteSource, sha256: string): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  for await (const buffer of buffersOf([new ByteRange(source, 0, source.size)])) {
    hash.update(buffer);
    yield buffer;
  }
  if (hash.digest('hex') !== sha256) throw new CloudError("its SHA-256 is not the manifest's");
}
