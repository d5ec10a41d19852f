import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import type { Project } from '../../shared/aws/deployment/environment.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { TOOLKIT, TOOLKIT_GLOBAL } from '../../shared/steps/plugin.ts';
import { FOR_FUNCTIONS, loadEsbuild } from './compile-handler.ts';
import { findPackage, ownPackage, requirePackage } from './installed-package.ts';
import { runtimePackageNames } from './runtime-packages.ts';

const FILE_REFERENCE = /new URL\(\s*(['"`])([^'"`$:\n]+)\1\s*,\s*import\.meta\.url\s*\)/g;

/** Replaces imports of this package, so that a plugin shares the function's classes and bundles no second engine. */
const TOOLKIT_MODULE = `export const { ${Object.keys(TOOLKIT)} } = globalThis[Symbol.for('${TOOLKIT_GLOBAL}')];`;

/** The files that these modules name by `new URL('./name', import.meta.url)`, by that name. */
function filesNamedIn(modules: readonly string[]): Map<string, string> {
  const files = new Map<string, string>();
  for (const module of modules) {
    for (const [, , name = ''] of readFileSync(module, 'utf8').matchAll(FILE_REFERENCE)) {
      const [key, file] = [posix.normalize(name), resolve(dirname(module), name)];
      // A module's own folder, or one above it, is a base for other paths and could hold anything.
      if (!existsSync(file) || posix.isAbsolute(key) || /(^|\/)\.\.?\/?$/.test(key)) continue;
      if ((files.get(key) ?? file) !== file)
        throw new ConfigError(`Two modules of a plugin name different files ${key}. Rename one.`);
      files.set(key, file);
    }
  }
  return files;
}

function compile(plugin: string, scratch: string) {
  const toolkit = join(scratch, 'toolkit.mjs');
  writeFileSync(toolkit, TOOLKIT_MODULE);
  try {
    return loadEsbuild().buildSync({
      ...FOR_FUNCTIONS,
      absWorkingDir: scratch,
      entryPoints: [plugin],
      alias: { [ownPackage().name]: toolkit },
      external: runtimePackageNames(),
      metafile: true,
      write: false,
      logLevel: 'silent',
    });
  } catch (error) {
    throw new ConfigError(`The plugin ${plugin} cannot be bundled. ${(error as Error).message}`);
  }
}

/**
 * Compiles each plugin into `bundle`, with the files that it names. Returns the projects with their plugins' paths in
 * the bundle, and whether any plugin imports a package that is copied with the codecs.
 */
export function packPlugins(projects: readonly Project[], bundle: string, scratch: string) {
  const plugins = [...new Set(projects.flatMap(({ config }) => config.plugins ?? []))];
  const names = new Map<string, string>();
  let needsCodecs = false;
  if (plugins.length > 0 && !findPackage('esbuild', ownPackage().folder)) {
    throw new ConfigError('Deploying plugins needs the package esbuild. Run npm install esbuild.');
  }
  for (const [index, plugin] of plugins.entries()) {
    const { outputFiles, metafile } = compile(plugin, scratch);
    const files = filesNamedIn(
      Object.keys(metafile.inputs)
        .map((input) => resolve(scratch, input))
        .filter(existsSync),
    );
    // Deep enough that a name which starts with `../` stays within the plugin's folder.
    const depth = Math.max(0, ...[...files.keys()].map((name) => name.split('../').length - 1));
    const folder = `./plugins/${index}/${'_/'.repeat(depth)}`;
    mkdirSync(join(bundle, folder), { recursive: true });
    for (const [name, file] of files) cpSync(file, join(bundle, folder, name), { recursive: true, dereference: true });
    writeFileSync(join(bundle, folder, '_plugin.mjs'), outputFiles[0]?.contents ?? '');
    names.set(plugin, `${folder}_plugin.mjs`);
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
    needsCodecs ||= imports.some(({ path }) => runtimePackageNames().some((name) => path.startsWith(name)));
  }
  if (plugins.length > 0) copyZod(bundle);
  const packed = projects.map((project) => {
    const own = project.config.plugins?.map((plugin) => names.get(plugin) as string);
    return own ? { ...project, config: { ...project.config, plugins: own } } : project;
  });
  return { projects: packed, needsCodecs };
}

/** zod is loaded on demand by the toolkit, where esbuild cannot see it, so it is copied. */
function copyZod(bundle: string): void {
  cpSync(requirePackage('zod', ownPackage().folder).folder, join(bundle, 'node_modules', 'zod'), {
    recursive: true,
    filter: (path) => !/\.(c?ts|js|md)$/.test(path),
  });
}
