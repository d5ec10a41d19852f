import { isDefinedTerm } from '../screening/defined-terms.ts';
import type { Word } from './passage.ts';
import { EPONYMS } from './words/eponyms.ts';
import { EVERYDAY, JOINING } from './words/everyday.ts';
import { FOREIGN } from './words/foreign.ts';
import { CLINICAL, TECHNIQUE } from './words/imaging.ts';
import { GIVEN_NAMES, PLACES, SURNAMES } from './words/names.ts';
import { PRODUCTS } from './words/products.ts';
import { SPECIALTIES } from './words/specialties.ts';

const LONGEST_WORD = 40;
const PREFIX =
  /^(?:un|non|re|pre|post|peri|para|sub|supra|infra|intra|inter|extra|retro|trans|hyper|hypo|multi|micro|macro|hemi|bi|mid|anti|dys|poly|iso|endo|epi|pan|neo)(?=.{4})/;
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/s$/, ''],
  [/ies$|ied$/, 'y'],
  [/(?:es|ed|ing|ly|ness|ment)$/, ''],
  [/(?:ed|ing|ion|al)$/, 'e'],
  [/(.)\1(?:ed|ing)$/, '$1'],
  [/(?<=p|g|l)e(?:r|st)$/, 'e'],
  [/(?<=low|small|high|great)e(?:r|st)$/, ''],
];
const MEDICAL_ENDING =
  /...(?:itis|ectomy|ectomie|[o]s?tomy|plasty|pexy|scop(?:y|ic|ie|ia)|gra(?:ph|f)(?:y|ic|ie|ia)|ogramm?|path(?:y|ic|ie|ia)|megaly|[lnrmtbhcd]osis|iasis|ectasi[as]|a?emia|algia|plasia|plastic|penia|plegia|paresis|phagia|phasia|trophy|trophic|lysis|centesis|desis|listhesis|esthesia|cele|thorax|[hmtl]uria|ptysis|cardia|genic|metry|ology|ological|(?:in|rc|en|gi|ph|li|yt|st|at|ul|ip|my|br|dr|an|el|nn|ur)omas?|[kc]arzinom|fraktur|gelenk|cular|mab|[ia]nib|platin|[mc]ycin|cillin|statin|sartan|olol|pril|azole|[ao]xaban|parin|caine)$/;
const MEDICAL_ROOT =
  /^(?:abdomin|acromio|adeno|angio|antero|aorto|arteri|arthr|atrio|bronch|calcane|cardi[oa]|cephal|cerebr|cervic|chol[ae]|chondr|colo[rn][eo]|coraco|cortico|cost[o]|cranio|cysto|dorso|encephal|entero|esophag|femoro|fibro|fluoro|fronto|gastro|gleno|ha?emat|ha?emo|hepat|hydro|hyster|ili[o]|infero|ischio|laryng|leuko|lipo|lumbo|lymph|mammo|maxillo|mediast|medio|mening|metast|muscul|myel|myo|naso|nephr|neur|occipit|oropha|osteo|pancrea|parieto|patello|pharyn|pleur|pneum|postero|pulmo|pyel|radi[oc]|recto|sacro|scapho|sphen|splen|spondyl|sterno|supero|synov|talo|temporo|tendin|thora[ck]|thromb|thyro|tibio|tomogr|trache|ureter|urethr|vascul|ventric|vertebr|vesic)../;
const SURNAME_FORM =
  /^mc...|..(?:[ое]ва?|ск(?:ии|ая)|енко|czuk|chuk|[sc]k[iy]|ska|wicz|czyk|[eo]vich?|[eo]va|enko|escu|poulos|akis|shvili|oglu|sson|[rnld]sen|[rnmlstd]son|mann|berg|stein|strom|qvist|quist|[nrl]dez|[gq]uez|moto|mura|kawa|yama|worth|field|wood|ington|ley|[rnl]ton|[gkn]ham|[rlnst]ford|[ek]stra|gren|lund|croft|thorpe|combe|shaw|brook|[eo]tti|elli|ucci|swamy|murthy|krishnan|wala|zadeh|meyer|meier|bauer|ville|burgh?)$/;

const WORD_FORM =
  /...(?:[st]ive|ing|[^ar]ed|[sxtzc]ion[es]?|[ai]ble|ous|[tlmnrpsh]ic|[cinrt]al|[ae]lly|ity|ment[eo]?|ness|ance|ence|ism|ium|ular|ated?|i[sz]e|oid|ide|ase|ory|ary|ung(?:en)?|isch(?:e[nrs]?)?|lich(?:e[nrs]?)?|[tir]ale[ns]?|ique|iqu?es|[ai]t[ao]|ic[ao]|nza|cao|saule|schichten)$/;

/** Endings that turn a name into another word, not into a grammatical case of it: germanium. */
const NOUN_ENDING = /^(?:ium|ite|ical|ity|ism|ide|ous)$/;

const isListed = (word: string) =>
  [TECHNIQUE, CLINICAL, SPECIALTIES, EVERYDAY, JOINING, FOREIGN].some((list) => list.has(word));
const isStem = (word: string) => isListed(word) || isDefinedTerm(word);
const isInflected = (word: string) =>
  ENDINGS.some(([ending, base]) => {
    const stem = word.replace(ending, base);
    return stem !== word && stem.length >= 3 && isStem(stem);
  });

/** Whether a word is in a word list. Merely looking like a medical word does not count. */
export const isKnownWord = (word: string): boolean => isStem(word) || isInflected(word);

/** Sequence names run abbreviations together: tsefs, pdfs, axflair. */
function isRunTogether(word: string): boolean {
  for (let cut = 2; cut <= word.length - 2; cut++) {
    const [head, tail] = [word.slice(0, cut), word.slice(cut)];
    if (RUN_TOGETHER.test(head) ? isStem(tail) : RUN_TOGETHER.test(tail) && isStem(head)) return true;
  }
  return false;
}
const RUN_TOGETHER =
  /^(?:fs|ax|sag|tse|fse|gre|dwi|mpr|mip|ct|pd|flair|stir|gad|abd|pelvis|chest|spine|brain|routine)$/;

/** German, Dutch and Swedish join nouns into one: Schultergelenk, Lagekontrolle. */
function isCompound(word: string): boolean {
  for (let cut = 4; cut <= word.length - 5; cut++) {
    const [head, tail] = [word.slice(0, cut), word.slice(cut)];
    const isForeign = FOREIGN.has(tail) || FOREIGN.has(tail.replace(/(?:en|[ens])$/, ''));
    if (isForeign && (isListed(head) || isListed(head.replace(/[ns]$/, '')))) return true;
  }
  return false;
}

export const isListedName = (word: string): boolean => GIVEN_NAMES.has(word) || SURNAMES.has(word) || PLACES.has(word);
export const hasSurnameForm = (word: string): boolean => word.length <= LONGEST_WORD && SURNAME_FORM.test(word);
/** Whether a word that no list holds ends as adjectives, verbs and nouns do, and names seldom. */
export const hasWordForm = (word: string): boolean => WORD_FORM.test(word.slice(-12));
export const camelParts = (typed: string): string[] => typed.split(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/);

export function isOrdinary(word: string): boolean {
  if (isListed(word)) return true;
  if (word.length > LONGEST_WORD || isListedName(word)) return false;
  if (isDefinedTerm(word) || isInflected(word) || isRunTogether(word) || isCompound(word)) return true;
  if (MEDICAL_ENDING.test(word) || MEDICAL_ROOT.test(word)) return true;
  const bare = word.replace(PREFIX, '');
  return bare !== word && (isStem(bare) || isInflected(bare) || MEDICAL_ROOT.test(bare));
}

/** Whether a name that was found at `start` is only some letters of another word: Philip in Philips. */
export function isWithinOrdinaryWord(folded: string, start: number, name: string): boolean {
  const end = start + name.length;
  const before = /[a-z]*$/.exec(folded.slice(Math.max(0, start - LONGEST_WORD), start))?.[0] ?? '';
  const after = /^[a-z]*/.exec(folded.slice(end, end + LONGEST_WORD))?.[0] ?? '';
  if (before + after === '' || /[^a-z]/.test(name)) return false;
  if (PRODUCTS.has(before + name + after) || (before === '' && NOUN_ENDING.test(after))) return true;
  if (before === '' && after === 's') return false;
  // A medical prefix or ending makes anything look like a word, so the word must fail with other letters for the name.
  return isOrdinary(before + name + after) && (isListed(before + name + after) || !isOrdinary(`${before}qqqq${after}`));
}

export type WordKind = 'number' | 'letter' | 'ordinary' | 'eponym' | 'name' | 'unknown';

/** What a word is when it is read alone. */
export function kindOf({ text, typed, shape }: Word, vocabulary: ReadonlySet<string>): WordKind {
  if (shape === 'number') return 'number';
  if (/^[a-z]$/.test(text)) return 'letter';
  if (vocabulary.has(text) || isOrdinary(text)) return 'ordinary';
  if (EPONYMS.has(text)) return 'eponym';
  if (isListedName(text)) return 'name';
  if (EPONYMS.has(text.replace(/s$/, ''))) return 'eponym';
  if (text.length > LONGEST_WORD) return 'unknown';
  if (/^(?:dr|mrs?|prof).{3}/.test(text) && isListedName(text.replace(/^(?:dr|mrs?|prof)/, ''))) return 'name';
  const parts = camelParts(typed).map((part) => part.toLowerCase());
  if (parts.length === 1) return 'unknown';
  const isPlain = (part: string) => part.length === 1 || vocabulary.has(part) || isOrdinary(part);
  if (parts.some((part) => isListedName(part) && !isPlain(part) && !/^(?:dixon|willis)$/.test(part))) return 'name';
  if (/^(?:dr|mrs|prof)$/.test(parts[0] ?? '') && !parts.slice(1).every(isPlain)) return 'name';
  return parts.every((part) => isPlain(part) || EPONYMS.has(part)) ? 'ordinary' : 'unknown';
}
