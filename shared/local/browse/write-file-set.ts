import { copyFileSync, linkSync, mkdirSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import { DicomdirWriter } from '../../dicomdir/write-dicomdir.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { writeWhole } from '../../io/temporary-files.ts';
import { kindAt, requireWritableFolder } from '../paths/path-checks.ts';
import { isWithin, realPath, systemPath } from '../paths/paths.ts';
import { readHeaders } from './read-headers.ts';

export interface FileSetOptions {
  readonly copy?: boolean | undefined;
  readonly newRecordTypes?: boolean | undefined;
  readonly id?: string | undefined;
}

function checkCall(release: string, target: string, { id = '' }: FileSetOptions): void {
  if (!/^[A-Z0-9_]{0,16}$/.test(id))
    throw new ConfigError('A file-set ID has at most 16 capitals, digits and underscores.');
  if (isWithin(realPath(target), realPath(release))) throw new ConfigError('The file-set must be outside the release.');
  const kind = kindAt(target);
  if (kind && (kind !== 'folder' || readdirSync(target).length > 0)) {
    throw new ConfigError(`${target} must be a new or empty folder.`);
  }
  requireWritableFolder(target);
}

/** Links do not cross volumes, and the file systems of removable media have none. */
function tryLink(from: string | Buffer, to: string): boolean {
  try {
    linkSync(realpathSync.native(from, 'buffer'), to);
    return true;
  } catch {
    return false;
  }
}

/** Puts a release's instances under legal File IDs. The DICOMDIR is written last, so a set that has one is whole. */
export async function writeFileSet(release: string, target: string, options: FileSetOptions = {}) {
  checkCall(release, target, options);
  const writer = new DicomdirWriter(options.newRecordTypes);
  const placed = new Map<string, { from: string | Buffer; to: string }>();
  let identified = 0;
  const unread = await readHeaders(release, {}, (file, _name, path) => {
    const { meta, dataset, transferSyntax, leniencies } = file;
    const uid = dataset.text(Tag.SOPInstanceUID);
    if (leniencies.has('no-preamble') || meta.text(Tag.TransferSyntaxUID) !== transferSyntax) {
      throw new DicomError('malformed', 'Its preamble or file meta is missing or wrong');
    }
    if (placed.has(uid)) throw new DicomError('malformed', 'An earlier file has the same SOP Instance UID');
    placed.set(uid, { from: systemPath(path), to: join(target, ...writer.add(file)) });
    if (dataset.string(Tag.PatientIdentityRemoved) !== 'YES') identified++;
  });
  if (placed.size === 0) throw new ConfigError(`${release} holds no DICOM instance that a file-set can take.`);
  let copied = 0;
  for (const { from, to } of placed.values()) {
    mkdirSync(dirname(to), { recursive: true });
    if (!options.copy && tryLink(from, to)) continue;
    copyFileSync(from, to);
    copied++;
  }
  const dicomdir = [writer.bytes(options.id)];
  await writeWhole(join(target, 'DICOMDIR'), (output) => pipeline(dicomdir, output));
  return { instances: placed.size, linked: placed.size - copied, copied, identified, ...unread };
}
