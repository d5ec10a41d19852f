import { DatabaseSync, type StatementSyncInstance } from '@photostructure/sqlite';
import { fold } from '../../shared/deid/screening/folding.ts';
import type { AttributeRow, HeldInputRow, Page, SeriesRow, ValueRow } from '../api.ts';
import { SUSPICIOUS } from './suspicion.ts';

export interface IndexedInstance extends Pick<SeriesRow, 'uid' | 'patient' | 'modality' | 'description'> {
  readonly path: string;
  readonly number: number;
  readonly hasPixels: boolean;
}

const SCHEMA = `
  PRAGMA journal_mode = OFF;
  CREATE TABLE held (reason, input, detail);
  CREATE INDEX held_by_reason ON held (reason, input);
  CREATE TABLE series (id INTEGER PRIMARY KEY, uid UNIQUE, patient, modality, description, instances, images, folded);
  CREATE INDEX series_by_patient ON series (patient);
  CREATE TABLE images (series, number, path, PRIMARY KEY (series, number, path)) WITHOUT ROWID;
  CREATE TABLE texts (attribute, value, count, level, why, folded, PRIMARY KEY (attribute, value)) WITHOUT ROWID;
  CREATE INDEX texts_by_level ON texts (level DESC, attribute, value);`;
const PAGE_SIZE = 60;

type Parameter = string | number;

/** What a scan has found. It lies in SQLite's temporary file, so memory does not grow with the release. */
export class ReleaseIndex {
  readonly #database = new DatabaseSync('');
  readonly #statements = new Map<string, StatementSyncInstance>();
  readonly #attributes = new Map<string, { attribute: string; values: number; suspicious: number }>();

  constructor() {
    // Nothing has to outlast the process, so one open transaction spares every commit.
    this.#database.exec(`${SCHEMA} BEGIN`);
  }

  addHeld(reason: string, { input, detail }: HeldInputRow): void {
    this.#all('INSERT INTO held VALUES (?, ?, ?)', reason, input, detail);
  }

  addInstance({ uid, patient, modality, description, path, number, hasPixels }: IndexedInstance): void {
    const sql = `INSERT INTO series VALUES (NULL, ?, ?, ?, ?, 1, ?, ?)
      ON CONFLICT DO UPDATE SET instances = instances + 1, images = images + excluded.images RETURNING id`;
    const labels = [uid, patient, modality, description];
    const [series] = this.#all<{ id: number }>(sql, ...labels, Number(hasPixels), fold(labels.join(' ')));
    if (series && hasPixels) this.#all('INSERT INTO images VALUES (?, ?, ?)', series.id, number, path);
  }

  /** A value keeps the highest suspicion that it got in any instance. */
  addValue({ attribute, value, count, level, why }: ValueRow): void {
    const sql = 'SELECT count, level, why FROM texts WHERE attribute = ? AND value = ?';
    const [known] = this.#all<ValueRow>(sql, attribute, value);
    const verdict = known && known.level >= level ? known : { level, why };
    const row = [attribute, value, count + (known?.count ?? 0), verdict.level, verdict.why];
    this.#all('REPLACE INTO texts VALUES (?, ?, ?, ?, ?, ?)', ...row, fold(`${attribute} ${value}`));
    const totals = this.#attributes.get(attribute) ?? { attribute, values: 0, suspicious: 0 };
    if (!known) totals.values++;
    if (level >= SUSPICIOUS && (known?.level ?? 0) < SUSPICIOUS) totals.suspicious++;
    this.#attributes.set(attribute, totals);
  }

  /** Those with suspicious values come first. */
  attributes(): AttributeRow[] {
    return [...this.#attributes.values()].sort(
      (a, b) => Math.sign(b.suspicious) - Math.sign(a.suspicious) || compareAttributes(a.attribute, b.attribute),
    );
  }

  values(search: string, attribute: string, page: number): Page<ValueRow> {
    const from = `texts WHERE ${attribute ? 'attribute = ?' : "? = ''"} AND ${search ? 'instr(folded, ?)' : "? = ''"}`;
    const columns = 'attribute, value, count, level, why';
    return this.#page(columns, from, 'level DESC, attribute, value', [attribute, fold(search)], page, PAGE_SIZE);
  }

  *valuesOf(attribute: string): Generator<ValueRow> {
    const sql = 'SELECT * FROM texts WHERE attribute = ? ORDER BY level DESC, value';
    yield* this.#prepared(sql).iterate(attribute) as Iterable<ValueRow>;
  }

  series(search: string, page: number): Page<SeriesRow> {
    const columns = 'id, uid, patient, modality, description, instances, images';
    return this.#page(columns, 'series WHERE instr(folded, ?)', 'patient, id', [fold(search)], page, PAGE_SIZE);
  }

  get seriesCount(): number {
    return this.#all<{ count: number }>('SELECT coalesce(max(id), 0) AS count FROM series')[0]?.count ?? 0;
  }

  held(reason: string, page: number): Page<HeldInputRow> {
    return this.#page('input, detail', 'held WHERE reason = ?', 'input', [reason], page, 10);
  }

  /** The paths of a series' images by instance number, from a position on. */
  imagePaths(series: number, from: number, count = 1): string[] {
    const sql = 'SELECT path FROM images WHERE series = ? ORDER BY number, path LIMIT ? OFFSET ?';
    return this.#all<{ path: string }>(sql, series, count, from).map(({ path }) => path);
  }

  close(): void {
    this.#database.close();
  }

  #page<Row>(columns: string, from: string, order: string, given: Parameter[], page: number, size: number): Page<Row> {
    const total = this.#all<{ total: number }>(`SELECT count(*) AS total FROM ${from}`, ...given)[0]?.total ?? 0;
    const sql = `SELECT ${columns} FROM ${from} ORDER BY ${order} LIMIT ? OFFSET ?`;
    return { rows: total > 0 ? this.#all<Row>(sql, ...given, size, page * size) : [], total, size };
  }

  #all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#prepared(sql).all(...parameters) as Row[];
  }

  /** An iterator does not keep its statement alive, and crashes the process if that is collected. */
  #prepared(sql: string): StatementSyncInstance {
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}

/** Keywords before bare tags. */
const compareAttributes = (a: string, b: string) =>
  Number(a.startsWith('(')) - Number(b.startsWith('(')) || (a < b ? -1 : 1);
