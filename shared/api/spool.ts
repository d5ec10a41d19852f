import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BufferSource, type ByteSource, ReadAheadSource } from '../dicom/byte-source.ts';

const MEMORY_BYTES = 8 * 1024 * 1024;
const READ_AHEAD_BYTES = 64 * 1024;

/** A stream's bytes, held so that they can be read in any order. */
export interface Spool {
  readonly source: ByteSource;
  close(): Promise<void>;
}

/** The file loses its name before anything is written, so nobody can open it and no crash leaves it behind. */
async function openNameless(folder: string): Promise<FileHandle> {
  const path = join(folder, `airlock-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}

function sourceOf(file: FileHandle, size: number): ByteSource {
  const read = async (offset: number, length: number) => {
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length; ) {
      const { bytesRead } = await file.read(bytes, done, length - done, offset + done);
      if (bytesRead === 0) throw new RangeError('A read passes the end of a temporary file');
      done += bytesRead;
    }
    return bytes;
  };
  return new ReadAheadSource({ size, read }, READ_AHEAD_BYTES);
}

/** Reads a stream to its end: into memory while it is small, and then into a private temporary file. */
export async function spool(chunks: AsyncIterable<unknown>, folder = tmpdir()): Promise<Spool> {
  const held: Buffer[] = [];
  let size = 0;
  let file: FileHandle | undefined;
  try {
    for await (const chunk of chunks) {
      if (!(chunk instanceof Uint8Array)) throw new TypeError('The stream must give bytes, not text or objects');
      size += chunk.length;
      // Copied, as a producer may fill the same memory again.
      if (size <= MEMORY_BYTES) held.push(Buffer.from(chunk));
      else {
        file ??= await openNameless(folder);
        await file.writeFile(held.length > 0 ? Buffer.concat([...held.splice(0), chunk]) : chunk);
      }
    }
  } catch (error) {
    await file?.close();
    throw error;
  }
  return {
    source: file ? sourceOf(file, size) : new BufferSource(Buffer.concat(held)),
    close: async () => file?.close(),
  };
}
