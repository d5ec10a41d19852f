// Deflate (RFC 1951) and Deflate64, a piece at a time. This is not left to a library because a file in a .tgz must be
// reached without inflating all before it, and on another thread or machine. So the decoder's state has to be plain
// data, which zlib and its ports keep to themselves. Whole streams of plain Deflate do go to zlib.
import type { ByteSource } from '../../dicom/byte-source.ts';
import { DicomError } from '../../dicom/errors.ts';
import { corruptStream, HuffmanCode } from './huffman.ts';

export const COMPRESSIONS = ['deflate', 'deflate64', 'gzip'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

/** The decoder's whole state at one point in a stream, from which it can resume. */
export interface Position {
  /** Inflated bytes before this point. */
  readonly offset: number;
  /** Compressed bits before this point. */
  readonly bit: number;
  /** The last bytes that came out, which later ones may repeat. */
  readonly window: Buffer;
  /** Whether the block that is open, or was just closed, is the stream's last. */
  readonly isLast: boolean;
  /** Within a stored block: how many of its bytes are left. */
  readonly stored: number;
  /** Within a coded block: the lengths of its codes. Otherwise empty. */
  readonly lengths: Buffer;
}

export interface Piece {
  readonly bytes: Buffer;
  /** The position after its last byte. */
  readonly next: Position;
}

const NOTHING = Buffer.alloc(0);
export const START: Position = { offset: 0, bit: 0, window: NOTHING, isLast: false, stored: 0, lengths: NOTHING };

const INPUT_BYTES = 128 * 1024;
const OUTPUT_BYTES = 256 * 1024;
/** More than a block's header takes, so that none is ever cut by the end of a read. */
const MARGIN_BYTES = 1024;
const END_OF_BLOCK = 256;
const LITERAL_CODES = 288;
const DISTANCE_CODES = 32;
const LENGTH_CODE_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/** RFC 1951 3.2.6. */
const FIXED_LENGTHS = Buffer.alloc(LITERAL_CODES + DISTANCE_CODES, 8)
  .fill(9, 144, 256)
  .fill(7, 256, 280)
  .fill(5, LITERAL_CODES);

/** Deflate64 doubles the window, and gives the last length code 16 extra bits. */
const DEFLATE = { windowBytes: 32 * 1024, longestMatch: 258, lastLengthBase: 258, lastLengthBits: 0 };
const DEFLATE64 = { windowBytes: 64 * 1024, longestMatch: 65_538, lastLengthBase: 3, lastLengthBits: 16 };

const endsEarly = (): DicomError => new DicomError('truncated', 'The compressed data ends early');

/** At least 25 bits. */
const bitsAt = (input: DataView, bit: number) => (input.getUint32(bit >>> 3, true) >>> (bit & 7)) & 0x1ffffff;

class PieceDecoder {
  readonly #variant: typeof DEFLATE;
  readonly #from: Position;
  readonly #input: Buffer;
  readonly #view: DataView;
  readonly #inputBits: number;
  /** No symbol or block is begun past this bit. */
  readonly #lastBit: number;
  readonly #output: Buffer;
  readonly #full: number;
  #bit: number;
  #written: number;
  #isLast: boolean;
  #stored: number;
  #lengths: Buffer;

  constructor(variant: typeof DEFLATE, from: Position, input: Buffer, hasMore: boolean) {
    this.#variant = variant;
    this.#from = from;
    this.#input = Buffer.concat([input], input.length + MARGIN_BYTES);
    this.#view = new DataView(this.#input.buffer, this.#input.byteOffset, this.#input.length);
    this.#inputBits = input.length * 8;
    this.#lastBit = this.#inputBits - (hasMore ? MARGIN_BYTES * 8 : 0);
    this.#full = from.window.length + OUTPUT_BYTES;
    this.#output = Buffer.allocUnsafe(this.#full + variant.longestMatch);
    this.#written = from.window.copy(this.#output);
    this.#bit = from.bit % 8;
    this.#isLast = from.isLast;
    this.#stored = from.stored;
    this.#lengths = from.lengths;
  }

  decode(): Piece {
    while (this.#written < this.#full && this.#bit <= this.#lastBit) {
      if (this.#stored > 0) this.#copyStored();
      else if (this.#lengths.length > 0) this.#decodeSymbols();
      else if (this.#isLast) break;
      else this.#openBlock();
    }
    if (this.#bit > this.#inputBits) throw endsEarly();
    const { offset, bit, window } = this.#from;
    const bytes = this.#output.subarray(window.length, this.#written);
    const next = {
      offset: offset + bytes.length,
      bit: bit - (bit % 8) + this.#bit,
      window: this.#output.subarray(Math.max(0, this.#written - this.#variant.windowBytes), this.#written),
      isLast: this.#isLast,
      stored: this.#stored,
      lengths: this.#lengths,
    };
    return { bytes, next };
  }

  #take(count: number): number {
    const value = bitsAt(this.#view, this.#bit) & ((1 << count) - 1);
    this.#bit += count;
    return value;
  }

  #openBlock(): void {
    this.#isLast = this.#take(1) === 1;
    const type = this.#take(2);
    if (type === 0) {
      this.#bit = (this.#bit + 7) & ~7;
      this.#stored = this.#take(16);
      if ((this.#take(16) ^ 0xffff) !== this.#stored) throw corruptStream();
    } else if (type === 3) throw corruptStream();
    else this.#lengths = type === 1 ? FIXED_LENGTHS : this.#readLengths();
  }

  /** RFC 1951 3.2.7. */
  #readLengths(): Buffer {
    const [literals, distances, listed] = [this.#take(5) + 257, this.#take(5) + 1, this.#take(4) + 4];
    const codeLengths = new Uint8Array(LENGTH_CODE_ORDER.length);
    for (const symbol of LENGTH_CODE_ORDER.slice(0, listed)) codeLengths[symbol] = this.#take(3);
    const code = new HuffmanCode(codeLengths);
    const given = Buffer.alloc(literals + distances);
    for (let at = 0; at < given.length; ) {
      const found = code.decode(bitsAt(this.#view, this.#bit));
      const symbol = found >> 4;
      this.#bit += found & 15;
      if (symbol < 16) given[at++] = symbol;
      else {
        const count = symbol === 18 ? this.#take(7) + 11 : this.#take(symbol - 14) + 3;
        const length = symbol === 16 ? given[at - 1] : 0;
        if (length === undefined || at + count > given.length) throw corruptStream();
        given.fill(length, at, at + count);
        at += count;
      }
    }
    const lengths = Buffer.alloc(LITERAL_CODES + DISTANCE_CODES);
    given.copy(lengths, 0, 0, literals);
    given.copy(lengths, LITERAL_CODES, literals);
    return lengths;
  }

  #copyStored(): void {
    const start = this.#bit >>> 3;
    const count = Math.min(this.#stored, this.#full - this.#written, this.#inputBits / 8 - start);
    if (count === 0) throw endsEarly();
    this.#written += this.#input.copy(this.#output, this.#written, start, start + count);
    this.#bit += count * 8;
    this.#stored -= count;
  }

  /** RFC 1951 3.2.5, whose tables follow a rule. Nearly all the time is spent here, so the state is in locals. */
  #decodeSymbols(): void {
    const literals = new HuffmanCode(this.#lengths.subarray(0, LITERAL_CODES));
    const distances = new HuffmanCode(this.#lengths.subarray(LITERAL_CODES));
    const { windowBytes, lastLengthBase, lastLengthBits } = this.#variant;
    const [view, output, full, lastBit] = [this.#view, this.#output, this.#full, this.#lastBit];
    let bit = this.#bit;
    let written = this.#written;
    while (written < full && bit <= lastBit) {
      const found = literals.decode(bitsAt(view, bit));
      const symbol = found >> 4;
      bit += found & 15;
      if (symbol < END_OF_BLOCK) {
        output[written++] = symbol;
        continue;
      }
      if (symbol === END_OF_BLOCK) {
        this.#lengths = NOTHING;
        break;
      }
      let length = symbol - 254;
      if (symbol > 264) {
        if (symbol > 285) throw corruptStream();
        const extra = symbol === 285 ? lastLengthBits : (symbol - 261) >> 2;
        length = symbol === 285 ? lastLengthBase : 3 + ((4 + ((symbol - 261) & 3)) << extra);
        length += bitsAt(view, bit) & ((1 << extra) - 1);
        bit += extra;
      }
      const far = distances.decode(bitsAt(view, bit));
      bit += far & 15;
      let distance = (far >> 4) + 1;
      if (distance > 4) {
        const extra = (far >> 5) - 1;
        distance = 1 + ((2 + ((far >> 4) & 1)) << extra) + (bitsAt(view, bit) & ((1 << extra) - 1));
        bit += extra;
      }
      if (distance > written || distance > windowBytes) throw corruptStream();
      for (const end = written + length; written < end; written++)
        output[written] = output[written - distance] as number;
    }
    this.#bit = bit;
    this.#written = written;
  }
}

const readFrom = (packed: ByteSource, start: number) => {
  if (start >= packed.size) throw endsEarly();
  return packed.read(start, Math.min(INPUT_BYTES, packed.size - start));
};

/** RFC 1952 2.3. A gzip file may hold many streams, each after a header and before 8 bytes that zlib has checked. */
async function afterGzipHeader(packed: ByteSource, from: Position): Promise<Position> {
  const start = from.bit === 0 ? 0 : Math.ceil(from.bit / 8) + 8;
  const header = await readFrom(packed, start);
  if (header.length < 12 || header.readUInt16BE(0) !== 0x1f8b) throw corruptStream();
  const [hasChecksum, hasExtra, ...texts] = [2, 4, 8, 16].map((flag) => (header.readUInt8(3) & flag) !== 0);
  let end = hasExtra ? 12 + header.readUInt16LE(10) : 10;
  for (const hasText of texts) {
    if (hasText) end = header.indexOf(0, end) + 1;
    if (end === 0) throw corruptStream();
  }
  return { ...START, offset: from.offset, bit: (start + end + (hasChecksum ? 2 : 0)) * 8 };
}

const isEnd = ({ isLast, stored, lengths }: Position): boolean => isLast && stored === 0 && lengths.length === 0;

/** The bytes that follow a position: up to about 256 KiB, and possibly none. */
export async function inflatePiece(packed: ByteSource, compression: Compression, at: Position): Promise<Piece> {
  const from = compression === 'gzip' && (at.bit === 0 || isEnd(at)) ? await afterGzipHeader(packed, at) : at;
  if (isEnd(from)) throw endsEarly();
  const start = Math.floor(from.bit / 8);
  const input = await readFrom(packed, start);
  const variant = compression === 'deflate64' ? DEFLATE64 : DEFLATE;
  return new PieceDecoder(variant, from, input, start + input.length < packed.size).decode();
}

export async function* inflate64(packed: ByteSource): AsyncGenerator<Buffer> {
  for (let at = START; !isEnd(at); ) {
    const { bytes, next } = await inflatePiece(packed, 'deflate64', at);
    yield bytes;
    at = next;
  }
}
