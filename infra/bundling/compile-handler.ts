import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { BuildOptions, Metafile } from 'esbuild';
import { ONNX_RUNTIME } from '../../shared/redaction/text-detector/onnx-detector.ts';
import { ownPackage } from './installed-package.ts';
import { runtimePackageNames } from './runtime-packages.ts';

/** Where a published package keeps the output of `compileHandler`, in a folder per function. */
export const COMPILED_HANDLERS = 'dist/handlers';

/** Loaded on demand, because an installed package has its handlers compiled, and may have no esbuild. */
export const loadEsbuild = (): typeof import('esbuild') => createRequire(import.meta.url)('esbuild');

export const ESM_FOR_NODE = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  mainFields: ['module', 'main'],
  // Names stay, since logs identify a fault by its class and stack and never by its message.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  // CommonJS dependencies call `require` for Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
} satisfies BuildOptions;

export const FOR_FUNCTIONS = { ...ESM_FOR_NODE, target: 'node24' } satisfies BuildOptions;

/**
 * Compiles a handler to `index.mjs` and the chunks that it loads lazily. The result suits any platform.
 * The AWS SDK goes in too, so that functions run the version that was tested.
 */
export function compileHandler(entry: string, folder: string): Metafile {
  const root = ownPackage().folder;
  return loadEsbuild().buildSync({
    ...FOR_FUNCTIONS,
    absWorkingDir: root,
    entryPoints: { index: join(root, entry) },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    splitting: true,
    external: [...runtimePackageNames(), ONNX_RUNTIME],
    metafile: true,
    logLevel: 'error',
  }).metafile;
}
