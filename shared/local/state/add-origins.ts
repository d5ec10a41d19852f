import type { Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import type { Database } from './database.ts';

/** Each table that has records, with the column and the path at which they lie. */
const RECORDS = [
  ['claims', 'claim', '$.record'],
  ['instances', 'record', '$'],
  ['mirror_files', 'record', '$'],
] as const;

/**
 * Completes the migration from version 1, with the key that it lacks. An instance that was released under a lossy,
 * kept or ruled UID gets its origin from the mappings, so that it is found again under other settings.
 */
export function addOrigins(database: Database, pseudonymizer: Pseudonymizer, project: string): void {
  const originOf = (kind: string, uid: string) => {
    const sql = `SELECT source FROM mappings INDEXED BY mappings_by_pseudonym
      WHERE pseudonym = ? AND project = ? AND kind = ? AND qualifier = ''`;
    const origin = pseudonymizer.uid(database.get<{ source: string }>(sql, uid, project, kind)?.source ?? '');
    return origin === '' || origin === uid ? undefined : origin;
  };
  for (const { id } of database.all<{ id: number }>(
    'SELECT id FROM releases WHERE project = ? AND NOT has_origins',
    project,
  )) {
    database.transaction(() => {
      for (const [table, column, path] of RECORDS) {
        const sql = `SELECT rowid AS row, ${column} ->> '${path}.instance' AS instance, ${column} ->> '${path}.study' AS study
          FROM ${table} WHERE release = ?`;
        for (const { row, instance, study } of database.all<{ row: number; instance: string; study: string }>(
          sql,
          id,
        )) {
          const origin = originOf('instance', instance);
          if (!origin) continue;
          const patch = JSON.stringify({ origin, studyOrigin: originOf('study', study) });
          const patched = `json_patch(${column}, json_set('{}', '${path}', json(?)))`;
          database.run(`UPDATE ${table} SET ${column} = ${patched} WHERE rowid = ?`, patch, row);
        }
      }
      database.run(
        `INSERT OR IGNORE INTO claims SELECT release, claim ->> '$.record.origin', claim FROM claims
         WHERE release = ? AND claim ->> '$.record.origin' NOT NULL`,
        id,
      );
      database.run("UPDATE mirror_files SET origin = coalesce(record ->> '$.origin', origin) WHERE release = ?", id);
      database.run('UPDATE releases SET has_origins = 1 WHERE id = ?', id);
    });
  }
}
