import type { SubjectLookup } from '../../deid/pseudonyms/identity.ts';
import { MAPPING_KINDS, type Mapping, type MappingKind } from '../../deid/pseudonyms/mapping.ts';
import { differingRows, type ListedSubject, lookupIn, type SubjectList } from '../../subjects/lists/subject-list.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
import type { Database } from './database.ts';
import { outdateReleases } from './outdate-releases.ts';

const PAGE_ROWS = 1000;
const SELECT = 'SELECT kind, source, qualifier, pseudonym FROM mappings WHERE project = ? AND kind = ?';

export class SqliteMappings implements MappingStore {
  readonly #database: Database;
  readonly #project: string;

  constructor(database: Database, project: string) {
    this.#database = database;
    this.#project = project;
  }

  async put(rows: readonly Mapping[], owner?: string): Promise<void> {
    this.#database.transaction(() => {
      for (const { kind, source, qualifier, pseudonym } of rows) {
        this.#database.run(
          `INSERT INTO mappings VALUES (?, ?, ?, ?, ?, ?)
             ON CONFLICT DO UPDATE SET owner = excluded.owner WHERE owner IS NOT coalesce(excluded.owner, owner)`,
          this.#project,
          kind,
          source,
          qualifier,
          pseudonym,
          owner ?? null,
        );
        // A row has one owner, whereas a study whose Patient ID was corrected has been released under two.
        if (kind === 'study' && owner)
          this.#database.run(
            'INSERT OR IGNORE INTO released_studies VALUES (?, ?, ?)',
            this.#project,
            owner,
            pseudonym,
          );
      }
    });
  }

  async remove(rows: readonly Mapping[]): Promise<void> {
    const sql = 'DELETE FROM mappings WHERE (project, kind, source, qualifier, pseudonym) = (?, ?, ?, ?, ?)';
    this.#database.transaction(() => {
      for (const row of rows)
        this.#database.run(sql, this.#project, row.kind, row.source, row.qualifier, row.pseudonym);
    });
  }

  async bySource(kind: MappingKind, source: string): Promise<Mapping[]> {
    return this.#database.all(`${SELECT} AND source = ?`, this.#project, kind, source);
  }

  async byPseudonym(kind: MappingKind, pseudonym: string): Promise<Mapping[]> {
    const sql = SELECT.replace('mappings', 'mappings INDEXED BY mappings_by_pseudonym');
    return this.#database.all(`${sql} AND pseudonym = ?`, this.#project, kind, pseudonym);
  }

  rows(kinds: readonly MappingKind[]): AsyncGenerator<Mapping> {
    return this.#pages(SELECT, kinds);
  }

  async *ownedRows(): AsyncGenerator<Mapping & { owner: string | undefined }> {
    const rows = this.#pages(SELECT.replace('SELECT', 'SELECT owner,'), MAPPING_KINDS);
    for await (const row of rows) yield { ...row, owner: (row as { owner?: string | null }).owner ?? undefined };
  }

  async *#pages(select: string, kinds: readonly MappingKind[]): AsyncGenerator<Mapping> {
    const order = 'source, qualifier, pseudonym';
    const sql = `${select} AND (${order}) > (?, ?, ?) ORDER BY ${order} LIMIT ${PAGE_ROWS}`;
    for (const kind of kinds) {
      let last: Mapping | undefined = { kind, source: '', qualifier: '', pseudonym: '' };
      while (last) {
        const page: Mapping[] = this.#database.all(
          sql,
          this.#project,
          kind,
          last.source,
          last.qualifier,
          last.pseudonym,
        );
        yield* page;
        last = page.at(-1);
      }
    }
  }

  async subjectList(): Promise<SubjectList> {
    return this.#subjectList();
  }

  async replaceSubjects(subjects: readonly ListedSubject[], revision: number): Promise<boolean> {
    return this.#database.transaction(() => {
      const earlier = this.#subjectList();
      if (earlier.revision !== revision) return false;
      const sql = 'REPLACE INTO subject_lists VALUES (?, ?, ?)';
      this.#database.run(sql, this.#project, revision + 1, JSON.stringify(subjects));
      const changed = [...differingRows(subjects, earlier.subjects), ...differingRows(earlier.subjects, subjects)];
      outdateReleases(this.#database, this.#project, changed);
      return true;
    });
  }

  subjectLookup(ignoresIssuer?: boolean): SubjectLookup {
    return lookupIn(this.#subjectList().subjects, ignoresIssuer);
  }

  #subjectList(): SubjectList {
    const sql = 'SELECT revision, subjects FROM subject_lists WHERE project = ?';
    const row = this.#database.get<{ revision: number; subjects: string }>(sql, this.#project);
    return { revision: row?.revision ?? 0, subjects: row ? JSON.parse(row.subjects) : [] };
  }
}
