// Compiles the text screen's inner loops: node scripts/generate/kernels.ts
import { writeFileSync } from 'node:fs';
import { compiledKernels, KERNELS_FILE } from '../text-screen/compile-kernels.ts';

writeFileSync(KERNELS_FILE, await compiledKernels());
