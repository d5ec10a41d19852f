import { accessSync, constants, lstatSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ConfigError } from '../../errors/config-error.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { errorCode } from '../../errors/machine-fault.ts';
import { isWithin, systemPath } from './paths.ts';

/**
 * What is at a path that the operator gave, or undefined if nothing is. A path that cannot be reached must not pass for
 * a free one, so that throws a `ConfigError`, which calls it `name`.
 */
export function kindAt(path: string, name = path): 'file' | 'folder' | 'other' | undefined {
  try {
    const stats = statSync(systemPath(path));
    return stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
  } catch (error) {
    const refusal = (cause: string) => new ConfigError(`${name} cannot be reached: ${cause}.`);
    if (errorCode(error) === 'ELOOP') throw refusal('a symbolic link leads in a circle');
    if (errorCode(error) !== 'ENOENT') throw refusal(describeLocalFault(error));
    const absolute = resolve(path);
    const stats = lstatSync(systemPath(absolute), { throwIfNoEntry: false });
    if (stats?.isSymbolicLink()) throw refusal('a symbolic link leads nowhere');
    if (dirname(absolute) !== absolute) kindAt(dirname(absolute), name);
    return undefined;
  }
}

export function requirePath(path: string, name = path): void {
  if (!kindAt(path, name)) throw new ConfigError(`${name} does not exist.`);
}

export function requireFile(path: string): void {
  requirePath(path);
  if (kindAt(path) !== 'file') throw new ConfigError(`${path} is not a file.`);
}

/** A folder that can be written to, or a place where one can be made. */
export function requireWritableFolder(path: string, name = path): void {
  const kind = kindAt(path, name);
  const parent = dirname(resolve(path));
  if (!kind && parent !== resolve(path)) requireWritableFolder(parent, name);
  else if (kind !== 'folder') throw new ConfigError(`${name} is a file; it must be a folder.`);
  else {
    try {
      accessSync(systemPath(path), constants.W_OK | constants.X_OK);
    } catch (error) {
      throw new ConfigError(`${name} cannot be written to: ${describeLocalFault(error)}.`);
    }
  }
}

/** Refuses real paths that cannot work, or would mix identified and released data. */
export function checkFolders({ source, output, state }: { source: string; output?: string; state?: string }): void {
  const isInside = (path?: string, folder?: string) => Boolean(path && folder && isWithin(path, folder));
  const notAFolder = (path: string | undefined, name: string) =>
    path !== undefined && (kindAt(path, name) ?? 'folder') !== 'folder' && `${name} is a file; it must be a folder.`;
  const problems = [
    !kindAt(source, 'The source') && 'The source does not exist.',
    notAFolder(output, 'The output'),
    notAFolder(state, 'The state'),
    isInside(output, source) && 'The output is inside the source, where the next run would read it. Put it elsewhere.',
    source !== output &&
      isInside(source, output) &&
      'The source is inside the output, which must hold released data only.',
    isInside(state, output) && 'The state folder identifies patients, so it cannot be inside the output. Use --state.',
    isInside(source, state) && 'The source is inside the state folder. Use --state.',
  ].filter((problem) => problem !== false);
  if (problems.length > 0) throw new ConfigError(problems);
}
