import { ANATOMY, POSITIONS } from './words/anatomy.ts';
import { COMPOUND_PARTS, GERMANIC, ROMANCE } from './words/european.ts';
import { FOREIGN } from './words/foreign.ts';
import { CLINICAL } from './words/imaging.ts';

// Each test here takes a folded word of a few dozen letters at most.
const SHORTEST_PIECE = 3;
const SHORTEST_CONTRACTION = 5;
const SHORTEST_COMPOUND = 8;
const SHORTEST_COGNATE_STEM = 6;

let anatomyByInitial: Map<string, string[]> | undefined;

function anatomyUnder(initial: string): readonly string[] {
  if (!anatomyByInitial) {
    anatomyByInitial = new Map();
    for (const term of ANATOMY.words) {
      const terms = anatomyByInitial.get(term.charAt(0));
      if (terms) terms.push(term);
      else anatomyByInitial.set(term.charAt(0), [term]);
    }
  }
  return anatomyByInitial.get(initial) ?? [];
}

/** How many letters at the start of a word spell the start of a term, if the term may lose vowels and doubled letters. */
function sharedLength(word: string, term: string): number {
  let length = 0;
  for (let at = 0; at < term.length; at++) {
    if (term[at] === word[length]) length++;
    else if (!'aeiou'.includes(term.charAt(at)) && term[at] !== term[at - 1]) break;
  }
  return length;
}

const longestPiece = (word: string) =>
  Math.max(0, ...anatomyUnder(word.charAt(0)).map((term) => sharedLength(word, term)));

/** TG-263 fits names into 16 characters by dropping vowels and ends, and joining what is left: Trachbrnchs. */
export function isContraction(word: string): boolean {
  if (word.length < SHORTEST_CONTRACTION) return false;
  const isPiece = (piece: string, shortest: number) =>
    longestPiece(piece) >= Math.max(shortest, piece.replace(/(?<=.{4})[os]$/, '').length);
  if (isPiece(word, SHORTEST_CONTRACTION)) return true;
  if (word.length < SHORTEST_COMPOUND) return false;
  for (let cut = SHORTEST_PIECE; cut <= word.length - SHORTEST_PIECE; cut++) {
    const head = word.slice(0, cut);
    // Many names are two short syllables that each start a term, so only a long piece may have a short one after it.
    const shortest = cut > SHORTEST_CONTRACTION ? SHORTEST_PIECE : SHORTEST_PIECE + 1;
    if ((POSITIONS.has(head) || isPiece(head, SHORTEST_PIECE + 1)) && isPiece(word.slice(cut), shortest)) return true;
  }
  return false;
}

const isGermanic = (word: string) => GERMANIC.has(word) || FOREIGN.has(word);
const isStem = (part: string) => isGermanic(part) || ANATOMY.has(part) || (part.length > 5 && CLINICAL.has(part));
const isLastPart = (part: string) =>
  isStem(part) ||
  COMPOUND_PARTS.has(part) ||
  [/[ens]$/, /(?:e[nrst]|ar)$/].some((end) => isGermanic(part.replace(end, '')));
const isEarlierPart = (part: string) =>
  isLastPart(part) || isGermanic(`${part}e`) || (part.length > SHORTEST_PIECE && isGermanic(`${part}a`));

function splits(word: string, mostParts: number): boolean {
  for (let cut = SHORTEST_PIECE; cut <= word.length - SHORTEST_PIECE; cut++) {
    const tail = word.slice(cut);
    if (isEarlierPart(word.slice(0, cut)) && (isLastPart(tail) || (mostParts > 2 && splits(tail, mostParts - 1))))
      return true;
  }
  return false;
}

/** Up to four stems, with their linking letters: Teilkörper, Halswervelkolom, Bukspottkörtel. */
export const isGermanicCompound = (word: string): boolean => word.length >= SHORTEST_COMPOUND && splits(word, 4);

/** What the languages' spellings of one Greek or Latin word have in common. In this order. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/ph/g, 'f'],
  [/h/g, ''],
  [/y/g, 'i'],
  [/[ao]e(?=..)/g, 'e'],
  [/^e(?=s[cpt])/, ''],
  [/que(?=s?$)|k/g, 'c'],
  [/[cp]t/g, 't'],
  [/x/g, 's'],
  [/m(?=f)/g, 'n'],
  [/(.)\1/g, '$1'],
  [/[ctz](?:ion(?:e[ns]?|i|s)?|ao|oes|ie)$/, 'tion'],
  [/s(?:ion(?:e[ns]?|i|s)?|ao|oes|ie)$/, 'sion'],
  [/isc(?:e[nrs]?)?$|isc[at]$/, 'ic'],
  [/aire(?=s?$)|ari(?=[aeo]?s?$)/, 'ar'],
  [/(?:u[ms]|e[nr]|[aeio]s?|s)$/, ''],
  [/(?<=.{6})(?:e?al|ar|ic)$/, ''],
];
const stemOf = (word: string) => SPELLINGS.reduce((stem, [from, to]) => stem.replace(from, to), word);

let cognateStems: ReadonlySet<string> | undefined;

/** A clinical word in another language's spelling, gender or number: Hipófisis, Fémorale, Difusão. */
export function isCognate(word: string): boolean {
  const stem = stemOf(word);
  if (stem.length < SHORTEST_COGNATE_STEM) return false;
  cognateStems ??= new Set([ANATOMY, CLINICAL, ROMANCE].flatMap(({ words }) => [...words].map(stemOf)));
  return cognateStems.has(stem);
}
