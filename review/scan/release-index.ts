import { hash } from 'node:crypto';
import { DatabaseSync, type StatementSyncInstance } from '@photostructure/sqlite';
import { fold } from '../../shared/deid/screening/folding.ts';
import type { AttributeRow, ImageRow, Page, SeriesRow, ValueRow } from '../api.ts';
import { SUSPICIOUS } from './suspicion.ts';

export interface IndexedInstance extends Pick<SeriesRow, 'uid' | 'patient' | 'modality' | 'description'> {
  readonly instance: string;
  readonly number: number;
  /** 0 where it has no pixels. */
  readonly frames: number;
}

/** `files.texts` lists the keys of a file's values. A row for each would be some 50 rows an instance. */
const SCHEMA = `
  PRAGMA journal_mode = OFF;
  CREATE TABLE series (id INTEGER PRIMARY KEY, uid UNIQUE, patient, modality, description, instances, images, folded);
  CREATE INDEX series_by_patient ON series (patient);
  CREATE TABLE files (id INTEGER PRIMARY KEY AUTOINCREMENT, path UNIQUE, pass, instance, series, number, frames, texts);
  CREATE INDEX files_by_series ON files (series, number, path);
  CREATE TABLE texts (attribute, value, key, count, level, why, folded, PRIMARY KEY (attribute, value)) WITHOUT ROWID;
  CREATE INDEX texts_by_key ON texts (key);
  CREATE INDEX texts_by_level ON texts (level DESC, attribute, value);`;
const PAGE_SIZE = 60;

type Parameter = string | number | null;

/** Stands for a value in an address, which a browser's history would otherwise keep. */
export const keyOf = ({ attribute, value }: Pick<ValueRow, 'attribute' | 'value'>): string =>
  hash('sha256', `${attribute}\0${value}`, 'base64url').slice(0, 10);

/** What a scan has found in released files. It lies in SQLite's temporary file, so memory does not grow with them. */
export class ReleaseIndex {
  readonly #database = new DatabaseSync('');
  readonly #statements = new Map<string, StatementSyncInstance>();
  readonly #attributes = new Map<string, { attribute: string; values: number; suspicious: number }>();
  #pass = 0;

  constructor() {
    // Nothing has to outlast the process, so one open transaction spares every commit.
    this.#database.exec(`${SCHEMA} BEGIN`);
  }

  /** `keys` are those of its values, each once. A DICOMDIR is no instance, but its text counts. */
  addFile(path: string, keys: readonly string[], found: IndexedInstance | undefined): void {
    const place = found ? [found.instance, this.#addToSeries(found), found.number, found.frames] : [null, null, 0, 0];
    this.#all('INSERT INTO files VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)', path, this.#pass, ...place, keys.join(' '));
  }

  #addToSeries({ uid, patient, modality, description, frames }: IndexedInstance): number | null {
    const sql = `INSERT INTO series VALUES (NULL, ?, ?, ?, ?, 1, ?, ?) ON CONFLICT DO UPDATE SET
      instances = instances + 1, images = images + excluded.images, patient = excluded.patient,
      modality = excluded.modality, description = excluded.description, folded = excluded.folded RETURNING id`;
    const labels = [uid, patient, modality, description];
    return this.#all<{ id: number }>(sql, ...labels, Math.sign(frames), fold(labels.join(' ')))[0]?.id ?? null;
  }

  /** Begins another walk over the release, in which `keep` marks the files that are still there. */
  startPass(): void {
    this.#pass++;
  }

  /** False where the path is not indexed. */
  keep(path: string): boolean {
    return (
      this.#pass > 1 && this.#all('UPDATE files SET pass = ? WHERE path = ? RETURNING id', this.#pass, path).length > 0
    );
  }

  /** The files that this pass has not met. */
  goneFiles(): number[] {
    return this.#ids('SELECT id FROM files WHERE pass < ?', this.#pass);
  }

  /** The files of these instances, or of all, and those that list instances. */
  filesOf(instances: readonly string[] | 'all'): number[] {
    if (instances === 'all') return this.#ids('SELECT id FROM files');
    const sql = 'SELECT id FROM files WHERE instance IS NULL OR instance IN (SELECT value FROM json_each(?))';
    return this.#ids(sql, JSON.stringify(instances));
  }

  /** Takes a file out of its series, and out of the counts of its values. Its number is never given out again. */
  removeFile(id: number): void {
    type Removed = { series: number | null; frames: number; texts: string };
    for (const file of this.#all<Removed>('DELETE FROM files WHERE id = ? RETURNING series, frames, texts', id)) {
      const leave = 'UPDATE series SET instances = instances - 1, images = images - ? WHERE id = ?';
      this.#all(leave, Math.sign(file.frames), file.series);
      for (const key of file.texts.split(' ')) {
        const sql = 'UPDATE texts SET count = count - 1 WHERE key = ? RETURNING attribute, count, level';
        const [text] = this.#all<ValueRow>(sql, key);
        if (text?.count !== 0) continue;
        this.#all('DELETE FROM texts WHERE key = ?', key);
        this.#count(text.attribute, -1, -Number(text.level >= SUSPICIOUS));
      }
    }
  }

  /** A value keeps the highest suspicion that it got in any instance. */
  addValue({ attribute, value, count, level, why }: Omit<ValueRow, 'key'>): void {
    const sql = 'SELECT count, level, why FROM texts WHERE attribute = ? AND value = ?';
    const [known] = this.#all<ValueRow>(sql, attribute, value);
    const verdict = known && known.level >= level ? known : { level, why };
    const row = [
      attribute,
      value,
      keyOf({ attribute, value }),
      count + (known?.count ?? 0),
      verdict.level,
      verdict.why,
    ];
    this.#all('REPLACE INTO texts VALUES (?, ?, ?, ?, ?, ?, ?)', ...row, fold(`${attribute} ${value}`));
    this.#count(attribute, Number(!known), Number(level >= SUSPICIOUS && (known?.level ?? 0) < SUSPICIOUS));
  }

  #count(attribute: string, values: number, suspicious: number): void {
    const totals = this.#attributes.get(attribute) ?? { attribute, values: 0, suspicious: 0 };
    totals.values += values;
    totals.suspicious += suspicious;
    if (totals.values > 0) this.#attributes.set(attribute, totals);
    else this.#attributes.delete(attribute);
  }

  /** Those with suspicious values come first. */
  attributes(): AttributeRow[] {
    return [...this.#attributes.values()].sort(
      (a, b) => Math.sign(b.suspicious) - Math.sign(a.suspicious) || compareAttributes(a.attribute, b.attribute),
    );
  }

  values(search: string, attribute: string, page: number): Page<ValueRow> {
    const from = `texts WHERE ${attribute ? 'attribute = ?' : "? = ''"} AND ${search ? 'instr(folded, ?)' : "? = ''"}`;
    const columns = 'attribute, value, key, count, level, why';
    return this.#page(columns, from, 'level DESC, attribute, value', [attribute, fold(search)], page, PAGE_SIZE);
  }

  *valuesOf(attribute: string): Generator<ValueRow> {
    const sql = 'SELECT * FROM texts WHERE attribute = ? ORDER BY level DESC, value';
    yield* this.#prepared(sql).iterate(attribute) as Iterable<ValueRow>;
  }

  /** `key` leaves only the series that hold that value. */
  series(search: string, page: number, key = ''): Page<SeriesRow> {
    const columns = 'id, uid, patient, modality, description, instances, images';
    const holds = key ? 'id IN (SELECT series FROM files WHERE instr(texts, ?))' : "? = ''";
    const from = `series WHERE instances > 0 AND instr(folded, ?) AND ${holds}`;
    return this.#page(columns, from, 'patient, id', [fold(search), key], page, PAGE_SIZE);
  }

  get counts(): { series: number; instances: number } {
    const sql = 'SELECT count(*) AS series, coalesce(sum(instances), 0) AS instances FROM series WHERE instances > 0';
    return this.#all<{ series: number; instances: number }>(sql)[0] ?? { series: 0, instances: 0 };
  }

  /** A series' instances by number. With `key`, each says whether it holds that value. */
  instancesOf(series: number, key = ''): ImageRow[] {
    const sql = `SELECT id, path AS name, frames, ? <> '' AND instr(texts, ?) AS hasValue
      FROM files WHERE series = ? ORDER BY number, path`;
    return this.#all<ImageRow>(sql, key, key, series).map((row) => ({ ...row, hasValue: Boolean(row.hasValue) }));
  }

  file(id: number): { path: string; instance: string } | undefined {
    return this.#all<{ path: string; instance: string }>('SELECT path, instance FROM files WHERE id = ?', id)[0];
  }

  /** The paths of a series' images by instance number, from a position on. */
  imagePaths(series: number, from: number, count = 1): string[] {
    const sql = 'SELECT path FROM files WHERE series = ? AND frames > 0 ORDER BY number, path LIMIT ? OFFSET ?';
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

  #ids(sql: string, ...parameters: Parameter[]): number[] {
    return this.#all<{ id: number }>(sql, ...parameters).map(({ id }) => id);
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
