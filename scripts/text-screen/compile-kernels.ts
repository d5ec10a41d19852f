import { main } from 'assemblyscript/asc';

const FOLDER = 'shared/redaction/text-screen/networks';
export const KERNELS_FILE = `${FOLDER}/kernels.generated.ts`;

/** The text of the module that holds the kernels' WebAssembly. */
export async function compiledKernels(): Promise<string> {
  let binary = '';
  const flags = '-O3 --converge --enable simd --runtime stub --importMemory --noExportMemory --outFile kernels.wasm';
  const { error, stderr } = await main([`${FOLDER}/kernels.as.ts`, ...flags.split(' ')], {
    writeFile: (_, contents) => {
      binary = Buffer.from(contents).toString('base64');
    },
  });
  if (error) throw new Error(stderr.toString());
  return `// Compiled from kernels.as.ts by \`npm run kernels\`.\nexport const KERNELS: string =\n  '${binary}';\n`;
}
