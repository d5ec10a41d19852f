import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compiledKernels, KERNELS_FILE } from '../../../../scripts/text-screen/compile-kernels.ts';

it('has kernels that were compiled from their source', { timeout: 60_000 }, async () => {
  expect(readFileSync(KERNELS_FILE, 'utf8'), 'Run npm run kernels').toBe(await compiledKernels());
});
