import { isDefinedTerm } from '../screening/defined-terms.ts';
import { fold } from '../screening/folding.ts';
import type { ClassifiedWords } from './classified-words.ts';
import { camelParts, hasSurnameForm, isListedName, isOrdinary } from './lexicon.ts';
import { memoized } from './memoized.ts';
import { isCognate, isContraction, isGermanicCompound } from './word-building.ts';
import { ANATOMY, CATEGORIES } from './words/anatomy.ts';
import { GERMANIC, ROMANCE } from './words/european.ts';
import { BIDS, SEQUENCES } from './words/sequences.ts';

/** A target of TG-263 with its classifier, such as CTVsb, or a planner's copy of one, such as zPTVopt. */
export const TARGET =
  'z{0,3}(?:opti?|hr|ir)?(?:i?[gc]|[ip])tv(?:[npvt]|n[xd]|sb|par|vas|opti?|eval|boost|low|mid|high)?';

const LONGEST_WORD = 40;
/** A shorter one could be a name, unless it stands in a structure's. */
const LONG_CONTRACTION = 9;
const TARGET_WORD = new RegExp(`^${TARGET}$`);
/** Templates write xx for the digits of a margin or a dose. */
const PLACEHOLDER = /^(?:prv|ptv|[lr]?x)x{1,3}(?:mm)?$/;
/** Product names that are someone's name without the rest of the phrase. */
const PHRASES =
  /(?<![a-z])(?:karl ?3d|evaseries|phoenix ?zip ?report|(?:3d|wb|pet) mac|(?:disco|lava) star|(?:ax|sag|cor) magic|ax mensa|(?:fsbb|tse|fse) jet|(?:bold|d) pace|intestino delgado|(?:alta|basse) (?:resol[a-z]{4,8}|risoluzione|dos(?:e|is))|arto (?:sup|inf)(?:eriore)?|dunne (?:darm|coupes)|porta hepatis)(?![a-z])/g;

const LISTS = [ANATOMY, CATEGORIES, BIDS, SEQUENCES, GERMANIC, ROMANCE];
const isListed = (word: string) =>
  LISTS.some((list) => list.has(word)) ||
  (word.length > 5 && /[ns]$/.test(word) && (word.endsWith('s') ? ANATOMY : GERMANIC).has(word.slice(0, -1)));
const couldBeSurname = (word: string) => isListedName(word) || hasSurnameForm(word);

function isTerm(word: string, isInStructureName: boolean): boolean {
  if (isListed(word) || TARGET_WORD.test(word) || PLACEHOLDER.test(word)) return true;
  if (couldBeSurname(word)) return false;
  return (
    isCognate(word) ||
    isGermanicCompound(word) ||
    ((isInStructureName || word.length >= LONG_CONTRACTION) && isContraction(word))
  );
}

function isTermAsTyped(typed: string, isInStructureName: boolean): boolean {
  if (isTerm(fold(typed), isInStructureName)) return true;
  const parts = camelParts(typed).map(fold);
  return parts.length > 1 && parts.every((part) => part.length === 1 || isOrdinary(part) || isTerm(part, true));
}

const VERDICTS = [false, true].map((isInStructureName) =>
  memoized((typed) => (isTermAsTyped(typed, isInStructureName) ? 'term' : 'other')),
);

/** Whether an underscore ties a category, a side, a target or a structure to the rest: LN_Sclav, Submand_L. */
function isStructureName({ passage: { words } }: ClassifiedWords): boolean {
  return words.some(
    ({ text, gap }, at) =>
      (gap === '_' || words[at + 1]?.gap === '_') &&
      (CATEGORIES.has(text) ||
        /^[lr]$/.test(text) ||
        TARGET_WORD.test(text) ||
        ANATOMY.has(text) ||
        isDefinedTerm(text)),
  );
}

/**
 * The indices of the words that belong to a nomenclature, a maker or another language. A term is less sure than an
 * ordinary word: it is not taken for a name on its looks, but a title, a cue or the object's own names still remove it.
 */
export function findTerms(classified: ClassifiedWords): ReadonlySet<number> {
  const { words, spaced } = classified.passage;
  const verdictOn = VERDICTS[+isStructureName(classified)];
  const inPhrase = new Uint8Array(spaced.length);
  for (const { 0: phrase, index } of spaced.matchAll(PHRASES)) inPhrase.fill(1, index, index + phrase.length);
  const terms = new Set<number>();
  for (const [at, { typed, text, start }] of words.entries()) {
    if (!classified.isNameOrUnknown(at) || text.length > LONGEST_WORD) continue;
    if (inPhrase[start] || (classified.kind(at) === 'unknown' && verdictOn?.(typed) === 'term')) terms.add(at);
  }
  return terms;
}
