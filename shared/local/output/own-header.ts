import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import { type DicomFile, readDicom } from '../../dicom/read/read-dicom.ts';
import { IMPLEMENTATION_CLASS_UID } from '../../dicom/write/write-dicom.ts';
import type { ReleaseStore } from '../../release/ports.ts';

type Readable = Pick<ReleaseStore<unknown>, 'read'>;

/** A file's attributes up to a tag. Undefined where it is absent, or is no DICOM. */
export function headAt(folder: Readable, path: string, upTo: number): Promise<DicomFile | undefined> {
  return folder
    .read(path, (source) => readDicom(source, { upTo }))
    .catch((error) => (error instanceof DicomError ? undefined : Promise.reject(error)));
}

/** As `headAt`, but only where the file's meta information says that this product wrote it. */
export async function ownHeadAt(
  folder: Readable,
  path: string,
  upTo: number = Tag.SOPInstanceUID,
): Promise<Dataset | undefined> {
  const file = await headAt(folder, path, upTo);
  return file?.meta.string(Tag.ImplementationClassUID) === IMPLEMENTATION_CLASS_UID ? file.dataset : undefined;
}
