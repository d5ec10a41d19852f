import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { ConfigError } from '../../errors/config-error.ts';
import { writeWhole } from '../../io/temporary-files.ts';
import { isInRelease } from '../output/release-folders.ts';
import { kindAt, requireWritableFolder } from './path-checks.ts';
import { isWithin, realPath } from './paths.ts';

export interface PrivateFileOptions {
  /** The output folders that the state knows of. Others are recognised by their manifests. */
  readonly releases: readonly string[];
  readonly overwrite?: boolean | undefined;
}

/** Writes a file that identifies patients: for its owner only, whole or not at all, and never into a release. */
export async function writePrivateFile<Result>(
  file: string,
  { releases, overwrite }: PrivateFileOptions,
  write: (output: Writable) => Promise<Result>,
): Promise<Result> {
  const path = realPath(file);
  if (releases.some((release) => isWithin(path, release)) || isInRelease(dirname(path))) {
    throw new ConfigError(`${file} is inside a release, and would identify its patients. Put it elsewhere.`);
  }
  const existing = kindAt(path, file);
  if (!existsSync(dirname(path))) throw new ConfigError(`There is no folder ${dirname(file)}.`);
  if (existing && existing !== 'file') throw new ConfigError(`${file} is not a file. For standard output, give -.`);
  if (existing && !overwrite) throw new ConfigError(`${file} exists. Add --force to replace it.`);
  requireWritableFolder(dirname(path), file);
  return writeWhole(path, write, { mode: 0o600 });
}
