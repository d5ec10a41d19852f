import type { Decision } from '../../decisions/decision.ts';
import type { DecisionStore } from '../../decisions/ports.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { Database } from './database.ts';
import type { Destination } from './sqlite-ledger.ts';

const OF_PROJECT = 'release IN (SELECT id FROM releases WHERE project = ?1)';
const ORIGIN = "coalesce(entry ->> '$.outcome.pseudonyms.origin', entry ->> '$.outcome.pseudonyms.instance')";
const among = (parameter: string) => `IN (SELECT value FROM json_each(${parameter}))`;

export function sqliteDecisions(database: Database, project: string): DecisionStore {
  const where = (condition: string, ...values: string[]): Decision[] =>
    database
      .all<{ decision: string }>(`SELECT decision FROM decisions WHERE ${condition} ORDER BY id`, project, ...values)
      .map(({ decision }) => JSON.parse(decision));
  return {
    add: async (decisions) =>
      database.transaction(() => {
        const insert = 'INSERT INTO decisions (project, key, decision) VALUES (?, ?, ?)';
        for (const decision of decisions) database.run(insert, project, decision.key, JSON.stringify(decision));
        const rejected = decisions.filter(({ verdict }) => verdict === 'rejected').map(({ key }) => key);
        if (rejected.length === 0) return;
        // A run would not read an input that is up to date, so it would miss a rejection whose effect was cut short.
        const outdate = `UPDATE inputs SET entry = json_set(entry, '$.configuration', '')
          WHERE ${OF_PROJECT} AND status = 'released' AND ${ORIGIN} ${among('?2')}`;
        database.run(outdate, project, JSON.stringify(rejected));
      }),
    under: async (key) => where('project = ? AND key = ?', key),
    all: async () => where('project = ?'),
  };
}

/** An input's entry in one output. */
export interface OutputEntry {
  readonly release: number;
  readonly entry: LedgerEntry;
}

/** What deciding looks up in the ledgers of all outputs of a project. */
export class ProjectInputs {
  readonly #database: Database;
  readonly #project: string;

  constructor(database: Database, project: string) {
    this.#database = database;
    this.#project = project;
  }

  outputs(): (Destination & { readonly id: number })[] {
    return this.#database.all('SELECT id, project, output, layout FROM releases WHERE project = ?', this.#project);
  }

  /** The earliest first. */
  all(): Iterable<OutputEntry> {
    return this.#where('true');
  }

  /** The latest first. */
  entriesOf(id: string): OutputEntry[] {
    return [...this.#where('id = ?2', id)].reverse();
  }

  ofInstances(origins: readonly string[]): OutputEntry[] {
    return [...this.#where(`${ORIGIN} ${among('?2')}`, JSON.stringify(origins))];
  }

  /** The outputs that have a file of one of these instances, even if no input accounts for it. */
  releasing(origins: readonly string[]): number[] {
    const sql = `SELECT release FROM claims WHERE ${OF_PROJECT} AND instance ${among('?2')}
      UNION SELECT release FROM mirror_files WHERE ${OF_PROJECT} AND origin ${among('?2')} AND NOT is_withdrawn`;
    const rows = this.#database.all<{ release: number }>(sql, this.#project, JSON.stringify(origins));
    return rows.map(({ release }) => release);
  }

  /** Whether an output has this instance after redaction. Before revision 3, mirrored files kept no note of that. */
  hasRedacted(origin: string): boolean {
    const isNoted = (notes: string) => `'scanned-for-text' IN (SELECT value FROM json_each(${notes}))`;
    const sql = `SELECT 1 FROM claims WHERE ${OF_PROJECT} AND instance = ?2 AND ${isNoted("claim, '$.record.notes'")}
      UNION ALL SELECT 1 FROM mirror_files WHERE ${OF_PROJECT} AND origin = ?2
        AND (${isNoted("record, '$.notes'")} OR coalesce(record ->> '$.revision', 1) < 3)`;
    return this.#database.get(sql, this.#project, origin) !== undefined;
  }

  /** The released files of one output, each with its input. A mirrored one has a path, and any other a record. */
  *filesIn(release: number): Generator<{ entry: LedgerEntry; place: string | InstanceRecord }> {
    const sql = `SELECT entry, claim -> '$.record' AS place FROM claims
        JOIN inputs ON inputs.release = ?1 AND inputs.id = claim ->> '$.owner' WHERE claims.release = ?1
      UNION ALL SELECT entry, json_quote(path) FROM mirror_files
        JOIN inputs ON inputs.release = ?1 AND inputs.id = owner WHERE mirror_files.release = ?1 AND path NOT NULL`;
    for (const { entry, place } of this.#database.each<{ entry: string; place: string }>(sql, release))
      yield { entry: JSON.parse(entry), place: JSON.parse(place) };
  }

  *#where(condition: string, ...values: string[]): Generator<OutputEntry> {
    const sql = `SELECT release, entry FROM inputs WHERE ${OF_PROJECT} AND ${condition} ORDER BY rowid`;
    for (const row of this.#database.each<{ release: number; entry: string }>(sql, this.#project, ...values))
      yield { release: row.release, entry: JSON.parse(row.entry) };
  }
}
