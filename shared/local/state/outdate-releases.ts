import { comparable, type ListedSubject } from '../../subjects/lists/subject-list.ts';
import type { Database } from './database.ts';

/**
 * Makes the next run redo these patients, in every release of the project. Their entries lose the fingerprint of
 * their configuration, so they are treated as after a change of settings.
 */
export function outdateReleases(database: Database, project: string, patients: readonly ListedSubject[]): void {
  const ids = new Set(patients.map(({ patientId }) => comparable(patientId)));
  const sql = "SELECT source, pseudonym FROM mappings WHERE project = ? AND kind = 'patient'";
  const rows = database.all<{ source: string; pseudonym: string }>(sql, project);
  const pseudonyms = rows.filter(({ source }) => ids.has(comparable(source))).map(({ pseudonym }) => pseudonym);
  if (pseudonyms.length === 0) return;
  const change = (statement: string, patient: string) =>
    database.run(
      `${statement} WHERE release IN (SELECT id FROM releases WHERE project = ?)
         AND ${patient} IN (SELECT value FROM json_each(?))`,
      project,
      JSON.stringify(pseudonyms),
    );
  change(
    "UPDATE inputs SET entry = json_set(entry, '$.configuration', '')",
    "entry ->> '$.outcome.pseudonyms.patient'",
  );
  change("UPDATE claims SET claim = json_set(claim, '$.record.configuration', '')", "claim ->> '$.record.patient'");
  change("UPDATE mirror_files SET record = json_set(record, '$.configuration', '')", "record ->> '$.patient'");
}
