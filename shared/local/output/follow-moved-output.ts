import { existsSync, readdirSync, statSync } from 'node:fs';
import { Tag } from '../../dicom/dictionary.ts';
import { claimKeysOf } from '../../release/commit/claims.ts';
import type { Claim } from '../../release/ports.ts';
import { pathIn } from '../layouts/flat-names.ts';
import { OWN_KEY, type ReleaseParts } from '../layouts/layout.ts';
import { MirrorFiles } from '../layouts/mirror-files.ts';
import { systemPath } from '../paths/paths.ts';
import { FolderStore } from './folder-store.ts';
import { ownHeadAt } from './own-header.ts';

type Other = { readonly id: number; readonly output: string };

const TABLES = [
  'sources',
  'inputs',
  'former_holds',
  'removals',
  'claims',
  'instances',
  'studies',
  'series',
  'changed_series',
  'mirror_files',
];

/** A released file of another output that is found in this one, and the rows that speak of it. */
interface Found {
  readonly path: string;
  /** These follow the file. */
  readonly rows: readonly (readonly [table: string, condition: string, ...values: string[]])[];
  /** These are copied, as other files may need them where they are. */
  readonly shared: Found['rows'];
}

/** Changes when the folder is replaced by another, or something is moved into it. */
export function identityOf(folder: string): string | undefined {
  const stats = statSync(systemPath(folder), { throwIfNoEntry: false });
  return stats && `${stats.ino}:${stats.birthtimeMs}:${stats.mtimeMs}`;
}

/** Where somebody has changed the folder, and it holds files of the project's other outputs, their ledger comes with them. */
export async function followMovedOutput(parts: ReleaseParts, identity: string | undefined): Promise<void> {
  const { database, destination, ledger } = parts;
  const known = database.get<{ folder: string | null }>('SELECT folder FROM releases WHERE id = ?', ledger.id);
  if (identity === undefined || identity === known?.folder) return;
  const sql = 'SELECT id, output FROM releases WHERE project = ? AND layout = ? AND id <> ? ORDER BY id';
  const others = database.all<Other>(sql, destination.project, destination.layout, ledger.id);
  for (const other of readdirSync(systemPath(destination.output)).length > 0 ? others : []) {
    const found = destination.layout === 'mirror' ? await mirroredHere(parts, other) : await claimedHere(parts, other);
    if (found.length > 0) database.transaction(() => takeOver(parts, other, found));
  }
}

/** To be called after a run's last change to the folder. */
export function rememberOutput({ database, destination, ledger }: ReleaseParts): void {
  database.run('UPDATE releases SET folder = ? WHERE id = ?', identityOf(destination.output) ?? null, ledger.id);
}

async function claimedHere({ database, destination, ledger, output }: ReleaseParts, other: Other): Promise<Found[]> {
  const sql = `SELECT claim FROM claims WHERE ${OWN_KEY}`;
  const found: Found[] = [];
  for (const row of database.each<{ claim: string }>(sql, other.id)) {
    const { owner, record }: Claim = JSON.parse(row.claim);
    const { study, series, instance, bytes, sha256 } = record;
    const path = pathIn(destination.layout, record);
    if (output.sizeOf(path) !== bytes) continue;
    // Several outputs may have had the instance, each under its own settings.
    const known = (await ledger.claimOf(instance))?.record.sha256;
    if (known === sha256 || (known && (await output.hashOf(path)) !== sha256)) continue;
    found.push({
      path,
      rows: [
        ...claimKeysOf(record).map((key) => ['claims', 'instance = ?', key] as const),
        ['instances', 'study = ? AND series = ? AND instance = ?', study, series, instance],
        ['inputs', 'id = ?', owner],
      ],
      shared: [
        ['studies', 'study = ?', study],
        ['series', 'study = ? AND series = ?', study, series],
        ['changed_series', 'study = ? AND series = ?', study, series],
      ],
    });
  }
  return found;
}

async function mirroredHere({ database, ledger, output }: ReleaseParts, other: Other): Promise<Found[]> {
  const own = new MirrorFiles(database, ledger.id);
  const found: Found[] = [];
  for (const { path, owner, record } of new MirrorFiles(database, other.id).all()) {
    if (path === null || (record.sha256 && output.sizeOf(path) !== record.bytes)) continue;
    const known = own.at(path)?.record.sha256;
    if (known !== undefined && (known === record.sha256 || (await output.hashOf(path)) !== record.sha256)) continue;
    // Names and sizes repeat from disc to disc.
    if ((await ownHeadAt(output, path))?.string(Tag.SOPInstanceUID) !== record.instance) continue;
    found.push({
      path,
      rows: [
        ['mirror_files', 'path = ?', path],
        ['inputs', 'id = ?', owner],
      ],
      shared: [],
    });
  }
  return found;
}

function takeOver({ database, ledger }: ReleaseParts, other: Other, found: readonly Found[]): void {
  const columns = new Map<string, string>();
  const columnsOf = (table: string) => {
    const sql =
      "SELECT name FROM pragma_table_info(?) WHERE name <> 'release' AND NOT (name = 'id' AND type = 'INTEGER')";
    if (!columns.has(table))
      columns.set(
        table,
        database
          .all<{ name: string }>(sql, table)
          .map(({ name }) => name)
          .join(),
      );
    return columns.get(table);
  };
  const bring = ([table, condition, ...values]: Found['rows'][number], isMoved: boolean, onConflict = 'REPLACE') => {
    const where = `WHERE release = ? AND ${condition}`;
    const names = columnsOf(table);
    // A moved row keeps its rowid, which tells earlier entries from later ones.
    const sql = isMoved
      ? `UPDATE OR ${onConflict} ${table} SET release = ? ${where}`
      : `INSERT OR ${onConflict} INTO ${table} (release, ${names}) SELECT ?, ${names} FROM ${table} ${where}`;
    database.run(sql, ledger.id, other.id, ...values);
    if (isMoved) database.run(`DELETE FROM ${table} ${where}`, other.id, ...values);
  };
  const before = new FolderStore(other.output);
  for (const { path, rows, shared } of found) {
    const isMoved = !before.has(path);
    for (const row of rows) bring(row, isMoved);
    for (const row of shared) bring(row, false);
  }
  // The folder itself was moved, so the rest of its history comes too.
  if (!existsSync(systemPath(other.output))) for (const table of TABLES) bring([table, 'true'], true, 'IGNORE');
  // The other's last run may have been cut short, and its thumbnails were drawn under its own settings.
  database.run(
    `UPDATE releases SET is_settled = 0, finish = (SELECT finish FROM releases WHERE id = ?) WHERE id = ?`,
    other.id,
    ledger.id,
  );
}
