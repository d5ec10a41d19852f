import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { replaceThumbnails } from '../../../shared/release/finish/thumbnail-files.ts';

test('the formats are replaced side by side, and a failure leaves no request under way', async () => {
  const events = [];
  const slowly = async (what) => {
    events.push(`start ${what}`);
    await nextTurn();
    events.push(`end ${what}`);
  };
  const store = {
    stage: async (path) => path,
    commit: (path) => slowly(`write ${path}`),
    remove: (path) => (path === 'png' ? Promise.reject(new Error('throttled')) : slowly(`remove ${path}`)),
  };
  const picture = { format: 'jpeg', bytes: Buffer.alloc(1) };
  await expect(replaceThumbnails(store, String, picture)).rejects.toThrow('throttled');
  expect(events.slice(0, 2).sort()).toEqual(['start remove webp', 'start write jpeg']);
  expect(events.slice(2).sort()).toEqual(['end remove webp', 'end write jpeg']);
});
