import { fold } from '../screening/folding.ts';
import { DISTINCTIVE_LENGTH, idPatterns } from '../screening/identity-words.ts';
import { isKnownWord, isOrdinary } from './lexicon.ts';
import { wordsOf } from './passage.ts';
import { JOINING } from './words/everyday.ts';
import { CLINICAL, TECHNIQUE } from './words/imaging.ts';

export const LONGEST_PHRASE = 12;

export const compact = (value: string) => fold(value).replace(/[\s._/-]/g, '');

/**
 * Serial numbers are often quoted without their prefix, or with another. Round numbers are left out, as settings match
 * them.
 */
export function serialPatterns(id: string): string[] {
  const digits = /^\D*0*([1-9]\d{4,})$/.exec(compact(id))?.[1];
  if (digits) return [...idPatterns(id), `(?<![1-9]0{0,8}|\\d\\.)${digits}(?!\\d)`];
  const isShortNumber = /^(?!1024|2048|4096|..00)[1-9]\d{3}$/.test(id);
  return isShortNumber ? [`(?<!\\d\\.?)${id}(?!\\.?\\d)`] : idPatterns(id);
}

/** A place's whole name gives it away though each word is ordinary, unless it reads as a description. */
export function phrasePatterns(place: string): string[] {
  const words = wordsOf(fold(place));
  const isDescriptive = (word: string) =>
    /^\d|^.$/.test(word) || [CLINICAL, TECHNIQUE, JOINING].some((list) => list.has(word));
  const isTelling =
    words.length === 1
      ? !words.some(isKnownWord) && place.length >= DISTINCTIVE_LENGTH
      : !words.every(isDescriptive) && words.length > 2;
  return isTelling && words.length <= LONGEST_PHRASE && words.every(isOrdinary)
    ? [`(?<![a-z])${words.join('[ _^.,-]{0,2}')}(?![a-z])`]
    : [];
}
