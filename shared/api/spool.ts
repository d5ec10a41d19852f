import { tmpdir } from 'node:os';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { BufferSource, type ByteSource, ReadAheadSource } from '../dicom/byte-source.ts';
import { ScratchFile } from '../io/temporary-files.ts';

const MEMORY_BYTES = 8 * 1024 * 1024;
/** The file's calls are synchronous, so each takes this much at most, and the caller's server gets a turn between them. */
const SLICE_BYTES = 1024 * 1024;
const READ_AHEAD_BYTES = 64 * 1024;

/** A stream's bytes, held so that they can be read in any order. */
export interface Spool {
  readonly source: ByteSource;
  close(): Promise<void>;
}

function sourceOf(file: ScratchFile): ByteSource {
  async function read(offset: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    for (let at = 0; at < length; at += SLICE_BYTES) {
      await yieldToEvents();
      file.readInto(bytes.subarray(at, at + SLICE_BYTES), offset + at);
    }
    return bytes;
  }
  return new ReadAheadSource({ size: file.size, read }, READ_AHEAD_BYTES);
}

async function append(file: ScratchFile, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    file.write(bytes.subarray(at, at + SLICE_BYTES));
    await yieldToEvents();
  }
}

/** Reads a stream to its end: into memory while it is small, and then into a private temporary file. */
export async function spool(chunks: AsyncIterable<unknown>, folder = tmpdir()): Promise<Spool> {
  const held: Buffer[] = [];
  let size = 0;
  let file: ScratchFile | undefined;
  try {
    for await (const chunk of chunks) {
      if (!(chunk instanceof Uint8Array)) throw new TypeError('The stream must give bytes, not text or objects');
      size += chunk.length;
      // Copied, as a producer may fill the same memory again.
      if (size <= MEMORY_BYTES) held.push(Buffer.from(chunk));
      else {
        file ??= new ScratchFile(folder);
        for (const bytes of [...held.splice(0), chunk]) await append(file, bytes);
      }
    }
  } catch (error) {
    file?.close();
    throw error;
  }
  return {
    source: file ? sourceOf(file) : new BufferSource(Buffer.concat(held)),
    close: async () => file?.close(),
  };
}
