import type { ByteSource } from '../../dicom/byte-source.ts';
import { type Folder, FolderStore, type StagedFile } from './folder-store.ts';

/** A real output as a dry run would leave it. What it pretends to have written cannot be read. */
export class PretendedFolder implements Folder {
  readonly #real: FolderStore;
  readonly #changed = new Map<string, StagedFile | undefined>();

  constructor(root: string) {
    this.#real = new FolderStore(root);
  }

  async stage(path: string): Promise<StagedFile> {
    return { temporary: '', path };
  }

  async discard(): Promise<void> {}

  async commit(staged: StagedFile): Promise<void> {
    this.#changed.set(staged.path, staged);
  }

  async remove(path: string): Promise<void> {
    this.#changed.set(path, undefined);
  }

  async read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined> {
    return this.#changed.has(path) ? undefined : this.#real.read(path, use);
  }

  sizeOf(path: string): number | undefined {
    return this.#changed.has(path) ? this.#changed.get(path)?.bytes : this.#real.sizeOf(path);
  }

  async hashOf(path: string): Promise<string | undefined> {
    return this.#changed.has(path) ? this.#changed.get(path)?.sha256 : this.#real.hashOf(path);
  }
}
