import { archiveOf } from '../../archives/member-id.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { ownArchives } from '../../subjects/withdrawal/own-archives.ts';
import { MirrorFiles } from '../layouts/mirror-files.ts';
import { writtenIn } from '../output/guarded-folder.ts';
import { isWithin } from '../paths/paths.ts';
import type { OutputRecords, PlacedInstance, StatePatientLedger } from '../ports.ts';
import type { Database } from './database.ts';
import { sqliteWithdrawals } from './sqlite-withdrawals.ts';

const THEIRS = 'IN (SELECT value FROM json_each(?))';
const ENTRY_PATIENT = "entry ->> '$.outcome.pseudonyms.patient'";
const RECORD_PATIENT = "record ->> '$.patient'";
/** Each table that has rows of a patient, and how a row names them. */
const BY_PATIENT = {
  inputs: ENTRY_PATIENT,
  former_holds: ENTRY_PATIENT,
  claims: "claim ->> '$.record.patient'",
  instances: RECORD_PATIENT,
  mirror_files: RECORD_PATIENT,
  removals: RECORD_PATIENT,
  studies: 'patient',
} as const;

type PatientTable = keyof typeof BY_PATIENT;
type ReleaseRow = { readonly id: number; readonly output: string; readonly layout: string };

export const sqlitePatientLedger = (database: Database, project: string): StatePatientLedger => ({
  ...sqliteWithdrawals(database, project),
  written: writtenIn(database),
  recordsOf(pseudonyms) {
    const patients = JSON.stringify([...pseudonyms]);
    const outputs = database
      .all<ReleaseRow>('SELECT id, output, layout FROM releases WHERE project = ?', project)
      .map((release) => recordsIn(database, release, patients));
    const everReleased = `FROM released_studies WHERE project = ? AND patient ${THEIRS}`;
    const released = database.all<{ study: string }>(`SELECT study ${everReleased}`, project, patients);
    return {
      outputs,
      releasedStudies: released.map(({ study }) => study),
      remove: () =>
        database.transaction(() => {
          for (const output of outputs) output.remove();
          database.run(`DELETE ${everReleased}`, project, patients);
        }),
    };
  },
});

/** `patients` is a JSON array of pseudonyms. */
function recordsIn(database: Database, release: ReleaseRow, patients: string): OutputRecords & { remove(): void } {
  const { id, output, layout } = release;
  const where = (table: PatientTable) => `FROM ${table} WHERE release = ? AND ${BY_PATIENT[table]} ${THEIRS}`;
  const column = (name: string, table: PatientTable) =>
    database.all<{ value: string }>(`SELECT ${name} AS value ${where(table)}`, id, patients).map(({ value }) => value);
  const entries = [...column('entry', 'inputs'), ...column('entry', 'former_holds')].map(
    (json): LedgerEntry => JSON.parse(json),
  );
  const studies = column('study', 'studies');
  return {
    output,
    layout,
    entries,
    studies,
    claimed: column("claim ->> '$.record'", 'claims').map((json) => JSON.parse(json)),
    async mirrored(folder) {
      const mirror = new MirrorFiles(database, id);
      const files: PlacedInstance[] = [];
      for (const file of mirror.ofPatients(patients)) files.push(await mirror.withChecksum(file, folder));
      return files;
    },
    remove() {
      // A study that has passed to a corrected patient stays, and its next run writes its manifests anew.
      const markChanged = `INSERT OR IGNORE INTO changed_series SELECT release, study, series ${where('instances')}`;
      if (layout === 'uid') database.run(markChanged, id, patients);
      for (const table of ['series', 'changed_series'])
        database.run(`DELETE FROM ${table} WHERE release = ? AND study ${THEIRS}`, id, JSON.stringify(studies));
      for (const table of Object.keys(BY_PATIENT) as PatientTable[])
        database.run(`DELETE ${where(table)}`, id, patients);
      if (entries.length > 0) removeOwnSources(database, id, entries);
    },
  };
}

/** A source or archive that held this patient alone is often named after them. */
function removeOwnSources(database: Database, release: number, removed: readonly LedgerEntry[]): void {
  const sql = `SELECT id, ${ENTRY_PATIENT} AS patient FROM inputs WHERE release = ?`;
  const left = database.all<{ id: string; patient: string | null }>(sql, release);
  const drop = (id: string) => database.run('DELETE FROM inputs WHERE release = ? AND id = ?', release, id);
  const others = left.filter(({ patient }) => patient);
  for (const id of ownArchives(removed, others, left)) drop(id);
  for (const { source } of database.all<{ source: string }>('SELECT source FROM sources WHERE release = ?', release)) {
    const isInside = ({ id }: { id: string }) => isWithin(id, source) || archiveOf(id) === source;
    if (!removed.some(isInside) || left.some((input) => input.patient && isInside(input))) continue;
    database.run('DELETE FROM sources WHERE release = ? AND source = ?', release, source);
    for (const { id } of left.filter(isInside)) drop(id);
  }
}
