import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { BufferSource, type ByteSource, ReadAheadSource } from '../../dicom/byte-source.ts';
import { readFully } from '../../io/read-fully.ts';
import { systemPath } from '../paths/paths.ts';

/** A file up to this size is read in one call. */
export const WHOLE_FILE_BYTES = 8 * 1024 * 1024;
const READ_AHEAD_BYTES = 64 * 1024;

/** Opening a pipe would otherwise wait for a writer. */
export const READ_AT_ONCE = constants.O_RDONLY | constants.O_NONBLOCK;

export interface FileOptions {
  /** Memory to read a small file into. Nothing read from the source may then outlive `use`. */
  readonly scratch?: Buffer;
  /** Only a part will be read, so even a small file is not read whole. */
  readonly isPartial?: boolean;
  readonly onRead?: () => void;
}

/** Calls `use` with a file as a source. Reads are synchronous: they run on worker threads, where that is fastest. */
export const withFile = <Result>(path: string, use: (source: ByteSource) => Promise<Result>, options?: FileOptions) =>
  withStampedFile(path, (source) => use(source), options);

/** The same, with a stamp that changes when the file is written to. */
export async function withStampedFile<Result>(
  path: string,
  use: (source: ByteSource, stamp: string) => Promise<Result>,
  { scratch, onRead, isPartial }: FileOptions = {},
): Promise<Result> {
  const descriptor = openSync(systemPath(path), READ_AT_ONCE);
  try {
    const { size, mtimeMs } = fstatSync(descriptor);
    const stamp = `${size}:${mtimeMs}`;
    if (size <= WHOLE_FILE_BYTES && !isPartial) {
      const bytes = readFully(descriptor, scratch?.subarray(0, size) ?? Buffer.allocUnsafe(size), 0);
      return await use(new BufferSource(bytes), stamp);
    }
    const read = async (offset: number, length: number) => {
      onRead?.();
      return readFully(descriptor, Buffer.allocUnsafe(length), offset);
    };
    return await use(new ReadAheadSource({ size, read }, READ_AHEAD_BYTES), stamp);
  } finally {
    closeSync(descriptor);
  }
}
