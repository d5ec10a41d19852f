import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions } from 'esbuild';
import type { Content } from './server/pictures.ts';

const TYPES = { 'page.html': 'text/html', 'page.js': 'text/javascript', 'page.css': 'text/css' };
const IS_SOURCE = import.meta.url.endsWith('.ts');

/** How the browser's files are bundled: into dist/review, or at start-up when the command runs from source. */
export const pageBuild = (outdir: string): BuildOptions => ({
  absWorkingDir: fileURLToPath(new URL('browser', import.meta.url)),
  entryPoints: ['page.html', 'page.ts', 'page.css'],
  loader: { '.html': 'copy' },
  outdir,
  bundle: true,
  format: 'esm',
  target: 'es2022',
});

/** By the name that the browser asks for. */
export async function pageAssets(): Promise<Map<string, Content>> {
  const built = IS_SOURCE
    ? await (await import('esbuild')).build({ ...pageBuild('unwritten'), write: false })
    : undefined;
  const assets = new Map<string, Content>();
  for (const [name, type] of Object.entries(TYPES)) {
    const body =
      built?.outputFiles.find(({ path }) => basename(path) === name)?.text ??
      (await readFile(new URL(`review/${name}`, import.meta.url), 'utf8'));
    assets.set(name === 'page.html' ? '' : name, { type: `${type}; charset=utf-8`, body });
  }
  return assets;
}
