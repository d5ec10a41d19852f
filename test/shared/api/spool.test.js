import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { spool } from '../../../shared/api/spool.ts';

/** How often other work got a turn while `work` ran. */
async function turnsDuring(work) {
  let turns = 0;
  const count = () => {
    turns++;
    timer = setImmediate(count);
  };
  let timer = setImmediate(count);
  const result = await work().finally(() => clearImmediate(timer));
  return { turns, result };
}

it('lets other work run while one large chunk is written, and read again', async () => {
  const bytes = randomBytes(12 * 1024 * 1024 + 5);
  const written = await turnsDuring(() => spool([bytes]));
  const read = await turnsDuring(() => written.result.source.read(3, bytes.length - 3));
  await written.result.close();
  expect(read.result.equals(bytes.subarray(3))).toBe(true);
  expect(Math.min(written.turns, read.turns)).toBeGreaterThanOrEqual(12);
});
