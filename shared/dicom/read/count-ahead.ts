import { tagAt, UNDEFINED_LENGTH } from '../delimiters.ts';
import { impliedVr, Tag } from '../dictionary.ts';
import type { DatasetEncoding } from '../transfer-syntax.ts';
import { LONG_LENGTH_VRS, vrAt } from '../vr.ts';

const { PixelData: PIXEL_DATA } = Tag;

/**
 * How many headers follow `start`, up to the pixel data, without building anything: so that an object
 * with too many is refused before it fills the memory. Where it cannot follow the bytes, it counts too few.
 */
export function countAhead(
  bytes: Buffer,
  start: number,
  { explicit, littleEndian }: DatasetEncoding,
): { count: number; isCut: boolean } {
  let count = 0;
  for (let at = start; at + 12 <= bytes.length; count++) {
    const tag = tagAt(bytes, at, littleEndian);
    if (tag === PIXEL_DATA || tag === 0) return { count, isCut: false };
    at += 8;
    if (tag >= 0xfffe0000) continue;
    const vr = explicit ? vrAt(bytes, at - 4) : undefined;
    if (vr && !LONG_LENGTH_VRS.has(vr)) at += littleEndian ? bytes.readUInt16LE(at - 2) : bytes.readUInt16BE(at - 2);
    else {
      if (vr) at += 4;
      const length = littleEndian ? bytes.readUInt32LE(at - 4) : bytes.readUInt32BE(at - 4);
      if (length !== 0 && length !== UNDEFINED_LENGTH && (vr ?? impliedVr(tag)) !== 'SQ') at += length;
    }
  }
  return { count, isCut: true };
}
