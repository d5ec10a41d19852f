import { createHash } from 'node:crypto';
import { ByteRange, type ByteSource, buffersOf } from '../../dicom/byte-source.ts';
import { checksumOf } from '../../release/checksum.ts';
import { newerFormat } from '../../errors/format-version.ts';
import { overlap } from '../../io/concurrently.ts';
import { publish, type ReleaseStore } from '../../release/ports.ts';
import { groupBy } from '../../series/group-by.ts';
import { MANIFEST_VERSION, type SeriesManifest } from '../../release/manifests/manifests.ts';
import { isReleasedPath } from '../../series/release-paths.ts';
import { CloudError } from '../errors.ts';
import { S3ReleaseStore } from '../s3/s3-release-store.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

const GONE = 'it was removed meanwhile';

export interface DownloadOptions {
  readonly study?: string | undefined;
  onProgress(done: number, total: number): void;
  onFailure(path: string, error: unknown): void;
}

/** Copies a release into `folder`. An instance appears only with the checksum that its series' manifest gives. */
export async function download<Staged>(project: StackProject, folder: ReleaseStore<Staged>, options: DownloadOptions) {
  const { runtime, name } = project;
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
  const fetchInstance = async (path: string, sha256: string | undefined) => {
    if (!sha256) throw new CloudError('no manifest lists it yet');
    if ((await folder.read(path, checksumOf)) === sha256) return false;
    const staged = await bucket.read(path, (source) => folder.stage(path, verified(source, sha256)));
    if (!staged) throw new CloudError(GONE);
    await folder.commit(staged);
    return true;
  };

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
    await overlap(wanted, AT_ONCE, (path) =>
      attempt(path, async () =>
        path.endsWith('.dcm') || checksums.has(path)
          ? fetchInstance(path, checksums.get(path))
          : keep(path, await bytesOf(path)),
      ),
    );
    if (manifest) await attempt(manifestPath, () => keep(manifestPath, manifest));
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
