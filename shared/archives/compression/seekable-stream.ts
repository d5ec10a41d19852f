import { type ByteSource, ReadAheadSource } from '../../dicom/byte-source.ts';
import { type Compression, inflatePiece, type Piece, type Position, START } from './inflate-piece.ts';

export const CLOSEST_POSITIONS_BYTES = 1024 * 1024;
const RECENT_PIECES = 16;
const REMEMBERED_STREAMS = 4;

/** A cache for one compressed stream: its latest inflated pieces, and positions to resume from. */
export class StreamIndex {
  readonly #spacing: number;
  readonly #positions = new Map<number, Position>();
  readonly #recent: Piece[] = [];

  /** A position takes 32 KiB, or 64 for Deflate64. */
  constructor(streamBytes: number, mostPositions: number) {
    this.#spacing = Math.max(CLOSEST_POSITIONS_BYTES, streamBytes / mostPositions);
  }

  addPosition(position: Position): void {
    const slot = Math.floor(position.offset / this.#spacing);
    if (position.offset >= (this.#positions.get(slot)?.offset ?? Number.POSITIVE_INFINITY)) return;
    // A copy, so that the piece around the window can be freed.
    this.#positions.set(slot, { ...position, window: Buffer.from(position.window) });
  }

  addPiece(piece: Piece): void {
    if (this.#recent.push(piece) > RECENT_PIECES) this.#recent.shift();
    this.addPosition(piece.next);
  }

  pieceWith(offset: number): Piece | undefined {
    return this.#recent.find(({ bytes, next }) => offset < next.offset && offset >= next.offset - bytes.length);
  }

  /** The nearest that is not past `offset`. */
  positionBefore(offset: number): Position {
    let best = START;
    for (const position of [...this.#positions.values(), ...this.#recent.map(({ next }) => next)]) {
      if (position.offset <= offset && position.offset > best.offset) best = position;
    }
    return best;
  }
}

/** Keeps the indexes of the last few streams, so that one file of an archive goes on where the one before it ended. */
export class StreamIndexes {
  readonly #indexes = new Map<string, StreamIndex>();

  /** `key` must change with the stream's bytes. */
  of(key: string, create: () => StreamIndex): StreamIndex {
    const index = this.#indexes.get(key) ?? create();
    this.#indexes.delete(key);
    this.#indexes.set(key, index);
    for (const old of [...this.#indexes.keys()].slice(0, -REMEMBERED_STREAMS)) this.#indexes.delete(old);
    return index;
  }
}

/** The inflated bytes of a stream, in any order. A read starts from the nearest position that the index has. */
export function seekableStream(
  packed: ByteSource,
  compression: Compression,
  size: number,
  index: StreamIndex,
): ByteSource {
  const pieceWith = async (offset: number): Promise<Piece> => {
    for (let at = index.positionBefore(offset); ; ) {
      const piece = await inflatePiece(packed, compression, at);
      index.addPiece(piece);
      if (piece.next.offset > offset) return piece;
      at = piece.next;
    }
  };
  const read = async (offset: number, length: number) => {
    if (offset + length > size) throw new RangeError('A read passes the end of its stream');
    const parts: Buffer[] = [];
    for (let at = offset; at < offset + length; ) {
      const { bytes, next } = index.pieceWith(at) ?? (await pieceWith(at));
      const start = next.offset - bytes.length;
      parts.push(bytes.subarray(at - start, offset + length - start));
      at = next.offset;
    }
    return Buffer.concat(parts);
  };
  return { size, read };
}

/** A stream for one object that is too large for memory. Its reader seldom seeks back, so few positions are kept. */
export const largeStream = (packed: ByteSource, compression: Compression, size: number): ByteSource =>
  new ReadAheadSource(seekableStream(packed, compression, size, new StreamIndex(size, 64)));
