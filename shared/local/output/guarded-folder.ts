import { posix } from 'node:path';
import type { ByteSource, Chunks } from '../../dicom/byte-source.ts';
import { couldBeRendering } from '../../pixels/render/encode-rendering.ts';
import { checksumOf } from '../../release/checksum.ts';
import { filesListedIn, isManifestAsWritten, thumbnailSizeIn } from '../../release/manifests/listed-files.ts';
import type { ReleaseStore } from '../../release/ports.ts';
import { isReleasedPath } from '../../series/release-paths.ts';
import { withFile } from '../source/file-source.ts';
import type { Database } from '../state/database.ts';
import type { Folder, StagedFile } from './folder-store.ts';
import { ForeignFileError } from './foreign-file.ts';

/** The SHA-256 of each file that the product has written. */
export interface Written {
  has(sha256: string): boolean;
  add(sha256: string): unknown;
}

export const writtenIn = (database: Database): Written => ({
  has: (sha256) => database.get('SELECT 1 FROM written WHERE sha256 = ?', sha256) !== undefined,
  add: (sha256) => database.run('INSERT OR IGNORE INTO written VALUES (?)', sha256),
});

export interface GuardOptions {
  /** Lets a foreign file go where it is in the way. */
  readonly overwrite?: boolean | undefined;
  readonly onLeft?: (path: string) => void;
}

/** An output folder in which only the product's own files are replaced or removed. Content decides, not a name. */
export class GuardedFolder implements ReleaseStore<StagedFile> {
  readonly #folder: Folder;
  readonly #written: Written;
  readonly #options: GuardOptions;
  /** One file is asked about several times in a row. */
  #hashed: { readonly path: string; readonly sha256: string | undefined } | undefined;
  #learnt: string | undefined;

  constructor(folder: Folder, written: Written, options: GuardOptions = {}) {
    this.#folder = folder;
    this.#written = written;
    this.#options = options;
  }

  stage(path: string, chunks: Chunks): Promise<StagedFile> {
    return this.#folder.stage(path, chunks);
  }

  discard(staged: StagedFile): Promise<void> {
    return this.#folder.discard(staged);
  }

  read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined> {
    return this.#folder.read(path, use);
  }

  sizeOf(path: string): number | undefined {
    return this.#folder.sizeOf(path);
  }

  has(path: string): boolean {
    return this.sizeOf(path) !== undefined;
  }

  async hashOf(path: string): Promise<string | undefined> {
    if (this.#hashed?.path === path) return this.#hashed.sha256;
    const sha256 = await this.#folder.hashOf(path);
    this.#hashed = { path, sha256 };
    return sha256;
  }

  /** Takes the file at a path as the product's own, on other evidence. */
  async adopt(path: string): Promise<void> {
    const sha256 = await this.hashOf(path);
    if (sha256) this.#written.add(sha256);
  }

  /** For a thumbnail that is known only by its name. */
  async adoptThumbnail(path: string, size?: number): Promise<void> {
    const bytes = await this.read(path, (source) => source.read(0, source.size));
    if (bytes && (await couldBeRendering(bytes, size))) await this.adopt(path);
  }

  /** Whether nothing of anybody else's would be lost with the file. An empty one is what a power cut leaves. */
  async isOwn(path: string): Promise<boolean> {
    if (!this.sizeOf(path)) return true;
    const isInLayout = isReleasedPath(path);
    if (isInLayout) await this.#learnFrom(posix.dirname(path));
    if (this.#written.has((await this.hashOf(path)) ?? '')) return true;
    return (
      isInLayout &&
      path.endsWith('.json') &&
      isManifestAsWritten(posix.basename(path), (await this.#textAt(path)) ?? '')
    );
  }

  /** Rejects with a `ForeignFileError` unless what is at `path` may go, or give way to `next`. */
  async requireOwn(path: string, next?: StagedFile): Promise<void> {
    if ((await this.isOwn(path)) || this.#options.overwrite) return;
    if (!(next && (await this.#beginsWithExisting(next)))) throw new ForeignFileError(path);
  }

  async commit(staged: StagedFile): Promise<void> {
    await this.requireOwn(staged.path, staged);
    this.#written.add(staged.sha256 ?? (await withFile(staged.temporary, checksumOf)));
    await this.#folder.commit(staged);
    this.#hashed = undefined;
  }

  /** For a file that need not go, such as a thumbnail: a foreign one is left, and reported. */
  async remove(path: string): Promise<void> {
    if (!this.has(path)) return;
    if (await this.isOwn(path)) await this.withdraw(path);
    else this.#options.onLeft?.(path);
  }

  /** For a file that must go: a foreign one is an error. */
  async withdraw(path: string): Promise<void> {
    await this.requireOwn(path);
    await this.#folder.remove(path);
    this.#hashed = undefined;
  }

  /** The same bytes, or a copy of them that was cut short. */
  async #beginsWithExisting({ path, temporary, sha256 }: StagedFile): Promise<boolean> {
    const [size = 0, existing] = [this.sizeOf(path), await this.hashOf(path)];
    if (existing === sha256) return true;
    const isStart = async (next: ByteSource) =>
      next.size >= size && (await checksumOf({ size, read: (at, length) => next.read(at, length) })) === existing;
    return temporary !== '' && withFile(temporary, isStart);
  }

  /** A series that was written without this record, as by an earlier version, is known by its manifest. */
  async #learnFrom(series: string): Promise<void> {
    if (this.#learnt === series) return;
    const manifest = `${series}/series.json`;
    const sha256 = await this.#folder.hashOf(manifest);
    const text = sha256 && !this.#written.has(sha256) ? await this.#textAt(manifest) : undefined;
    const listed = text && filesListedIn(text);
    if (sha256 && listed) {
      for (const [name, stated] of listed) {
        if (stated) this.#written.add(stated);
        else if (isReleasedPath(`${series}/${name}`))
          await this.adoptThumbnail(`${series}/${name}`, thumbnailSizeIn(text));
      }
      if (isManifestAsWritten('series.json', text)) this.#written.add(sha256);
    }
    this.#learnt = series;
  }

  #textAt(path: string): Promise<string | undefined> {
    return this.read(path, async (source) => String(await source.read(0, source.size)));
  }
}
