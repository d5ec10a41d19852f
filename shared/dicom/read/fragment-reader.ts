import { ByteRange, type ByteSource } from '../byte-source.ts';
import { ITEM, SEQUENCE_END, tagAt } from '../delimiters.ts';
import type { EncapsulatedPixelData } from '../dicom-object.ts';
import { Tag } from '../dictionary.ts';
import { DicomError, describeTagAt, formatCount, overrun } from '../errors.ts';
import { LIMITS } from './limits.ts';

/** Walks the items of encapsulated pixel data by their lengths: a delimiter's bytes can occur inside a fragment. */
export async function readFragments(
  source: ByteSource,
  start: number,
  countOne: () => void,
): Promise<{ pixels: EncapsulatedPixelData; end: number }> {
  const items: ByteRange[] = [];
  let at = start;
  for (;;) {
    if (at + 8 > source.size) {
      throw new DicomError('truncated', `${describeTagAt(Tag.PixelData, at)} ends without its delimiter`);
    }
    const header = await source.read(at, 8);
    const tag = tagAt(header, 0);
    const length = header.readUInt32LE(4);
    if (tag === SEQUENCE_END) break;
    if (tag !== ITEM)
      throw new DicomError('malformed', `${describeTagAt(Tag.PixelData, at)} holds something other than an item`);
    if (at + 8 + length > source.size) throw overrun('truncated', Tag.PixelData, at, length, source.size - at - 8);
    countOne();
    items.push(new ByteRange(source, at + 8, length));
    at += 8 + length;
  }
  const table = items.shift();
  if (!table || items.length === 0)
    throw new DicomError('malformed', `${describeTagAt(Tag.PixelData, start)} has no fragment`);
  if (table.size > 4 * LIMITS.elements) {
    throw new DicomError('limit-exceeded', `The offset table has over ${formatCount(LIMITS.elements)} entries`);
  }
  const offsets = await table.read(0, table.size);
  const offsetTable = Array.from({ length: table.size >>> 2 }, (_, index) => offsets.readUInt32LE(index * 4));
  return { pixels: { kind: 'encapsulated', offsetTable, fragments: items }, end: at + 8 };
}
