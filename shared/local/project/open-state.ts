// Opens the ports of a state folder, so that commands and operations never hold its database.
import type { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import { ConfigError } from '../../errors/config-error.ts';
import type { ReleaseView } from '../../release/release-view.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
import { requireWritableFolder } from '../paths/path-checks.ts';
import type { StateLedger, StatePatientLedger } from '../ports.ts';
import { Database } from '../state/database.ts';
import { existingDatabase, existingStateFile } from '../state/existing-state.ts';
import { SqliteMappings } from '../state/sqlite-mappings.ts';
import { sqlitePatientLedger } from '../state/sqlite-patient-ledger.ts';
import {
  entriesOfRelease,
  outputsIn,
  projectsIn,
  projectsInto,
  releasesInto,
  sqliteStateLedger,
} from '../state/sqlite-state-ledger.ts';
import { StateFolder } from '../state/state-folder.ts';

/** One project of a state folder, to be read. */
export interface StateProject {
  readonly name: string;
  readonly ledger: StateLedger;
}

/** One project of a state folder that no run can use meanwhile. */
export interface LockedProject {
  readonly key: SecretKey;
  readonly mappings: MappingStore;
  readonly patients: StatePatientLedger;
}

/** `read` needs no key and creates nothing. `preview` is the same, but takes a missing state for an empty one. */
export type MappingAccess = 'read' | 'preview' | 'write';

/** Calls `work` with the project that is named, or else the state's only one. It needs no key and creates nothing. */
export const withStateProject = <Result>(
  folder: string,
  named: string | undefined,
  work: (project: StateProject) => Result | Promise<Result>,
): Promise<Result> =>
  withProjectDatabase(folder, named, (database, name) => work({ name, ledger: sqliteStateLedger(database, name) }));

/** The same, for the files of this folder that open other ports. */
export async function withProjectDatabase<Result>(
  folder: string,
  named: string | undefined,
  work: (database: Database, project: string) => Result | Promise<Result>,
): Promise<Result> {
  const database = existingDatabase(folder);
  if (!database) throw new ConfigError(`${folder} holds no state. Give --state, --stack or --local.`);
  try {
    const projects = projectsIn(database);
    const name = named ?? (projects.length === 1 ? projects[0] : undefined);
    if (name === undefined || !projects.includes(name))
      throw new ConfigError(`Give --project one of the state's projects: ${projects.join(', ') || 'it has none yet'}.`);
    return await work(database, name);
  } finally {
    database.close();
  }
}

/** For work that removes rows. Once it has ended, their bytes are in none of the state's files. */
export async function withLockedProject(
  folder: string,
  project: string,
  work: (locked: LockedProject) => Promise<void>,
): Promise<void> {
  const state = new StateFolder(folder, { exclusive: true });
  try {
    const { key, database } = state;
    await work({
      key,
      mappings: new SqliteMappings(database, project),
      patients: sqlitePatientLedger(database, project),
    });
    database.truncateLog();
  } finally {
    state.close();
  }
}

export async function withStateMappings(
  folder: string,
  project: string,
  access: MappingAccess,
  work: (mappings: MappingStore) => Promise<void>,
): Promise<void> {
  if (access === 'write') requireWritableFolder(folder, 'The state');
  const state = access === 'write' ? new StateFolder(folder, { exclusive: true }) : undefined;
  const database =
    state?.database ?? existingDatabase(folder) ?? (access === 'preview' ? new Database(':memory:') : undefined);
  if (!database) throw new ConfigError(`${folder} holds no mappings. Give --state, --stack or --local.`);
  try {
    await work(new SqliteMappings(database, project));
  } finally {
    (state ?? database).close();
  }
}

/** Empty where the folder holds no state. */
function namesIn(folder: string, query: (database: Database) => string[]): string[] {
  const database = existingDatabase(folder);
  try {
    return database ? query(database) : [];
  } finally {
    database?.close();
  }
}

/** The output folders of every project that has run with this state. */
export const knownOutputs = (folder: string): string[] => namesIn(folder, outputsIn);

/** The projects that have run into an output, which is given by its real path. */
export const projectsOfOutput = (folder: string, output: string): string[] =>
  namesIn(folder, (database) => projectsInto(database, output));

/** Undefined where the state does not know the output. The database is open only while entries are read. */
export function entriesOfOutput(folder: string, output: string, project: string | undefined): ReleaseView['entries'] {
  const file = existingStateFile(folder);
  if (!file) return undefined;
  const finder = new Database(file);
  const releases = releasesInto(finder, output, project);
  finder.close();
  if (releases.length === 0) return undefined;
  return async function* () {
    const database = new Database(file);
    try {
      for (const release of releases) yield* entriesOfRelease(database, release);
    } finally {
      database.close();
    }
  };
}
