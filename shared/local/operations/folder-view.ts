import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../errors/config-error.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import type { ReleaseView } from '../../release/release-view.ts';
import { Database } from '../state/database.ts';
import { existingStateFile } from '../state/existing-state.ts';
import { LocalFault } from '../faults.ts';
import { withFile } from '../source/file-source.ts';
import { kindAt } from '../paths/path-checks.ts';
import { isWithin, realPath, systemPath } from '../paths/paths.ts';
import { walk } from '../source/walk.ts';

function releasesInto(file: string, output: string, project: string | undefined): number[] {
  const database = new Database(file);
  const sql = 'SELECT id FROM releases WHERE output = ? AND project = coalesce(?, project)';
  const releases = database.all<{ id: number }>(sql, output, project ?? null);
  database.close();
  return releases.map(({ id }) => id);
}

async function* entriesOf(file: string, releases: readonly number[]): AsyncGenerator<LedgerEntry> {
  const database = new Database(file);
  const sql = 'SELECT id, entry FROM inputs WHERE release = ? AND id > ? ORDER BY id LIMIT 1000';
  try {
    for (const release of releases) {
      for (let after: string | undefined = ''; after !== undefined; ) {
        const rows: { id: string; entry: string }[] = database.all(sql, release, after);
        for (const { entry } of rows) yield JSON.parse(entry);
        after = rows.at(-1)?.id;
      }
    }
  } finally {
    database.close();
  }
}

/** An output folder, with the outcomes of its inputs where `state` knows it. */
export function folderView(output: string, state: string, project?: string): ReleaseView {
  const root = realPath(output);
  if (kindAt(root, output) !== 'folder') throw new ConfigError(`${output} is not a folder.`);
  const file = existingStateFile(state);
  const releases = file ? releasesInto(file, root, project) : [];
  return {
    atOnce: 1,
    async *paths() {
      for (const entry of walk(root)) yield entry.id.slice(root.length + 1);
    },
    async read(path, use) {
      const named = systemPath(join(root, path));
      if (!existsSync(named)) return undefined;
      const real = realPath(join(root, path));
      if (!isWithin(real, root) || !statSync(named).isFile()) throw new LocalFault('it is not a file of the release');
      return withFile(real, use, { isPartial: true });
    },
    entries: file && releases.length > 0 ? () => entriesOf(file, releases) : undefined,
  };
}
