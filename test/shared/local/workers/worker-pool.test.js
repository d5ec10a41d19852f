import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { WorkerLost, WorkerPool } from '../../../../shared/local/workers/worker-pool.ts';
import { workspace } from '../../../support/workspace.js';

const UNRELIABLE = `
import { parentPort, workerData } from 'node:worker_threads';
parentPort.on('message', (requests) => parentPort.postMessage(requests.map(({ input }) => {
  workerData.counters[0]++;
  workerData.counters[1]++;
  if (input === 'crash') throw new Error('Marrowgate');
  if (input === 'allocate') new ArrayBuffer(2 ** 50);
  while (input === 'hang');
  return { result: input };
})));`;

async function poolOf(code) {
  const space = workspace();
  await space.write('worker.mjs', code);
  const pool = new WorkerPool({}, { size: 1, stallSeconds: 1, entry: pathToFileURL(space.path('worker.mjs')) });
  onTestFinished(() => pool.close());
  return pool;
}

test.each(['crash', 'hang'])('a %s costs that task alone', async (fault) => {
  const pool = await poolOf(UNRELIABLE);
  const [before, lost, after] = await Promise.allSettled(
    ['a', fault, 'b'].map((input) => pool.run('prepare', input, 1)),
  );
  expect([before.value, after.value]).toEqual(['a', 'b']);
  expect(lost.reason).toBeInstanceOf(WorkerLost);
  expect(lost.reason.message).not.toContain('Marrowgate');
});

test('a thread that cannot allocate is not blamed on the object', async () => {
  const pool = await poolOf(UNRELIABLE);
  const [lost, after] = await Promise.allSettled(['allocate', 'b'].map((input) => pool.run('prepare', input, 1)));
  expect(lost.reason).not.toBeInstanceOf(WorkerLost);
  expect([lost.reason.message, after.value]).toEqual(['A worker thread died: out of memory or address space', 'b']);
});

test('a thread that cannot start is not blamed on the object', async () => {
  const pool = await poolOf('throw new Error()');
  await expect(pool.run('prepare', 'a')).rejects.toSatisfy((error) => !(error instanceof WorkerLost));
});
