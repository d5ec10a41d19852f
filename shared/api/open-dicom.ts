import { closeSync, fstatSync, openSync } from 'node:fs';
import { type DicomFile, readDicom } from '../dicom/read/read-dicom.ts';
import { readFully } from '../io/read-fully.ts';
import { READ_AT_ONCE } from '../local/source/file-source.ts';

/** A file whose header is in memory, and whose large values are read on demand. */
export interface OpenDicomFile extends DicomFile {
  /** Closes the file. Later reads of its large values reject. A second call does nothing. */
  close(): void;
}

/**
 * Reads a file's header. Pixel data and other large values are read on demand, until `close`.
 * @throws {DicomError} If the file is not DICOM, or is damaged.
 * @throws {RangeError} If the path is not that of a regular file.
 * @throws The file system's error, if the file cannot be opened or read.
 * @example
 * ```ts
 * import { openDicom, Tag } from 'dicom-airlock';
 *
 * const file = await openDicom('scan.dcm');
 * try {
 *   console.log(file.dataset.string(Tag.Modality), file.transferSyntax);
 * } finally {
 *   file.close();
 * }
 * ```
 */
export async function openDicom(path: string): Promise<OpenDicomFile> {
  const descriptor = openSync(path, READ_AT_ONCE);
  let isOpen = true;
  const close = () => {
    if (isOpen) closeSync(descriptor);
    isOpen = false;
  };
  const read = async (offset: number, length: number) => {
    if (!isOpen) throw new Error('The file is closed');
    return readFully(descriptor, Buffer.allocUnsafe(length), offset);
  };
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new RangeError('The path is not that of a file');
    return { ...(await readDicom({ size: stats.size, read })), close };
  } catch (error) {
    close();
    throw error;
  }
}
