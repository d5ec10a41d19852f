import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Pseudonyms } from '../../deid/pseudonyms/mapping.ts';
import { errorCode } from '../../errors/machine-fault.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import { instanceThumbnailPath, mirrorThumbnailPath } from '../../release/finish/thumbnail-files.ts';
import { isReleasedPath } from '../../series/release-paths.ts';
import { pathIn } from '../layouts/flat-names.ts';
import { FolderStore } from '../output/folder-store.ts';
import { GuardedFolder, type Written } from '../output/guarded-folder.ts';
import { removeFromUidMappingFile } from '../output/uid-mapping-file.ts';
import { isWithin, nameFromBytes, systemPath } from '../paths/paths.ts';
import type { OutputRecords, PlacedInstance } from '../ports.ts';

/** Finds a patient's files in one output. Those that the product did not write are `left`, without `overwrite`. */
export async function patientFiles(owned: OutputRecords, written: Written, overwrite: boolean) {
  const { output: root, layout } = owned;
  const output = new GuardedFolder(new FolderStore(root), written);
  const instances: PlacedInstance[] = [
    ...owned.claimed.map((record) => ({ path: pathIn(layout, record), record })),
    ...(await owned.mirrored(output)),
  ];

  const thumbnailsOf = (path: string, record: Pseudonyms) =>
    PICTURE_FORMATS.map((format) =>
      layout === 'uid' ? instanceThumbnailPath(record, format) : mirrorThumbnailPath(path, format),
    );
  const named = instances.flatMap(({ path, record }) => (path === null ? [] : [path, ...thumbnailsOf(path, record)]));
  const below = layout === 'uid' ? owned.studies.flatMap((study) => [...entriesBelow(root, study)]) : [];
  const [going, left]: [string[], string[]] = [[], []];
  for (const path of new Set([...below, ...named.filter((each) => output.has(each))])) {
    // A copy that somebody made under another name is not the product's.
    const isOwn = output.has(path) && (layout !== 'uid' || isReleasedPath(path)) && (await output.isOwn(path));
    (isOwn || overwrite ? going : left).push(path);
  }
  const gone = instances.filter(({ path }) => path === null || !output.has(path));
  const movedAway = new Set(gone.map(({ record }) => record.instance)).size;
  return {
    records: instances.map(({ record }) => record),
    location: { name: root, files: going.length, movedAway, isMissing: !existsSync(root) },
    left: left.map((path) => join(root, path)),
    remove() {
      for (const path of going) removeBelow(root, path);
      if (layout !== 'uid')
        removeFromUidMappingFile(root, new Set(owned.claimed.flatMap(({ study, series }) => [study, series])));
    },
  };
}

/** Every path below `folder` that is not itself a folder. A link is listed, not followed. */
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
