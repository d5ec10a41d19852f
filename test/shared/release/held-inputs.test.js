import { expect, it } from 'vitest';
import { heldInputs } from '../../../shared/release/held-inputs.ts';

const record = (id, order, instance, more) => ({
  entry: { id, outcome: { status: 'held', pseudonyms: instance && { instance } } },
  order,
  ...more,
});

/** `id order` of each input that is listed, with a mark where it is gone. An id in `present` is still in the source. */
async function listed(records, present, isReleased) {
  const checks = { atOnce: 2, isPresent: async ({ id }) => present.includes(id), isReleased };
  const inputs = await heldInputs({ heldRecords: async () => records }, checks);
  return inputs.map(({ entry, order, isGone }) => `${entry.id} ${order}${isGone ? ' gone' : ''}`).sort();
}

it('lists each copy that is still there once, by its latest record', async () => {
  const records = [record('a', 1, 'I'), record('a', 3, 'I'), record('b', 2, 'I'), record('c', 4, 'I')];
  expect(await listed(records, ['a', 'b'])).toEqual(['a 3', 'b 2']);
});

it('keeps the latest copy of an instance that has none left, unless it has been released', async () => {
  const records = [record('a', 2, 'I'), record('b', 1, 'I'), record('c', 3, 'J')];
  expect(await listed(records, [])).toEqual(['a 2 gone', 'c 3 gone']);
  expect(await listed(records, [], async ({ instance }) => instance === 'J')).toEqual(['a 2 gone']);
});

it('takes a displaced input as gone, although its key is in use', async () => {
  const records = [record('a', 1, 'I', { isDisplaced: true }), record('a', 2, 'J')];
  expect(await listed(records, ['a'])).toEqual(['a 1 gone', 'a 2']);
});

it('merges no inputs whose UIDs are unknown', async () => {
  expect(await listed([record('a', 1), record('b', 2)], ['a'])).toEqual(['a 1', 'b 2 gone']);
});
