import { REGISTRY } from './dictionary.generated.ts';
import type { Vr } from './vr.ts';

/** The keyword of a public attribute in PS3.6, such as `PatientName`. */
export type Keyword = keyof typeof REGISTRY;

export interface DictionaryEntry {
  readonly keyword: Keyword;
  /** More than one where the standard leaves a choice, such as US or SS. */
  readonly vrs: readonly [Vr, ...Vr[]];
  readonly multiplicity: string;
}

const tags: Record<string, number> = {};
const keywords = new Map<number, Keyword>();
const repeating: { tag: number; mask: number; keyword: Keyword }[] = [];
const entries = new Map<number, DictionaryEntry>();

for (const keyword of Object.keys(REGISTRY) as Keyword[]) {
  const digits = REGISTRY[keyword].slice(0, 8);
  const { tag, mask } = parseTagPattern(digits);
  tags[keyword] = tag;
  if (mask === 0xffffffff) keywords.set(tag, keyword);
  else repeating.push({ tag, mask, keyword });
}

/**
 * Tags by keyword, as numbers: `Tag.PatientName` is 0x00100010. A repeating attribute has the tag of its first group.
 */
export const Tag = tags as Readonly<Record<Keyword, number>>;

export const isKeyword = (name: string): name is Keyword => Object.hasOwn(REGISTRY, name);

/** Reads eight hex digits in which `x` stands for any digit, as in `60xx3000`. */
export function parseTagPattern(digits: string): { tag: number; mask: number } {
  if (!digits.includes('x')) return { tag: Number.parseInt(digits, 16), mask: 0xffffffff };
  return {
    tag: Number.parseInt(digits.replaceAll('x', '0'), 16),
    mask: Number.parseInt(digits.replace(/[^x]/g, 'F').replaceAll('x', '0'), 16),
  };
}

export const groupOf = (tag: number): number => tag >>> 16;
export const isPrivate = (tag: number): boolean => (tag & 0x10000) !== 0;
export const isPrivateCreator = (tag: number): boolean =>
  isPrivate(tag) && (tag & 0xffff) >= 0x10 && (tag & 0xffff) <= 0xff;
export const isGroupLength = (tag: number): boolean => (tag & 0xffff) === 0;

export function lookUp(tag: number): DictionaryEntry | undefined {
  const known = entries.get(tag);
  if (known || isPrivate(tag)) return known;
  const keyword = keywords.get(tag) ?? repeating.find((row) => (tag & row.mask) >>> 0 === row.tag)?.keyword;
  if (!keyword) return undefined;
  const [, vrs = '', multiplicity = '1'] = REGISTRY[keyword].split(' ');
  const entry = { keyword, vrs: vrs.split('|') as [Vr, ...Vr[]], multiplicity };
  entries.set(tag, entry);
  return entry;
}

/** The VR of an element whose encoding does not state one. */
export function impliedVr(tag: number, signedPixels = false): Vr {
  if (isGroupLength(tag)) return 'UL';
  if (isPrivateCreator(tag)) return 'LO';
  const vrs = lookUp(tag)?.vrs;
  if (!vrs) return 'UN';
  if (vrs.length === 1) return vrs[0];
  if (vrs.includes('OW')) return 'OW';
  return signedPixels ? 'SS' : 'US';
}

export const tagDigits = (tag: number): string => tag.toString(16).toUpperCase().padStart(8, '0');

export function formatTag(tag: number): string {
  const digits = tagDigits(tag);
  return `(${digits.slice(0, 4)},${digits.slice(4)})`;
}

/** As errors name an attribute: `PixelData (7FE0,0010)`. */
export function describeTag(tag: number): string {
  const keyword = lookUp(tag)?.keyword;
  return keyword ? `${keyword} ${formatTag(tag)}` : formatTag(tag);
}

/** The elements that may hold an image's samples. */
export const PIXEL_TAGS: readonly number[] = [Tag.FloatPixelData, Tag.DoubleFloatPixelData, Tag.PixelData];
