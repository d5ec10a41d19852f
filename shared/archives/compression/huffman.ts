import { DicomError } from '../../dicom/errors.ts';

export const LONGEST_CODE = 15;
const TABLE_BITS = 11;
const TABLE_MASK = (1 << TABLE_BITS) - 1;

export const corruptStream = (): DicomError => new DicomError('malformed', 'The compressed data is corrupt');

function reversed(code: number, length: number): number {
  let result = 0;
  for (let bit = 0; bit < length; bit++) result = (result << 1) | ((code >>> bit) & 1);
  return result;
}

/** A canonical prefix code, RFC 1951 3.2.2. */
export class HuffmanCode {
  /** The short codes, by the next bits of the stream. */
  readonly #table = new Uint16Array(1 << TABLE_BITS);
  readonly #counts = new Uint16Array(LONGEST_CODE + 1);
  /** In the order of their codes. */
  readonly #symbols: number[] = [];

  /** `lengths` has each symbol's number of bits, or 0 where it is not used. */
  constructor(lengths: Uint8Array) {
    for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code <<= 1) {
      const before = this.#symbols.length;
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), code++) {
        if (code >= 1 << length) throw corruptStream();
        this.#symbols.push(symbol);
        if (length > TABLE_BITS) continue;
        for (let at = reversed(code, length); at <= TABLE_MASK; at += 1 << length) {
          this.#table[at] = (symbol << 4) | length;
        }
      }
      this.#counts[length] = this.#symbols.length - before;
    }
  }

  /** The symbol whose code is in the low end of `bits`, times 16, plus the length of that code. */
  decode(bits: number): number {
    return this.#table[bits & TABLE_MASK] || this.#decodeLong(bits);
  }

  #decodeLong(bits: number): number {
    for (let length = 1, rank = 0, passed = 0; length <= LONGEST_CODE; length++) {
      const count = this.#counts[length] as number;
      rank = (rank << 1) | ((bits >>> (length - 1)) & 1);
      if (rank < count) return ((this.#symbols[passed + rank] as number) << 4) | length;
      rank -= count;
      passed += count;
    }
    throw corruptStream();
  }
}
