import type { Dataset } from '../../dicom/dataset.ts';
import { groupOf } from '../../dicom/dictionary.ts';
import { bytesOf, type Samples } from './frame.ts';

/** Where a value lies in its cell of 8, 16 or 32 bits. */
export interface BitField {
  readonly bitsAllocated: number;
  readonly bitsStored: number;
  readonly signed: boolean;
}

export const hasUnusedBits = ({ bitsAllocated, bitsStored }: BitField): boolean => bitsStored < bitsAllocated;

/** `zeros` and `sign` are the two fillings that carry nothing; where both hold, the answer is `sign`. */
export type Filling = 'sign' | 'zeros' | 'data';

/** The unused bits of all the cells in 32 bits. */
function unusedMask({ bitsAllocated, bitsStored }: BitField): number {
  let mask = 0;
  for (let shift = 0; shift < 32; shift += bitsAllocated) mask |= (2 ** bitsAllocated - 2 ** bitsStored) << shift;
  return mask;
}

const STRIDE = 16;

/** The bits that, in some 32-bit word, are set; or with `changes`, differ from the bit below. */
function anyBits(view: DataView, changes: boolean): number {
  let found = 0;
  for (let at = 0, end = view.byteLength; at < end; at += STRIDE) {
    const a = view.getInt32(at, true);
    const b = view.getInt32(at + 4, true);
    const c = view.getInt32(at + 8, true);
    const d = view.getInt32(at + 12, true);
    found |= changes ? (a ^ (a << 1)) | (b ^ (b << 1)) | (c ^ (c << 1)) | (d ^ (d << 1)) : a | b | c | d;
  }
  return found;
}

/** What the bits above the value hold, in little-endian cells. Every native image passes here, so it must be quick. */
export function fillingOf(bytes: Uint8Array, field: BitField): Filling {
  if (!hasUnusedBits(field)) return field.signed ? 'sign' : 'zeros';
  const end = bytes.length - (bytes.length % STRIDE);
  const tail = new Uint8Array(STRIDE);
  tail.set(bytes.subarray(end));
  const views = [new DataView(bytes.buffer, bytes.byteOffset, end), new DataView(tail.buffer)];
  const mask = unusedMask(field);
  const isClear = (changes: boolean) => views.every((view) => (anyBits(view, changes) & mask) === 0);
  // In a sign-extended cell, each unused bit equals the bit below it.
  if (field.signed && isClear(true)) return 'sign';
  return isClear(false) ? 'zeros' : 'data';
}

/** The bits from the value's end up to `depth` that, in some sample, are neither zeros nor the sign. */
export function bitsWithData(samples: Samples, { bitsStored, signed }: BitField, depth: number): number {
  const unused = (2 ** depth - 2 ** bitsStored) | 0;
  // A negative value whose next bit is set is filled with ones.
  const filledWithOnes = 3 << (bitsStored - 1);
  let found = 0;
  for (let index = 0; index < samples.length; index++) {
    const cell = samples[index] as number;
    found |= (signed && (cell & filledWithOnes) === filledWithOnes ? ~cell : cell) & unused;
  }
  return found >>> 0;
}

/**
 * Whether the unused bits of plain samples may hold a part of their values. A single bit with a gap below it cannot:
 * it is an overlay's plane, which readers mask as well (PS3.5 8.1.1).
 */
export function mayHoldValues(samples: Samples, field: BitField): boolean {
  const bits = bitsWithData(samples, field, field.bitsAllocated);
  return bits === 2 ** field.bitsStored || (bits & (bits - 1)) !== 0;
}

export function zeroUnusedBits(bytes: Uint8Array, field: BitField): Uint8Array {
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  const copy = new Uint8Array(words.buffer, 0, bytes.length);
  copy.set(bytes);
  const used = ~unusedMask(field);
  for (let index = 0; index < words.length; index++) words[index] = (words[index] as number) & used;
  return copy;
}

/** A copy with each value taken from above `lowBits`, and extended by its sign or by zeros. */
export function extractValues(samples: Samples, { bitsStored, signed }: BitField, lowBits = 0): Samples {
  const values = samples.slice();
  const [left, right] = [32 - bitsStored - lowBits, 32 - bitsStored];
  for (let index = 0; index < values.length; index++) {
    const top = (values[index] as number) << left;
    values[index] = signed ? top >> right : top >>> right;
  }
  return values;
}

/** The samples as a frame holds them, copied only where they must change, and whether that dropped any data. */
export function clearUnusedBits(samples: Samples, field: BitField): { samples: Samples; cleared: boolean } {
  const filling = fillingOf(bytesOf(samples), field);
  const isReady = filling === (field.signed ? 'sign' : 'zeros');
  return { samples: isReady ? samples : extractValues(samples, field), cleared: filling === 'data' };
}

const OVERLAY_BITS_ALLOCATED = 0x0100;
const OVERLAY_BIT_POSITION = 0x0102;
const OVERLAY_DATA = 0x3000;

/** Whether an overlay plane lies in the unused bits of the pixels: the retired form of PS3.5 8.1.2. */
export function declaresEmbeddedOverlay(dataset: Dataset): boolean {
  return dataset.elements.some(({ tag }) => {
    if ((groupOf(tag) & 0xff01) !== 0x6000) return false;
    const element = tag & 0xffff;
    if (element !== OVERLAY_BITS_ALLOCATED && element !== OVERLAY_BIT_POSITION) return false;
    if (dataset.get(tag - element + OVERLAY_DATA)?.isEmpty === false) return false;
    return (dataset.number(tag) ?? 0) > (element === OVERLAY_BITS_ALLOCATED ? 1 : 0);
  });
}
