import {
  closeSync,
  mkdirSync,
  openSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  unlinkSync,
  writevSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { type ByteSource, buffersOf, type Chunks } from '../../dicom/byte-source.ts';
import { errorCode, MachineFault } from '../../errors/machine-fault.ts';
import { checksumOf } from '../../release/checksum.ts';
import type { ReleaseStore } from '../../release/ports.ts';
import { systemPath } from '../paths/paths.ts';
import { withFile } from '../source/file-source.ts';

export interface StagedFile {
  readonly temporary: string;
  readonly path: string;
  /** These two are given where they are known without reading the file. */
  readonly sha256?: string | undefined;
  readonly bytes?: number | undefined;
}

/** An output folder, real or pretended. What is not a plain file counts as absent. */
export interface Folder extends ReleaseStore<StagedFile> {
  sizeOf(path: string): number | undefined;
  hashOf(path: string): Promise<string | undefined>;
}

const FLUSH_BYTES = 64 * 1024;
const FLUSH_COUNT = 512;

function writeAll(descriptor: number, buffers: readonly Buffer[], size: number): void {
  const written = size === 0 ? 0 : writevSync(descriptor, buffers);
  // A disk that fills takes a part without an error; only the next write reports it.
  if (written < size) writeAll(descriptor, [Buffer.concat(buffers).subarray(written)], size - written);
}

/** A release folder. Files are written under `staging`, on the same volume, and appear by a rename. */
export class FolderStore implements Folder {
  readonly #root: string;
  readonly #staging: string | undefined;
  readonly #onWrite: (() => void) | undefined;
  #count = 0;

  /** `staging` is this store's alone. Without one, it cannot stage. */
  constructor(root: string, staging?: string, onWrite?: () => void) {
    this.#root = root;
    this.#staging = staging;
    this.#onWrite = onWrite;
    if (staging !== undefined) mkdirSync(staging, { recursive: true });
  }

  async stage(path: string, chunks: Chunks): Promise<StagedFile> {
    if (this.#staging === undefined) throw new MachineFault('this store has nowhere to stage a file');
    const temporary = `${this.#staging}/${this.#count++}.part`;
    const descriptor = openSync(temporary, 'w');
    try {
      let pending: Buffer[] = [];
      let size = 0;
      for await (const buffer of buffersOf(chunks)) {
        this.#onWrite?.();
        pending.push(buffer);
        size += buffer.length;
        if (size < FLUSH_BYTES && pending.length < FLUSH_COUNT) continue;
        writeAll(descriptor, pending, size);
        [pending, size] = [[], 0];
      }
      writeAll(descriptor, pending, size);
    } catch (error) {
      closeSync(descriptor);
      rmSync(temporary, { force: true });
      throw error;
    }
    closeSync(descriptor);
    return { temporary, path };
  }

  async commit({ temporary, path }: StagedFile): Promise<void> {
    const target = this.#locate(path);
    try {
      renameSync(temporary, systemPath(target));
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error;
      mkdirSync(systemPath(dirname(target)), { recursive: true });
      renameSync(temporary, systemPath(target));
    }
  }

  async discard({ temporary }: StagedFile): Promise<void> {
    rmSync(temporary, { force: true });
  }

  has(path: string): boolean {
    return this.sizeOf(path) !== undefined;
  }

  sizeOf(path: string): number | undefined {
    const target = systemPath(this.#locate(path));
    try {
      const stats = statSync(target, { throwIfNoEntry: false });
      return stats?.isFile() ? stats.size : undefined;
    } catch {
      return undefined;
    }
  }

  hashOf(path: string): Promise<string | undefined> {
    return this.read(path, checksumOf);
  }

  async read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined> {
    return this.has(path) ? withFile(this.#locate(path), use) : undefined;
  }

  /** Folders that it leaves empty go too. */
  async remove(path: string): Promise<void> {
    if (!this.has(path)) return;
    unlinkSync(systemPath(this.#locate(path)));
    try {
      for (let folder = dirname(path); folder !== '.'; folder = dirname(folder))
        rmdirSync(systemPath(this.#locate(folder)));
    } catch {
      // The folder holds something else.
    }
  }

  #locate(path: string): string {
    if (/(^|\/)\.\.(\/|$)/.test(path)) throw new MachineFault('a path would leave the output folder');
    return join(this.#root, path);
  }
}
