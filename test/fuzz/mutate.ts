import { VRS } from '../../shared/dicom/vr.ts';

/** A whole number below `bound`. */
export type Random = (bound: number) => number;

/** SplitMix32: each case has a seed of its own, so any one can be made again. */
export function randomFrom(seed: number): Random {
  let state = Math.imul(seed, 0x85ebca6b);
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % bound;
  };
}

export const pick = <Item>(random: Random, items: readonly Item[]): Item => items[random(items.length)] as Item;

const hex = (words: string) => words.split(' ').map((word) => Buffer.from(word, 'hex'));

/** Lengths at their edges, item and delimiter tags, codestream markers, and VRs. */
export const BINARY_TOKENS = [
  ...hex('00 ff 0000 ffff 0100 ff7f 00000000 ffffffff ffffff7f feffffff feff00e0 feff0de0 feffdde0 e07f1000 1b2442 5c'),
  ...hex('ffd8 ffd9 ffda fffe ffe0 ffee ffc0 ffc4 fff7 fff8 ff4f ff51 ff64 ff90 ff93'),
  ...VRS.map((vr) => Buffer.from(vr)),
];

export const TEXT_TOKENS =
  `[ ] { } , : - " ' # & *a &a ! !!binary | > \\ / . ( ) 0x 007 1e999 -1 null ~ __proto__ constructor $1 (a+)+ \\g<9> xx \t \n \0 \ufeff “ é`
    .split(' ')
    .map((token) => Buffer.from(token));

/** One to four edits. Most keep the length, since a shifted file is refused at once and tests little. */
export function mutate(seed: Buffer, random: Random, tokens: readonly Buffer[], from = 0, to = seed.length): Buffer {
  let bytes = Buffer.from(seed);
  for (let edits = 1 + random(1 + random(4)); edits > 0 && bytes.length > from; edits--) {
    const at = from + random(Math.min(to, bytes.length) - from);
    const kind = random(tokens === TEXT_TOKENS ? 20 : 14);
    const elsewhere = random(bytes.length);
    const piece = Buffer.from(bytes.subarray(elsewhere, elsewhere + 1 + random(40)));
    if (kind < 3) bytes.writeUInt8(bytes.readUInt8(at) ^ (1 << random(8)), at);
    else if (kind < 5) bytes[at] = random(256);
    else if (kind < 7) bytes[at] = bytes.readUInt8(at) + 2 * (random(41) - 20);
    else if (kind < 10) pick(random, tokens).copy(bytes, at);
    else if (kind === 10) piece.copy(bytes, at);
    else if (kind === 11) bytes = random(4) ? bytes : bytes.subarray(0, at);
    else if (kind === 12) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + random(16))]);
    else bytes = Buffer.concat([bytes.subarray(0, at), kind === 13 ? piece : pick(random, tokens), bytes.subarray(at)]);
  }
  return bytes;
}
