import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Dataset } from '../../dicom/dataset.ts';
import { lookUp, Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import { LIMITS } from '../../dicom/read/limits.ts';
import { BINARY_VRS } from '../../dicom/vr.ts';
import { readDicomdir } from '../../dicomdir/read-dicomdir.ts';
import { withNamedFile } from './named-file.ts';

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : undefined;
  } catch {
    return undefined;
  }
}

/** Real media ignore the File ID rules (PS3.10 8.2), so only an ID that could lead out of the folder is `illegal`. */
function statusOf(folder: string, fileId: readonly string[]): 'found' | 'missing' | 'illegal' {
  if (fileId.some((part) => /^\.{0,2}$|[/\\:\0]/.test(part))) return 'illegal';
  const path = join(...fileId);
  // Systems show the names of ISO 9660 in lower case, or with their version.
  const spellings = [path, path.toLowerCase(), `${path};1`, `${path}.;1`];
  return spellings.some((spelling) => kindOf(join(folder, spelling)) === 'file') ? 'found' : 'missing';
}

function valuesOf(keys: Dataset): Record<string, string> {
  const plain = keys.elements.filter(
    ({ tag, vr, items, isEmpty }) =>
      tag > Tag.ReferencedFileID && tag !== Tag.SpecificCharacterSet && !(items || isEmpty || BINARY_VRS.has(vr)),
  );
  const known = plain.filter(({ tag }) => lookUp(tag));
  return Object.fromEntries(known.map(({ tag }) => [lookUp(tag)?.keyword, keys.strings(tag).join('\\')]));
}

/** Reads a DICOMDIR, or the one in a folder, and looks for the files that it lists. */
export async function checkFileSet(given: string) {
  const inFolder = ['DICOMDIR', 'dicomdir'].map((name) => join(given, name));
  const path = kindOf(given) === 'folder' ? (inFolder.find(existsSync) ?? join(given, 'DICOMDIR')) : given;
  return withNamedFile(path, async (source) => {
    if (source.size > LIMITS.headerBytes) throw new DicomError('limit-exceeded', 'It is too large for a DICOMDIR');
    const { fileSetId, records, problems } = await readDicomdir(await source.read(0, source.size));
    const checked = records.map(({ depth, keys }) => {
      const fileId = keys.strings(Tag.ReferencedFileID);
      const file = fileId.length > 0 ? { file: fileId.join('/'), status: statusOf(dirname(path), fileId) } : undefined;
      return { depth, type: keys.text(Tag.DirectoryRecordType), ...file, keys: valuesOf(keys) };
    });
    const files = checked.filter(({ status }) => status);
    const missing = files.filter(({ status }) => status !== 'found').length;
    return { fileSetId, records: checked, files: files.length, missing, problems };
  });
}
