import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../errors/config-error.ts';
import type { SeriesRef } from '../../series/release-paths.ts';
import { type FlatNaming, pathIn } from '../layouts/flat-names.ts';
import { realPath } from '../paths/paths.ts';
import type { RunOptions } from '../run/run-options.ts';
import { existingDatabase } from '../state/existing-state.ts';
import { SqliteLedger } from '../state/sqlite-ledger.ts';
import { SqliteMappings } from '../state/sqlite-mappings.ts';
import { DEFAULT_STATE, StateFolder } from '../state/state-folder.ts';
import { FolderStore } from './folder-store.ts';

const NAME = 'mapping.json';

function pseudonymsIn(path: string): string[] | undefined {
  try {
    const { SeriesInstanceUID, StudyInstanceUID, ...others } = JSON.parse(readFileSync(path, 'utf8'));
    if (Object.keys(others).length > 0) return undefined;
    return [...Object.values(SeriesInstanceUID), ...Object.values(StudyInstanceUID)].map(String);
  } catch {
    return undefined;
  }
}

function write(path: string, tables: object): void {
  rmSync(path, { force: true });
  writeFileSync(path, `${JSON.stringify(tables, null, 2)}\n`, { mode: 0o600, flag: 'wx' });
}

/** Takes the rows that lead to these new UIDs out of an output's `mapping.json`, if it has any. */
export function removeFromUidMappingFile(output: string, uids: ReadonlySet<string>): void {
  const path = join(output, NAME);
  if (!pseudonymsIn(path)?.some((uid) => uids.has(uid))) return;
  write(
    path,
    JSON.parse(readFileSync(path, 'utf8'), (_, value) => (uids.has(value) ? undefined : value)),
  );
}

/** Refuses a `mapping.json` that this state could not write again. The other tool's may be the only way back to its patients. */
export function requireOwnMappingFile({ output, state = DEFAULT_STATE, overwrite }: RunOptions): void {
  const path = join(output, NAME);
  if (overwrite || !existsSync(path)) return;
  const database = existingDatabase(state);
  try {
    if (pseudonymsIn(path)?.every((uid) => database?.get('SELECT 1 FROM mappings WHERE pseudonym = ?', uid))) return;
  } finally {
    database?.close();
  }
  throw new ConfigError(`${path} has rows that this state did not write. Move it away, or add --overwrite to lose it.`);
}

/** Writes DICOMAnonymizer's `mapping.json`: old to new UIDs of the studies and series in an output. It identifies. */
export async function writeUidMappingFile(options: RunOptions & { readonly naming: FlatNaming }): Promise<void> {
  const [{ project }, output] = [options.config, realPath(options.output)];
  const state = new StateFolder(options.state, { key: options.key });
  try {
    const ledger = new SqliteLedger(state.database, { project, output, layout: options.naming });
    const folder = new FolderStore(output);
    const released: SeriesRef[] = [];
    for (const series of ledger.releasedSeries())
      if ((await ledger.instancesOf(series)).some((record) => folder.has(pathIn(options.naming, record))))
        released.push(series);
    const mappings = new SqliteMappings(state.database, project);
    const tableOf = async (kind: 'study' | 'series') => {
      const pseudonyms = [...new Set(released.map((ref) => ref[kind]))];
      const rows = (await Promise.all(pseudonyms.map((uid) => mappings.byPseudonym(kind, uid)))).flat();
      return Object.fromEntries(
        rows.filter(({ source }) => source).map(({ source, pseudonym }) => [source, pseudonym]),
      );
    };
    const tables = { SeriesInstanceUID: await tableOf('series'), StudyInstanceUID: await tableOf('study') };
    write(join(output, NAME), tables);
  } finally {
    state.close();
  }
}
