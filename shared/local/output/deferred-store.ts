import type { ByteSource, Chunks } from '../../dicom/byte-source.ts';
import type { ReleaseStore } from '../../release/ports.ts';
import { withFile } from '../source/file-source.ts';
import type { StagedFile } from './folder-store.ts';

/** A file to put at a path; or none, to remove what is there. */
export interface FileChange {
  readonly path: string;
  readonly staged?: StagedFile;
}

/** Lists changes in place of making them, as only the main thread knows which files are the product's own. */
export class DeferredStore implements ReleaseStore<StagedFile> {
  readonly changes: FileChange[] = [];
  readonly #store: ReleaseStore<StagedFile>;
  readonly #latest = new Map<string, StagedFile | undefined>();

  constructor(store: ReleaseStore<StagedFile>) {
    this.#store = store;
  }

  stage(path: string, chunks: Chunks): Promise<StagedFile> {
    return this.#store.stage(path, chunks);
  }

  discard(staged: StagedFile): Promise<void> {
    return this.#store.discard(staged);
  }

  async commit(staged: StagedFile): Promise<void> {
    this.changes.push({ path: staged.path, staged });
    this.#latest.set(staged.path, staged);
  }

  async remove(path: string): Promise<void> {
    this.changes.push({ path });
    this.#latest.set(path, undefined);
  }

  async read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined> {
    if (!this.#latest.has(path)) return this.#store.read(path, use);
    const staged = this.#latest.get(path);
    return staged && withFile(staged.temporary, use);
  }
}
