import { existsSync } from 'node:fs';
import type { LedgerEntry } from '../../release/ports.ts';
import type { Door, Holdings } from '../../subjects/withdrawal/forget.ts';
import { ownArchives } from '../../subjects/withdrawal/own-archives.ts';
import { archiveOf } from '../../archives/member-id.ts';
import type { Database } from '../state/database.ts';
import { isWithin } from '../paths/paths.ts';
import { SqliteMappings } from '../state/sqlite-mappings.ts';
import { patientFiles, type Release } from './patient-files.ts';
import { sqliteWithdrawals } from '../state/sqlite-withdrawals.ts';

const THEIRS = 'IN (SELECT value FROM json_each(?))';
const ENTRY_PATIENT = "entry ->> '$.outcome.pseudonyms.patient'";
const RECORD_PATIENT = "record ->> '$.patient'";
const BY_PATIENT = {
  inputs: ENTRY_PATIENT,
  former_holds: ENTRY_PATIENT,
  claims: "claim ->> '$.record.patient'",
  instances: RECORD_PATIENT,
  mirror_files: RECORD_PATIENT,
  removals: RECORD_PATIENT,
  studies: 'patient',
} as const;

/**
 * All outputs of one project. The caller holds the state's lock, so no run is under way.
 * With `overwrite`, files that the product did not write go too.
 */
export function localDoor(database: Database, project: string, { overwrite = false } = {}): Door {
  return {
    ...sqliteWithdrawals(database, project),
    mappings: new SqliteMappings(database, project),
    quiesce: async () => true,
    async holdingsOf(pseudonyms): Promise<Holdings> {
      const patients = JSON.stringify([...pseudonyms]);
      const releases = database.all<Release>('SELECT id, output, layout FROM releases WHERE project = ?', project);
      const parts: Awaited<ReturnType<typeof holdingsIn>>[] = [];
      for (const release of releases) parts.push(await holdingsIn(database, release, patients, overwrite));
      const outcomes = parts.flatMap(({ entries }) => entries.map(({ outcome }) => outcome));
      const released = outcomes.flatMap((outcome) => (outcome.status === 'released' ? outcome.pseudonyms : []));
      const records = [...released, ...parts.flatMap(({ files }) => files.records)];
      const everReleased = `FROM released_studies WHERE project = ? AND patient ${THEIRS}`;
      const studies = [
        ...database.all<{ study: string }>(`SELECT study ${everReleased}`, project, patients),
        ...outcomes.flatMap(({ pseudonyms }) => pseudonyms ?? []),
        ...records,
      ].map(({ study }) => study);
      return {
        places: parts.map(({ place }) => place).filter(({ files, movedAway }) => files + movedAway > 0),
        left: parts.flatMap(({ files }) => files.left),
        studies: [...new Set(studies)].filter(Boolean),
        inputs: outcomes.length,
        uids: new Set(records.flatMap(({ study, series, instance }) => [study, series, instance])),
        async removeReleases() {
          for (const { files } of parts) files.remove();
        },
        async removeLedger() {
          database.transaction(() => {
            for (const part of parts) part.removeRows();
            database.run(`DELETE ${everReleased}`, project, patients);
          });
        },
      };
    },
  };
}

async function holdingsIn(database: Database, release: Release, patients: string, overwrite: boolean) {
  const { id, output } = release;
  const where = (table: keyof typeof BY_PATIENT) =>
    `FROM ${table} WHERE release = ? AND ${BY_PATIENT[table]} ${THEIRS}`;
  const column = (name: string, table: keyof typeof BY_PATIENT) =>
    database.all<{ value: string }>(`SELECT ${name} AS value ${where(table)}`, id, patients).map(({ value }) => value);
  const entries = [...column('entry', 'inputs'), ...column('entry', 'former_holds')].map(
    (json): LedgerEntry => JSON.parse(json),
  );
  const studies = column('study', 'studies');
  const claimed = column("claim ->> '$.record'", 'claims').map((json) => JSON.parse(json));
  const files = await patientFiles(database, release, { patients, studies, claimed }, overwrite);
  const removeRows = () => {
    // A study that has passed to a corrected patient stays, and its next run writes its manifests anew.
    if (release.layout === 'uid')
      database.run(
        `INSERT OR IGNORE INTO changed_series SELECT release, study, series ${where('instances')}`,
        id,
        patients,
      );
    for (const table of ['series', 'changed_series'])
      database.run(`DELETE FROM ${table} WHERE release = ? AND study ${THEIRS}`, id, JSON.stringify(studies));
    for (const table of Object.keys(BY_PATIENT) as (keyof typeof BY_PATIENT)[])
      database.run(`DELETE ${where(table)}`, id, patients);
    if (entries.length > 0) removeOwnSources(database, id, entries);
  };
  const place = { name: output, files: files.count, movedAway: files.movedAway, isMissing: !existsSync(output) };
  return { entries, files, removeRows, place };
}

/** A source or archive that held this patient alone is often named after them. */
function removeOwnSources(database: Database, release: number, removed: readonly LedgerEntry[]): void {
  const sql = `SELECT id, ${ENTRY_PATIENT} AS patient FROM inputs WHERE release = ?`;
  const left = database.all<{ id: string; patient: string | null }>(sql, release);
  const drop = (id: string) => database.run('DELETE FROM inputs WHERE release = ? AND id = ?', release, id);
  for (const id of ownArchives(
    removed,
    left.filter(({ patient }) => patient),
    left,
  ))
    drop(id);
  for (const { source } of database.all<{ source: string }>('SELECT source FROM sources WHERE release = ?', release)) {
    const isInside = ({ id }: { id: string }) => isWithin(id, source) || archiveOf(id) === source;
    if (!removed.some(isInside) || left.some((input) => input.patient && isInside(input))) continue;
    database.run('DELETE FROM sources WHERE release = ? AND source = ?', release, source);
    for (const { id } of left.filter(isInside)) drop(id);
  }
}
