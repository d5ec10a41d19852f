import { resolve } from 'node:path';
import type { Config } from '../../config/schema/config-schema.ts';
import { isWithin } from '../paths/paths.ts';
import type { Database } from './database.ts';
import type { Destination } from './sqlite-ledger.ts';

/** The last run of a source into an output. */
export interface RecordedSource extends Destination {
  readonly id: number;
  readonly release: number;
  readonly source: string;
  readonly config: Config;
  /** Null while the run goes on, or if it was cut short. */
  readonly failed: number | null;
}

/** A whole run takes over from earlier runs of its subfolders. Gives the record's id. */
export function recordSource(database: Database, release: number, source: string, config: Config, isPartial: boolean) {
  const stored = { ...config, ...(config.textModel && { textModel: resolve(config.textModel) }) };
  return database.transaction(() => {
    const earlier = database.all<{ id: number; source: string }>('SELECT * FROM sources WHERE release = ?', release);
    for (const { id, source: other } of isPartial ? [] : earlier)
      if (isWithin(other, source)) database.run('DELETE FROM sources WHERE id = ?', id);
    const sql = 'REPLACE INTO sources (release, source, config) VALUES (?, ?, ?) RETURNING id';
    return (database.all<{ id: number }>(sql, release, source, JSON.stringify(stored))[0] as { id: number }).id;
  });
}

export function recordEnd(database: Database, id: number, failed: number): void {
  database.run('UPDATE sources SET failed = ? WHERE id = ?', failed, id);
}

export function recordedSources(database: Database, project: string): RecordedSource[] {
  const sql = `SELECT sources.*, project, output, layout FROM sources JOIN releases ON releases.id = release
    WHERE project = ? ORDER BY sources.id`;
  return database
    .all<Omit<RecordedSource, 'config'> & { config: string }>(sql, project)
    .map((row) => ({ ...row, config: JSON.parse(row.config) }));
}
