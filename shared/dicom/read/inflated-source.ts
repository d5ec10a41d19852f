import { Readable, type Transform } from 'node:stream';
import { createInflateRaw } from 'node:zlib';
import { BufferSource, type ByteSource, buffersOf, ReadAheadSource, wholeOf } from '../byte-source.ts';
import { DicomError, formatCount } from '../errors.ts';
import { LIMITS } from './limits.ts';

export const IN_MEMORY_BYTES = 32 * 1024 * 1024;

/** Each piece is a trip to another thread, which costs more than inflating zeros. Small inputs need no large piece. */
export const pieceBytesFor = (deflated: ByteSource): number => (deflated.size < 256 * 1024 ? 256 : 1024) * 1024;

export async function* inflate(deflated: ByteSource): AsyncGenerator<Buffer> {
  yield* inflateWith(createInflateRaw({ chunkSize: pieceBytesFor(deflated) }), deflated);
}

export async function* inflateWith(inflater: Transform, deflated: ByteSource): AsyncGenerator<Buffer> {
  const input = Readable.from(buffersOf([wholeOf(deflated)]), { highWaterMark: 1 });
  input.on('error', (error) => inflater.destroy(error));
  try {
    yield* input.pipe(inflater);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw new DicomError('truncated', 'The deflated data set ends early');
    // Other codes, such as Z_MEM_ERROR, are faults of the machine.
    throw code === 'Z_DATA_ERROR' ? new DicomError('malformed', 'The deflated data set is corrupt') : error;
  } finally {
    input.destroy();
  }
}

/** Deflate has no random access: a read behind the last one inflates again from the start. */
export class RewindingSource implements ByteSource {
  readonly size: number;
  readonly #deflated: ByteSource;
  #pieces: AsyncGenerator<Buffer>;
  #held: Buffer = Buffer.alloc(0);
  #heldAt = 0;
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(deflated: ByteSource, size: number) {
    this.#deflated = deflated;
    this.#pieces = inflate(deflated);
    this.size = size;
  }

  read(offset: number, length: number): Promise<Buffer> {
    const read = this.#lastRead.then(() => this.#readInTurn(offset, length));
    this.#lastRead = read.catch(() => undefined);
    return read;
  }

  async #readInTurn(offset: number, length: number): Promise<Buffer> {
    if (offset < this.#heldAt) {
      await this.#pieces.return(undefined);
      [this.#pieces, this.#held, this.#heldAt] = [inflate(this.#deflated), Buffer.alloc(0), 0];
    }
    let pieces = [this.#held];
    for (let end = this.#heldAt + this.#held.length; end < offset + length; ) {
      const next = await this.#pieces.next();
      if (next.done) throw new DicomError('truncated', 'The deflated data ends early');
      if (end <= offset) [pieces, this.#heldAt] = [[], end];
      pieces.push(next.value);
      end += next.value.length;
    }
    // What was just read stays held, because the next read often overlaps it.
    this.#held = Buffer.concat(pieces).subarray(offset - this.#heldAt);
    this.#heldAt = offset;
    return this.#held.subarray(0, length);
  }
}

/** The data set of a deflated file, PS3.5 A.5. A large one is never held whole. */
export async function inflatedSource(deflated: ByteSource): Promise<ByteSource> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of inflate(deflated)) {
    size += piece.length;
    if (size > LIMITS.inflatedBytes) {
      throw new DicomError(
        'limit-exceeded',
        `The data set inflates to over ${formatCount(LIMITS.inflatedBytes)} bytes`,
      );
    }
    if (size <= IN_MEMORY_BYTES) pieces.push(piece);
  }
  if (size <= IN_MEMORY_BYTES) return new BufferSource(Buffer.concat(pieces));
  return new ReadAheadSource(new RewindingSource(deflated, size));
}
