import type { ReleaseStore } from '../release/ports.ts';

/** A store that keeps nothing. It still reads each object to its end, since a late frame can change the outcome. */
export const NOWHERE: ReleaseStore<unknown> = {
  async stage(_path, chunks) {
    for await (const _chunk of chunks);
  },
  commit: async () => {},
  discard: async () => {},
  read: async () => undefined,
  remove: async () => {},
};
