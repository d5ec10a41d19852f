import { closeSync, fstatSync, openSync } from 'node:fs';
import { type DicomFile, readDicom } from '../dicom/read/read-dicom.ts';
import { fill, READ_AT_ONCE } from '../local/source/file-source.ts';

export interface OpenDicomFile extends DicomFile {
  close(): void;
}

/** Reads a file's header. Pixel data and other large values are read on demand, until `close`. */
export async function openDicom(path: string): Promise<OpenDicomFile> {
  const descriptor = openSync(path, READ_AT_ONCE);
  let isOpen = true;
  const close = () => {
    if (isOpen) closeSync(descriptor);
    isOpen = false;
  };
  const read = async (offset: number, length: number) => {
    if (!isOpen) throw new Error('The file is closed');
    return fill(descriptor, Buffer.allocUnsafe(length), offset);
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
