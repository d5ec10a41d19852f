import { concatenate, wholeOf } from '../../dicom/byte-source.ts';
import { refuseNewer } from '../../errors/format-version.ts';
import { type SeriesRef, seriesPath } from '../../series/release-paths.ts';
import { publish, type ReleaseStore } from '../ports.ts';

const INDEX = 'step-files.json';
const INDEX_VERSION = 1;

/**
 * Makes `staged` the whole of what steps have made of a series.
 * An index beside the manifest names each file before it appears, so that a repeat can clear up after a crash.
 * `finish` comes between the new files and the removal of the old.
 */
export async function replaceStepFiles<Staged>(
  store: ReleaseStore<Staged>,
  series: SeriesRef,
  staged: ReadonlyMap<string, Staged>,
  finish: (obsolete: readonly string[]) => Promise<void>,
): Promise<void> {
  const index = seriesPath(series, INDEX);
  const list = (paths: readonly string[]) =>
    publish(store, index, Buffer.from(`${JSON.stringify({ version: INDEX_VERSION, paths }, undefined, 1)}\n`));
  const text = await store.read(index, async (source) => String(await concatenate([wholeOf(source)])));
  const obsolete = pathsIn(text).filter((path) => path.startsWith(`${series.study}/`) && !staged.has(path));
  if (staged.size > 0) await list([...staged.keys(), ...obsolete]);
  for (const file of staged.values()) await store.commit(file);
  await finish(obsolete);
  for (const path of obsolete) await store.remove(path);
  if (staged.size === 0 && text !== undefined) await store.remove(index);
  else if (obsolete.length > 0) await list([...staged.keys()]);
}

function pathsIn(text = '{}'): string[] {
  let index: { version?: unknown; paths?: unknown } | undefined;
  try {
    index = JSON.parse(text);
  } catch {
    // Someone has damaged it. It is written anew.
  }
  refuseNewer(INDEX, index?.version, INDEX_VERSION);
  return Array.isArray(index?.paths) ? index.paths.filter((path) => typeof path === 'string') : [];
}
