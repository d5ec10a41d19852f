import { ENGINE_REVISION } from '../../release/commit/claims.ts';
import { nameOfPrior } from '../../release/duplicates/duplicate-rules.ts';
import { awaitedInstance, isConflict } from '../../release/duplicates/wait-list.ts';
import type { HeldRecord, LedgerTally } from '../../release/ledger-queries.ts';
import type { Claim, LedgerEntry } from '../../release/ports.ts';
import type { StateLedger } from '../ports.ts';
import type { Database } from './database.ts';
import { recordedSources } from './recorded-sources.ts';

const OF_PROJECT = 'JOIN releases ON releases.id = release WHERE project = ?1';

export const sqliteStateLedger = (database: Database, project: string): StateLedger => ({
  heldRecords: async () => heldRecords(database, project),
  tally: async () => tally(database, project),
  openStudies: async () => database.all(`SELECT DISTINCT study FROM changed_series ${OF_PROJECT}`, project),
  runs: () => recordedSources(database, project),
  inputsInOutputOf: ({ release }) =>
    database.all("SELECT id, status, entry ->> '$.outcome.reason' AS reason FROM inputs WHERE release = ?", release),
});

function heldRecords(database: Database, project: string): HeldRecord[] {
  const sql = `SELECT release, entry, 0 AS position FROM former_holds ${OF_PROJECT}
    UNION ALL SELECT release, entry, inputs.rowid FROM inputs ${OF_PROJECT} AND status = 'held' ORDER BY position DESC`;
  return database.all<{ release: number; entry: string; position: number }>(sql, project).map((row) => {
    const { release, position } = row;
    const entry: LedgerEntry = JSON.parse(row.entry);
    return { entry, order: position, findPrior: async () => priorOf(database, release, entry) };
  });
}

function priorOf(database: Database, release: number, { outcome }: LedgerEntry): string | undefined {
  if (!isConflict(outcome)) return undefined;
  const inStudy = 'SELECT instance FROM instances WHERE release = ?1 AND study = ?3';
  const sql = `SELECT claim FROM claims WHERE release = ?1 AND instance = coalesce(?2, (${inStudy}))`;
  const row = database.get<{ claim: string }>(
    sql,
    release,
    awaitedInstance(outcome) ?? null,
    outcome.pseudonyms?.study ?? '',
  );
  return row && nameOfPrior(JSON.parse(row.claim) as Claim);
}

/** It counts what has been moved out of the outputs too. */
function tally(database: Database, project: string): LedgerTally {
  const released = database.get<{ count: number; knownLeaks: number }>(
    `SELECT count(DISTINCT origin) AS count,
       count(DISTINCT iif(record ->> '$.revision' IS ${ENGINE_REVISION}, NULL, origin)) AS knownLeaks
     FROM (
       SELECT coalesce(record ->> '$.origin', instance) AS origin, record FROM instances ${OF_PROJECT}
       UNION ALL
       SELECT iif(origin = '', mirror_files.id, origin), record FROM mirror_files ${OF_PROJECT} AND NOT is_withdrawn)`,
    project,
  );
  const skipped = `SELECT count(DISTINCT inputs.id) AS count FROM inputs ${OF_PROJECT} AND status = 'skipped'`;
  return {
    released: released?.count ?? 0,
    skipped: database.get<{ count: number }>(skipped, project)?.count ?? 0,
    outdated: { knownLeaks: released?.knownLeaks ?? 0 },
  };
}

/** Those that have a release, a subject list or a mapping. */
export function projectsIn(database: Database): string[] {
  const sql = 'SELECT project FROM releases UNION SELECT project FROM subject_lists UNION SELECT project FROM mappings';
  return database.all<{ project: string }>(sql).map(({ project }) => project);
}

/** The output folders of all projects. */
export const outputsIn = (database: Database): string[] =>
  database.all<{ output: string }>('SELECT output FROM releases').map(({ output }) => output);

export function projectsInto(database: Database, output: string): string[] {
  const sql = 'SELECT DISTINCT project FROM releases WHERE output = ?';
  return database.all<{ project: string }>(sql, output).map(({ project }) => project);
}

/** The ids of an output's ledgers: it has one for each project and layout. */
export function releasesInto(database: Database, output: string, project: string | undefined): number[] {
  const sql = 'SELECT id FROM releases WHERE output = ? AND project = coalesce(?, project)';
  return database.all<{ id: number }>(sql, output, project ?? null).map(({ id }) => id);
}

/** A page at a time. */
export function* entriesOfRelease(database: Database, release: number): Generator<LedgerEntry> {
  const sql = 'SELECT id, entry FROM inputs WHERE release = ? AND id > ? ORDER BY id LIMIT 1000';
  for (let after: string | undefined = ''; after !== undefined; ) {
    const rows: { id: string; entry: string }[] = database.all(sql, release, after);
    for (const { entry } of rows) yield JSON.parse(entry);
    after = rows.at(-1)?.id;
  }
}
