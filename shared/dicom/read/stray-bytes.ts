import type { Dataset } from '../dataset.ts';
import { ITEM, tagAt } from '../delimiters.ts';
import { groupOf, lookUp, Tag } from '../dictionary.ts';

/** Room for a line end, a tool's signature or a multipart boundary. */
export const MOST_STRAY_BYTES = 256;

const FILE_META_GROUP = 2;
const PIXEL_GROUP = 0x7fe0;
const RT_PLAN_GROUP = 0x300a;
const STANDARD_GROUPS = new Set(Object.values(Tag).map(groupOf));
/** A line end, or the end-of-file mark of DOS. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the bytes in question
const LINE_END = /^\r\n|^[\r\n\x1a]+$/;

/** The groups that can follow pixel data: vendors' private ones, signatures and padding. */
const followsPixels = (group: number) => group >= PIXEL_GROUP && (group < 0x8000 || STANDARD_GROUPS.has(group));

export interface ReadSoFar {
  /** With its elements in the order of the file. */
  readonly dataset: Dataset;
  readonly hasPixels: boolean;
  readonly littleEndian: boolean;
}

/** Whether the last bytes of a file, which make no element, follow a whole object rather than show a cut one. */
export function areStray(tail: Buffer, { dataset, hasPixels, littleEndian }: ReadSoFar): boolean {
  const tag = tail.length >= 4 ? tagAt(tail, 0, littleEndian) : 0;
  if (groupOf(tag) === groupOf(ITEM) || (groupOf(tag) > 0 && lookUp(tag))) return false;
  const groups = groupsStartingWith(tail, littleEndian);
  if (hasPixels) return !groups.some(followsPixels);

  const find = (wanted: number) => dataset.elements.find((element) => element.tag === wanted);
  const lastGroup = groupOf(dataset.elements.at(-1)?.tag ?? 0);
  // An image that ends before its pixels is not whole.
  if (lastGroup <= FILE_META_GROUP || find(Tag.BitsAllocated)) return false;
  // An RT plan's group, 300A, starts with the byte 0A, so a plan cut there looks as if it ended in a line feed.
  const awaitsPlan = lastGroup < RT_PLAN_GROUP && /^RT(PLAN|RECORD)/.test(find(Tag.Modality)?.latin1 ?? '');
  if (!awaitsPlan && LINE_END.test(tail.toString('latin1'))) return true;
  const isPrivateGroup = (group: number) => group % 2 === 1 && group >= lastGroup && group < 0xffff;
  return !groups.some((group) => STANDARD_GROUPS.has(group) || isPrivateGroup(group));
}

function groupsStartingWith(tail: Buffer, littleEndian: boolean): number[] {
  const [first = 0, second] = tail;
  const seconds = second === undefined ? Array.from({ length: 256 }, (_, byte) => byte) : [second];
  return seconds.map((byte) => (littleEndian ? first + 256 * byte : 256 * first + byte));
}
