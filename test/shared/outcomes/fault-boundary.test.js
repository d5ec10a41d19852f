import { tmpdir } from 'node:os';
import { expect, test } from 'vitest';
import { MachineFault } from '../../../shared/errors/machine-fault.ts';
import { FaultBoundary } from '../../../shared/outcomes/fault-boundary.ts';
import { runProgram } from '../../../shared/steps/executable/run-program.ts';
import { InputError, withStepErrors } from '../../../shared/steps/step-error.ts';

const run = (work) => new FaultBoundary().run(work);
const inStep = (work) => run(() => withStepErrors('site', work));
const failing = (error) => () => Promise.reject(error);
const program = (code) => () =>
  runProgram({ command: [process.execPath, '-e', code], env: {}, timeoutSeconds: 60 }, tmpdir());
const fullDisk = Object.assign(new Error('write /data/Marrowgate'), { code: 'ENOSPC', syscall: 'write' });

test.each([
  ['an allocation', async () => new ArrayBuffer(2 ** 50), 'out of memory or address space'],
  ['a full disk', failing(fullDisk), 'no space left on a disk'],
  ['a frame that could not be read', failing(new InputError(fullDisk)), 'no space left on a disk'],
  [
    'a program out of memory',
    program('console.error("MemoryError"); process.exit(1)'),
    'out of memory or address space',
  ],
  [
    'a program that is killed',
    program('process.kill(process.pid, "SIGKILL")'),
    'node was killed, as when memory runs out',
  ],
])("%s is the machine's fault, in a step too, and is told without a value", async (_, work, message) => {
  for (const way of [run, inStep]) await expect(way(work)).rejects.toStrictEqual(new MachineFault(message));
});

test("other errors are still the object's", async () => {
  expect(await run(async () => new Uint8Array(-1))).toMatchObject({ status: 'held', reason: 'processing-error' });
  expect(await inStep(program('process.exit(2)'))).toMatchObject({ status: 'held', reason: 'step-error' });
});
