import { Tag } from '../../dicom/dictionary.ts';
import { withoutVariant } from '../../engine/fingerprint-variants.ts';
import { type Traced, tracedOf } from '../../outcomes/outcome.ts';
import { claimKeysOf, ENGINE_REVISION, NO_OWNER, originOf, type ReleasedFile } from '../../release/commit/claims.ts';
import type { PriorRelease } from '../../release/duplicates/duplicate-rules.ts';
import { mirrorThumbnailPath, type PictureFormat } from '../../release/finish/thumbnail-files.ts';
import type { GuardedFolder } from '../output/guarded-folder.ts';
import { ownHeadAt } from '../output/own-header.ts';
import type { Database } from '../state/database.ts';
import { isAccountedFor } from './layout.ts';

export interface MirrorFile {
  readonly id: number;
  /** Null once the file has been moved away, and another has taken its name. */
  readonly path: string | null;
  readonly owner: string;
  /** Version 1 kept no checksum: `sha256` is then empty, and `thumbnailFormats` says what it drew. */
  readonly record: ReleasedFile & { readonly thumbnailFormats?: readonly PictureFormat[] };
  /** It was to be withdrawn, but had been moved away. */
  readonly isWithdrawn: boolean;
}

type Row = Omit<MirrorFile, 'record' | 'isWithdrawn'> & { record: string; is_withdrawn: number };

const fileIn = ({ id, path, owner, record, is_withdrawn }: Row): MirrorFile => ({
  id,
  path,
  owner,
  record: JSON.parse(record),
  isWithdrawn: is_withdrawn !== 0,
});

function stored(record: PriorRelease['record']): string {
  const { configuration, revision, sha256, bytes } = record;
  // The only notes that bear on who may withdraw the file, and on what an approval of it covers.
  const kept = record.notes?.filter((note) => note === 'approved' || note === 'scanned-for-text');
  const notes = kept?.length ? kept : undefined;
  return JSON.stringify({ ...tracedOf(record), configuration, revision, sha256, bytes, notes });
}

/** The files that one release in the mirror layout has had, and the input that each came from. */
export class MirrorFiles {
  readonly #database: Database;
  readonly #release: number;

  constructor(database: Database, release: number) {
    this.#database = database;
    this.#release = release;
  }

  at(path: string): MirrorFile | undefined {
    return this.#where('path = ?', path)[0];
  }

  ownedBy(owner: string): MirrorFile[] {
    return this.#where('owner = ?', owner);
  }

  ofInstance(instance: Traced): MirrorFile[] {
    return claimKeysOf(instance).flatMap((key) => this.ofOrigin(key));
  }

  ofOrigin(origin: string): MirrorFile[] {
    return this.#where('origin = ?', origin);
  }

  /** Those that have more than one file. */
  repeatedOrigins(): string[] {
    const sql =
      "SELECT origin FROM mirror_files WHERE release = ? AND origin <> '' GROUP BY origin HAVING count(*) > 1";
    return this.#database.all<{ origin: string }>(sql, this.#release).map(({ origin }) => origin);
  }

  lastId(): number {
    return this.#database.get<{ id: number | null }>('SELECT max(id) AS id FROM mirror_files')?.id ?? 0;
  }

  /** `patients` is a JSON array. */
  ofPatients(patients: string): MirrorFile[] {
    return this.#where("record ->> '$.patient' IN (SELECT value FROM json_each(?))", patients);
  }

  /** Those whose owner's entry does not say that it released them. */
  unaccounted(): MirrorFile[] {
    return this.#where(`owner <> '' AND NOT ${isAccountedFor('mirror_files', 'owner', "record ->> '$.instance'")}`);
  }

  all(): MirrorFile[] {
    return this.#where('true');
  }

  *outdated(configuration: string): Generator<MirrorFile> {
    const sql = `SELECT * FROM mirror_files WHERE release = ?
      AND (record ->> '$.configuration' NOT IN (?, ?) OR record ->> '$.revision' IS NOT ${ENGINE_REVISION})`;
    for (const row of this.#database.each<Row>(sql, this.#release, configuration, withoutVariant(configuration)))
      yield fileIn(row);
  }

  put(path: string, owner: string, record: ReleasedFile): void {
    const sql = 'REPLACE INTO mirror_files (release, path, owner, origin, record) VALUES (?, ?, ?, ?, ?)';
    this.#database.run(sql, this.#release, path, owner, originOf(record), stored(record));
  }

  remove({ id }: MirrorFile): void {
    this.#database.run('DELETE FROM mirror_files WHERE id = ?', id);
  }

  disown({ id }: MirrorFile): void {
    this.#database.run('UPDATE mirror_files SET owner = ? WHERE id = ?', NO_OWNER, id);
  }

  freeName({ id }: MirrorFile): void {
    this.#database.run('UPDATE mirror_files SET path = NULL WHERE id = ?', id);
  }

  markWithdrawn({ id }: MirrorFile): void {
    this.#database.run('UPDATE mirror_files SET is_withdrawn = 1, owner = ? WHERE id = ?', NO_OWNER, id);
  }

  /** Gives a file of version 1 its checksum, if its header shows it to be what was released there. */
  async withChecksum(file: MirrorFile, output: GuardedFolder): Promise<MirrorFile> {
    const { id, path, record: known } = file;
    if (known.sha256 || path === null) return file;
    const instance = (await ownHeadAt(output, path))?.string(Tag.SOPInstanceUID);
    if (!instance || instance !== (known.instance || instance)) return file;
    for (const format of known.thumbnailFormats ?? []) await output.adoptThumbnail(mirrorThumbnailPath(path, format));
    await output.adopt(path);
    const record = { ...known, instance, sha256: (await output.hashOf(path)) ?? '', bytes: output.sizeOf(path) ?? 0 };
    this.#database.run(
      'UPDATE mirror_files SET origin = ?, record = ? WHERE id = ?',
      originOf(record),
      stored(record),
      id,
    );
    return { ...file, record };
  }

  #where(condition: string, ...parameters: string[]): MirrorFile[] {
    const sql = `SELECT * FROM mirror_files WHERE release = ? AND ${condition}`;
    return this.#database.all<Row>(sql, this.#release, ...parameters).map(fileIn);
  }
}
