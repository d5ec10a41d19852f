// Written by hand: decoders fill in or skip what does not fit, and none says where a scan's data ends.

/** An entry is the length of a code, times 256, plus its symbol. Zero stands for no code. */
export interface HuffmanTable {
  /** By the next `SHORT_CODE` bits. */
  readonly short: Uint16Array;
  /** The counts of codes by length and then their symbols, ITU-T T.81 B.2.4.2. */
  readonly definition: Buffer;
}

/** The tables of one block of a minimum coded unit. A sample of lossless JPEG is a block without `ac`. */
export interface BlockTables {
  readonly dc: HuffmanTable;
  readonly ac: HuffmanTable | undefined;
}

const LONGEST_CODE = 16;
const SHORT_CODE = 10;
const COEFFICIENTS = 64;
const SIXTEEN_ZEROS = 0xf0;

export function huffmanTable(definition: Buffer): HuffmanTable {
  const short = new Uint16Array(1 << SHORT_CODE);
  for (let length = 1, symbol = LONGEST_CODE, start = 0; length <= SHORT_CODE; length++) {
    for (let left = definition[length - 1] ?? 0; left > 0; left--) {
      const end = start + (1 << (SHORT_CODE - length));
      short.fill(256 * length + (definition[symbol++] ?? 0), start, end);
      start = end;
    }
  }
  return { short, definition };
}

/** The entry for the code that 16 bits start with. The codes of each length count on from the shorter ones: T.81 C.2. */
function longEntry({ definition }: HuffmanTable, next: number): number {
  for (let length = 1, first = 0, symbol = LONGEST_CODE; length <= LONGEST_CODE; length++) {
    const count = definition[length - 1] as number;
    const offset = (next >>> (LONGEST_CODE - length)) - first;
    if (offset < count) return 256 * length + (definition[symbol + offset] ?? 0);
    first = (first + count) << 1;
    symbol += count;
  }
  return 0;
}

/**
 * Steps over `units` minimum coded units in `data`, which holds no marker, and returns the bytes that they take.
 * Undefined where the data ends early or holds an impossible code. T.81 F.2.2 and H.2.
 */
export function walkUnits(data: Buffer, units: number, blocks: readonly BlockTables[]): number | undefined {
  const end = data.length;
  let at = 0;
  let window = 0;
  // Below zero after a value whose bits are not loaded yet.
  let bits = 0;
  for (let unit = 0; unit < units; unit++) {
    for (let block = 0; block < blocks.length; block++) {
      const { dc, ac } = blocks[block] as BlockTables;
      for (let index = 0, table = dc; ; table = ac) {
        for (; bits < LONGEST_CODE; bits += 8) {
          const byte = at < end ? (data[at] as number) : 0;
          at += byte === 0xff ? 2 : 1;
          window = (window << 8) | byte;
        }
        const next = (window >> (bits - LONGEST_CODE)) & 0xffff;
        const entry = table.short[next >> (LONGEST_CODE - SHORT_CODE)] || longEntry(table, next);
        if (entry === 0) return undefined;
        // A difference of category 16 has no further bits.
        const size = entry & 15;
        bits -= (entry >>> 8) + size;
        if (!ac) break;
        if (index === 0) index = 1;
        else if (size === 0 && (entry & 0xff) !== SIXTEEN_ZEROS) break;
        else index += ((entry >>> 4) & 15) + 1;
        if (index > COEFFICIENTS && size > 0) return undefined;
        if (index >= COEFFICIENTS) break;
      }
    }
    if (at > end + 4) return undefined;
  }
  for (; bits < 0; bits += 8) at += data[at] === 0xff ? 2 : 1;
  // Give back the bytes that were loaded ahead, each 0xFF with its stuffed zero.
  for (; bits >= 8; bits -= 8) at -= at <= end && data[at - 2] === 0xff ? 2 : 1;
  return at <= end ? at : undefined;
}
