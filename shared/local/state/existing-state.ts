import { accessSync, constants } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../errors/config-error.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { kindAt } from '../paths/path-checks.ts';
import { Database } from './database.ts';

/** A state folder's database file, if it has one. One that is out of reach must not pass for an empty state. */
export function existingStateFile(folder: string): string | undefined {
  const [file, name] = [join(folder, 'state.sqlite'), `The state in ${folder}`];
  if (!kindAt(file, name)) return undefined;
  try {
    accessSync(file, constants.R_OK);
  } catch (error) {
    throw new ConfigError(`${name} cannot be read: ${describeLocalFault(error)}.`);
  }
  return file;
}

/** It needs no key, takes no lock and creates nothing. */
export function existingDatabase(folder: string): Database | undefined {
  const file = existingStateFile(folder);
  return file === undefined ? undefined : new Database(file);
}

/** The state in memory, to be changed freely. The real one is not even migrated. */
export const copyOfDatabase = (folder: string): Database => new Database(':memory:', existingStateFile(folder));
