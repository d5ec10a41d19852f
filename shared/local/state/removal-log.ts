import type { ReleasedFile } from '../../release/commit/claims.ts';
import type { RemovalCause } from '../../release/duplicates/duplicate-rules.ts';
import type { Database } from './database.ts';

export interface LoggedRemoval {
  /** Null for a file that had been moved out of the output. */
  readonly path: string | null;
  readonly cause: RemovalCause;
  readonly record: ReleasedFile;
}

/** The removals that no summary has reported yet. Each is noted before it is made, so that a killed run hides none. */
export class RemovalLog {
  readonly #database: Database;
  readonly #release: number;

  constructor(database: Database, release: number) {
    this.#database = database;
    this.#release = release;
  }

  add({ path, cause, record }: LoggedRemoval): void {
    const sql = 'INSERT INTO removals (release, path, cause, record) VALUES (?, ?, ?, ?)';
    this.#database.run(sql, this.#release, path, cause, JSON.stringify(record));
  }

  /** The earliest first. */
  *all(): Generator<LoggedRemoval> {
    type Row = Omit<LoggedRemoval, 'record'> & { id: number; record: string };
    const sql = 'SELECT id, path, cause, record FROM removals WHERE release = ? AND id > ? ORDER BY id LIMIT 1000';
    for (let after: number | undefined = 0; after !== undefined; ) {
      const rows: Row[] = this.#database.all(sql, this.#release, after);
      for (const { path, cause, record } of rows) yield { path, cause, record: JSON.parse(record) };
      after = rows.at(-1)?.id;
    }
  }

  clear(): void {
    this.#database.run('DELETE FROM removals WHERE release = ?', this.#release);
  }
}
