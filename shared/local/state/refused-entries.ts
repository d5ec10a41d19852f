import { posix } from 'node:path';
import { archiveOf } from '../../archives/member-id.ts';
import type { Prepared } from '../../engine/engine.ts';
import { areSameSettings } from '../../engine/fingerprint-variants.ts';
import type { Outcome, Refusal } from '../../outcomes/outcome.ts';
import { originOf } from '../../release/commit/claims.ts';
import { isInstanceConflict } from '../../release/duplicates/wait-list.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { contentStampOf, isNoLongerThere } from '../source/folder-sources.ts';
import type { Database } from './database.ts';

/** `position` is the order in which entries were written. */
type Row = { readonly position: number; readonly entry: string; readonly isFormer: number };
type Doubtful = Omit<Row, 'entry'> & { readonly entry: LedgerEntry; readonly isGone: boolean };

/** Whether a hold is out of date, given what became of another copy of its instance afterwards. */
function isOverruled({ outcome, configuration }: LedgerEntry, later: LedgerEntry): boolean {
  if (later.outcome.status === 'held' || outcome.status !== 'held') return false;
  const isAboutPatient = outcome.reason === 'patient-conflict' || outcome.reason === 'unlisted-patient';
  return isAboutPatient
    ? outcome.pseudonyms?.patient === later.outcome.pseudonyms?.patient
    : !areSameSettings(later.configuration, configuration);
}

/** What an input is known by under another path: its instance, or where that could not be read, its file's stamp. */
function traceOf(entry: LedgerEntry): string {
  const { id, outcome } = entry;
  if (outcome.pseudonyms) return originOf(outcome.pseudonyms);
  return `${contentStampOf(entry)}:${archiveOf(id) ? posix.basename(id) : ''}`;
}

/** Keeps the entries of held and skipped inputs true while sources are moved and their paths are used again. */
export class RefusedEntries {
  readonly #database: Database;
  readonly #release: number;
  /** The origins that `former_holds` has. */
  readonly #former: Set<string>;

  constructor(database: Database, release: number) {
    this.#database = database;
    this.#release = release;
    const rows = database.all<{ origin: string }>('SELECT origin FROM former_holds WHERE release = ?', release);
    this.#former = new Set(rows.map(({ origin }) => origin));
  }

  /** To be called before an entry is replaced: an instance stays held when another takes its path. */
  willReplace(earlier: LedgerEntry | undefined, result: Prepared<unknown> | Refusal): void {
    const next = result.status === 'prepared' ? result.record : result.pseudonyms;
    if (
      !next ||
      earlier?.outcome.status !== 'held' ||
      !earlier.outcome.pseudonyms ||
      isInstanceConflict(earlier.outcome)
    )
      return;
    const origin = originOf(earlier.outcome.pseudonyms);
    const keys = result.status === 'prepared' ? result.mappings.map(({ pseudonym }) => pseudonym) : [next.instance];
    if (origin === originOf(next) || keys.includes(origin) || !isNoLongerThere(earlier)) return;
    const sql = 'REPLACE INTO former_holds SELECT release, ?, entry, rowid FROM inputs WHERE release = ? AND id = ?';
    this.#database.run(sql, origin, this.#release, earlier.id);
    this.#former.add(origin);
  }

  didCommit({ pseudonyms }: Outcome): void {
    if (pseudonyms && this.#former.delete(originOf(pseudonyms)))
      this.#database.run(
        'DELETE FROM former_holds WHERE release = ? AND origin = ?',
        this.#release,
        originOf(pseudonyms),
      );
  }

  /** Drops those that a later entry supersedes: the input has moved, or its instance is no longer held. */
  dropSuperseded(): void {
    const select = 'SELECT rowid AS position, entry, 0 AS isFormer FROM inputs WHERE release = ?1';
    const former = 'SELECT position, entry, 1 FROM former_holds WHERE release = ?1';
    const doubtful = new Map<string, Doubtful[]>();
    for (const row of this.#database.each<Row>(
      `${select} AND status <> 'released' UNION ALL ${former}`,
      this.#release,
    )) {
      const entry: LedgerEntry = JSON.parse(row.entry);
      const isGone = isNoLongerThere(entry);
      const { outcome } = entry;
      if (!isGone && !(outcome.status === 'held' && outcome.pseudonyms && !isInstanceConflict(outcome))) continue;
      const alike = doubtful.get(traceOf(entry)) ?? [];
      alike.push({ ...row, entry, isGone });
      doubtful.set(traceOf(entry), alike);
    }
    if (doubtful.size === 0) return;
    const superseded = new Set<Doubtful>();
    for (const row of this.#database.each<Row>(select, this.#release)) {
      const later: LedgerEntry = JSON.parse(row.entry);
      for (const old of doubtful.get(traceOf(later)) ?? [])
        if (old.position < row.position && (old.isGone || isOverruled(old.entry, later))) superseded.add(old);
    }
    this.#database.transaction(() => {
      for (const { position, entry, isFormer } of superseded) {
        if (isFormer) this.didCommit(entry.outcome);
        else this.#database.run('DELETE FROM inputs WHERE rowid = ?', position);
      }
    });
  }
}
