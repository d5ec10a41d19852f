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

/** Theirs, and those on the unreadable files of a source or archive that was theirs alone. */
const REMOVE_DECISIONS = `DELETE FROM decisions WHERE project = ? AND (decision ->> '$.pseudonyms.patient' ${THEIRS}
  OR decision -> '$.pseudonyms' IS NULL AND decision ->> '$.input.id' ${THEIRS})`;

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
          const dropped = outputs.flatMap((output) => output.remove());
          database.run(REMOVE_DECISIONS, project, patients, JSON.stringify(dropped));
          database.run(`DELETE ${everReleased}`, project, patients);
        }),
    };
  },
});

/** `patients` is a JSON array of pseudonyms. `remove` gives the IDs of all inputs that it took out. */
function recordsIn(database: Database, release: ReleaseRow, patients: string): OutputRecords & { remove(): string[] } {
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
      return entries.length > 0
        ? [...entries.map((entry) => entry.id), ...removeOwnSources(database, id, entries)]
        : [];
    },
  };
}

/** A source or archive that held this patient alone is often named after them. Gives the IDs that went with it. */
function removeOwnSources(database: Database, release: number, removed: readonly LedgerEntry[]): string[] {
  const sql = `SELECT id, ${ENTRY_PATIENT} AS patient FROM inputs WHERE release = ?`;
  const left = database.all<{ id: string; patient: string | null }>(sql, release);
  const others = left.filter(({ patient }) => patient);
  const dropped = ownArchives(removed, others, left);
  for (const { source } of database.all<{ source: string }>('SELECT source FROM sources WHERE release = ?', release)) {
    const isInside = ({ id }: { id: string }) => isWithin(id, source) || archiveOf(id) === source;
    if (!removed.some(isInside) || left.some((input) => input.patient && isInside(input))) continue;
    database.run('DELETE FROM sources WHERE release = ? AND source = ?', release, source);
    for (const { id } of left.filter(isInside)) dropped.push(id);
  }
  for (const id of dropped) database.run('DELETE FROM inputs WHERE release = ? AND id = ?', release, id);
  return dropped;
}
