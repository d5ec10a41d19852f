import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Pseudonyms } from '../../deid/pseudonyms/mapping.ts';
import { instanceThumbnailPath, mirrorThumbnailPath } from '../../release/finish/thumbnail-files.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { isReleasedPath } from '../../series/release-paths.ts';
import type { Database } from '../state/database.ts';
import { errorCode } from '../faults.ts';
import { pathIn } from '../layouts/flat-names.ts';
import { FolderStore } from '../output/folder-store.ts';
import { GuardedFolder, writtenIn } from '../output/guarded-folder.ts';
import { MirrorFiles } from '../layouts/mirror-files.ts';
import { isWithin, nameFromBytes, systemPath } from '../paths/paths.ts';
import { removeFromUidMappingFile } from '../output/uid-mapping-file.ts';

export type Release = { readonly id: number; readonly output: string; readonly layout: string };

interface Owned {
  /** A JSON array of pseudonyms. */
  readonly patients: string;
  readonly studies: readonly string[];
  readonly claimed: readonly InstanceRecord[];
}

/** Sorts what one output has of a patient into what goes, and what is left because the product did not write it. */
export async function patientFiles(database: Database, release: Release, owned: Owned, overwrite: boolean) {
  const { output: root, layout } = release;
  const output = new GuardedFolder(new FolderStore(root), writtenIn(database));
  const instances: { path: string | null; record: Pseudonyms }[] = owned.claimed.map((record) => ({
    path: pathIn(layout, record),
    record,
  }));
  const mirror = new MirrorFiles(database, release.id);
  for (const file of mirror.ofPatients(owned.patients)) instances.push(await mirror.withChecksum(file, output));

  const thumbnailsOf = (path: string, record: Pseudonyms) =>
    PICTURE_FORMATS.map((format) =>
      layout === 'uid' ? instanceThumbnailPath(record, format) : mirrorThumbnailPath(path, format),
    );
  const named = instances.flatMap(({ path, record }) => (path === null ? [] : [path, ...thumbnailsOf(path, record)]));
  const below = layout === 'uid' ? owned.studies.flatMap((study) => [...entriesBelow(root, study)]) : [];
  const [going, left]: [string[], string[]] = [[], []];
  for (const path of new Set([...below, ...named.filter((each) => output.has(each))])) {
    // A copy that somebody made under another name is theirs, too.
    const isOwn = output.has(path) && (layout !== 'uid' || isReleasedPath(path)) && (await output.isOwn(path));
    (isOwn || overwrite ? going : left).push(path);
  }
  const gone = instances.filter(({ path }) => path === null || !output.has(path));
  return {
    records: instances.map(({ record }) => record),
    count: going.length,
    left: left.map((path) => join(root, path)),
    movedAway: new Set(gone.map(({ record }) => record.instance)).size,
    remove() {
      for (const path of going) removeBelow(root, path);
      if (layout !== 'uid')
        removeFromUidMappingFile(root, new Set(owned.claimed.flatMap(({ study, series }) => [study, series])));
    },
  };
}

/** All but folders. A link is listed, not followed. */
function* entriesBelow(root: string, folder: string): Generator<string> {
  try {
    for (const entry of readdirSync(systemPath(join(root, folder)), { withFileTypes: true, encoding: 'buffer' })) {
      const path = `${folder}/${nameFromBytes(entry.name)}`;
      yield* entry.isDirectory() ? entriesBelow(root, path) : [path];
    }
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') throw error;
  }
}

/** Folders that it leaves empty go too, as a mirrored one may bear the patient's name. */
function removeBelow(output: string, path: string): void {
  const target = join(output, path);
  if (target === output || !isWithin(target, output)) return;
  rmSync(systemPath(target), { force: true });
  try {
    for (let folder = dirname(target); folder !== output; folder = dirname(folder))
      if (existsSync(systemPath(folder))) rmdirSync(systemPath(folder));
  } catch {
    // The folder holds something else.
  }
}
