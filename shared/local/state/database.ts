import { DatabaseSync, type DatabaseSyncInstance, type StatementSyncInstance } from '@photostructure/sqlite';
import { ConfigError } from '../../errors/config-error.ts';
import { MIGRATIONS } from './migrations.ts';

export const STATE_VERSION = MIGRATIONS.length;

type Parameter = string | number | null;

/** The SQLite file that holds mappings and the ledger. */
export class Database {
  readonly #connection: DatabaseSyncInstance;
  readonly #statements = new Map<string, StatementSyncInstance>();

  /** `original` is a file whose content is copied in first, and which stays as it is. */
  constructor(path: string, original?: string) {
    this.#connection = new DatabaseSync(path, { timeout: 10_000 });
    // A commit survives a killed process without waiting for the disk.
    this.#connection.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON');
    // Each checkpoint does wait for it, and by default one would come every hundred files.
    this.#connection.exec('PRAGMA wal_autocheckpoint = 10000');
    if (original !== undefined) this.#copy(original);
    this.#migrate();
  }

  exec(sql: string): void {
    this.#connection.exec(sql);
  }

  run(sql: string, ...parameters: Parameter[]): number {
    return Number(this.#prepared(sql).run(...parameters).changes);
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#prepared(sql).get(...parameters) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return (this.#prepared(sql).all(...parameters) as Row[]).map((row) => ({ ...row }));
  }

  /** A row at a time. The same query must not be begun again meanwhile. */
  each<Row>(sql: string, ...parameters: Parameter[]): Iterable<Row> {
    return this.#prepared(sql).iterate(...parameters) as Iterable<Row>;
  }

  /** Nests: an inner call becomes part of the outer one. */
  transaction<Result>(work: () => Result): Result {
    this.run('SAVEPOINT work');
    try {
      const result = work();
      this.run('RELEASE work');
      return result;
    } catch (error) {
      if (this.#connection.isTransaction) this.#connection.exec('ROLLBACK TO work; RELEASE work');
      throw error;
    }
  }

  /** Empties the write-ahead log, which still has the pages of deleted rows as they were. */
  truncateLog(): void {
    this.get('PRAGMA wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.#connection.close();
  }

  #prepared(sql: string): StatementSyncInstance {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#connection.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  #copy(original: string): void {
    this.run('ATTACH ? AS original', original);
    this.transaction(() => {
      const schema = 'SELECT type, name, sql FROM original.sqlite_schema WHERE sql NOT NULL';
      for (const { type, name, sql } of this.all<Record<'type' | 'name' | 'sql', string>>(schema)) {
        this.exec(sql);
        if (type === 'table') this.exec(`INSERT INTO main."${name}" SELECT * FROM original."${name}"`);
      }
      this.exec(`PRAGMA user_version = ${this.#versionOf('original')}`);
    });
    this.run('DETACH original');
  }

  #versionOf(schema = 'main'): number {
    return this.get<{ user_version: number }>(`PRAGMA ${schema}.user_version`)?.user_version ?? 0;
  }

  #migrate(): void {
    const version = this.#versionOf();
    if (version > STATE_VERSION) {
      this.close();
      throw new ConfigError(`The state has format ${version}, which a newer dicom-airlock wrote. Upgrade to open it.`);
    }
    if (version === STATE_VERSION) return;
    // Another command may be migrating it too, so the version is read again under the lock.
    this.exec('BEGIN IMMEDIATE');
    try {
      for (const migrate of MIGRATIONS.slice(this.#versionOf())) migrate(this);
      this.exec(`PRAGMA user_version = ${STATE_VERSION}; COMMIT`);
    } catch (error) {
      this.close();
      throw error;
    }
  }
}
