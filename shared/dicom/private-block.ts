import { BufferSource, ByteRange, type ByteSource, buffersOf, wholeOf } from './byte-source.ts';
import { type Dataset, Element } from './dataset.ts';
import { DicomError, formatCount } from './errors.ts';

/** Names a block of private elements, PS3.5 7.8.1. */
export interface PrivateBlock {
  /** An odd number, such as 0x0099. */
  readonly group: number;
  readonly creator: string;
}

/** A private block that data is spread over, with a limit on the size of each element. */
export interface CappedBlock extends PrivateBlock {
  /** An even number. A block holds up to 255 elements of this size. */
  readonly maxElementBytes: number;
}

/** Element 00 of the block holds the data's length, which padding would hide. The others hold the data. */
const PIECES = 0xff;
/** The largest length that an element can state. */
export const MAX_VALUE_BYTES = 0xfffffffe;

const creatorTags = (group: number) => Array.from({ length: 0xf0 }, (_, index) => group * 0x10000 + 0x10 + index);
const firstTagOf = (creatorTag: number) => creatorTag - (creatorTag & 0xff) + (creatorTag & 0xff) * 0x100;
const creatorTagOf = (dataset: Dataset, { group, creator }: PrivateBlock) =>
  creatorTags(group).find((tag) => dataset.get(tag)?.latin1.replaceAll('\0', '').trim() === creator.trim());

/** Throws unless the block is well named and can hold `size` bytes. */
export function checkBlock({ group, creator, maxElementBytes: cap }: CappedBlock, size: number): void {
  if (!Number.isInteger(group) || group % 2 !== 1 || group < 9 || group >= 0xffff) {
    throw new RangeError('A private group is an odd number from 0x0009 to 0xFFFD');
  }
  if (!/^[ -[\]-~]{1,64}$/.test(creator ?? '') || !creator.trim()) {
    throw new RangeError('A private creator is 1 to 64 ASCII characters, without a backslash');
  }
  if (!Number.isInteger(cap) || cap % 2 !== 0 || cap < 2 || cap > MAX_VALUE_BYTES) {
    throw new RangeError(`maxElementBytes must be an even number from 2 to ${formatCount(MAX_VALUE_BYTES)}`);
  }
  if (size > PIECES * cap) {
    throw new RangeError(
      `A private block holds ${PIECES} elements of ${formatCount(cap)} bytes: raise maxElementBytes`,
    );
  }
}

/** Replaces the creator's block, or takes a free one. The data is not read. */
export function spreadOverBlock(dataset: Dataset, block: CappedBlock, data: ByteSource): void {
  checkBlock(block, data.size);
  const creatorTag = creatorTagOf(dataset, block) ?? creatorTags(block.group).find((tag) => !dataset.has(tag));
  if (creatorTag === undefined) throw new RangeError('The private group has no free block');
  const first = firstTagOf(creatorTag);
  dataset.elements = dataset.elements.filter(({ tag }) => tag < first || tag > first + PIECES);
  dataset.set(creatorTag, block.creator, 'LO').set(first, data.size, 'DS');
  for (let at = 0, tag = first + 1; at < data.size; at += block.maxElementBytes, tag++) {
    dataset.put(Element.bulk(tag, 'OB', new ByteRange(data, at, Math.min(block.maxElementBytes, data.size - at))));
  }
}

const sourceOf = (element: Element): ByteSource => element.bulk ?? new BufferSource(element.bytes);

/**
 * Reads a binary value in pieces of bounded size. Iterating rejects if the source cannot be read.
 * @throws {RangeError} If the attribute is absent, or is a sequence.
 */
export function readValue(dataset: Dataset, tag: number): AsyncGenerator<Buffer> {
  const element = dataset.get(tag);
  if (!element || element.items) throw new RangeError('The data set has no value with that tag');
  return buffersOf([wholeOf(sourceOf(element))]);
}

/**
 * Reads what `ObjectWriter.appendPrivate` stored, in pieces of bounded size. Iterating rejects if the source cannot be
 * read.
 * @throws {RangeError} If the data set has no such block.
 * @throws {DicomError} If the block does not state its length, or is shorter than it states.
 */
export function readPrivateBlock(dataset: Dataset, block: PrivateBlock): AsyncGenerator<Buffer> {
  const creatorTag = creatorTagOf(dataset, block);
  if (creatorTag === undefined) throw new RangeError('The data set has no private block of that group and creator');
  const first = firstTagOf(creatorTag);
  let left = Number(dataset.get(first)?.latin1);
  if (!Number.isInteger(left) || left < 0)
    throw new DicomError('malformed', 'The private block does not state its length');
  const ranges: ByteRange[] = [];
  for (let tag = first + 1; left > 0; tag++) {
    const element = tag <= first + PIECES ? dataset.get(tag) : undefined;
    if (!element) throw new DicomError('truncated', `The private block lacks ${formatCount(left)} bytes`);
    ranges.push(new ByteRange(sourceOf(element), 0, Math.min(left, element.length)));
    left -= element.length;
  }
  return buffersOf(ranges);
}
