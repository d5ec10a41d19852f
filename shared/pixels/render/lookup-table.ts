import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';

export interface TableDescriptor {
  readonly count: number;
  /** The input that maps to the first entry. */
  readonly first: number;
  readonly bits: number;
}

/** A Modality, VOI or palette table. Inputs outside it take the nearest entry, PS3.3 C.11.1.1.1. */
export class LookupTable {
  readonly first: number;
  readonly entries: Uint16Array;
  readonly largestEntry: number;
  /** The output that stands for full intensity. */
  readonly fullScale: number;

  constructor({ first, bits }: TableDescriptor, entries: Uint16Array) {
    this.first = first;
    this.entries = entries;
    this.largestEntry = entries.reduce((largest, entry) => Math.max(largest, entry), 0);
    // Some devices understate the depth of their entries.
    this.fullScale = 2 ** Math.max(bits, 32 - Math.clz32(this.largestEntry)) - 1;
  }

  at(input: number): number {
    return this.entries[Math.min(Math.max(Math.round(input) - this.first, 0), this.entries.length - 1)] ?? 0;
  }
}

/** Reads 16 bits by the sign of what they stand for: the VR, US or SS, is often guessed or wrong. */
export const asWord = (value: number, signed: boolean): number => (signed ? (value << 16) >> 16 : value & 0xffff);

export function readDescriptor(owner: Dataset, tag: number, signedInput: boolean): TableDescriptor | undefined {
  const [count, first, bits] = owner.numbers(tag);
  if (count === undefined || first === undefined || bits === undefined) return undefined;
  return {
    count: count & 0xffff || 0x10000,
    first: asWord(first, signedInput),
    bits: bits >= 8 && bits < 16 ? bits : 16,
  };
}

export function uint16sOf(bytes: Buffer): Uint16Array {
  const words = new Uint16Array(bytes.length >>> 1);
  new Uint8Array(words.buffer).set(bytes.subarray(0, words.byteLength));
  return words;
}

/** Entries of 8 bits come packed or one to a word; only the length tells which, PS3.3 C.7.6.3.1.5. */
export function readTable(descriptor: TableDescriptor, bytes: Buffer | undefined): LookupTable | undefined {
  if (!bytes || bytes.length < 2) return undefined;
  const { count } = descriptor;
  const packed = bytes.length < 2 * count && (descriptor.bits === 8 || bytes.length === count + (count % 2));
  const entries = packed ? Uint16Array.from(bytes) : uint16sOf(bytes);
  return new LookupTable(packed ? { ...descriptor, bits: 8 } : descriptor, entries.subarray(0, count));
}

/** The first table of a Modality or VOI LUT Sequence; undefined where there is none to use. */
export function tableInSequence(owner: Dataset, sequence: number, signedInput: boolean): LookupTable | undefined {
  const [item] = owner.items(sequence);
  const descriptor = item && readDescriptor(item, Tag.LUTDescriptor, signedInput);
  return descriptor && readTable(descriptor, item.get(Tag.LUTData)?.bytes);
}
