import type { Chunks } from '../byte-source.ts';

/** Writes objects where readers cannot see them until they are committed. `Staged` is the store's handle on one. */
export interface Stager<Staged> {
  /** Consumes `chunks`. If that fails, it leaves nothing behind and rejects with the same error. */
  stage(path: string, chunks: Chunks): Promise<Staged>;
}

/** Keeps nothing. It still reads each object to its end, since a late frame can change the outcome. */
export const DISCARDING_STAGER: Stager<void> = {
  async stage(_path, chunks) {
    for await (const _chunk of chunks);
  },
};
