import type { ClassifiedWords } from './classified-words.ts';
import type { Span } from './passage.ts';
import { TARGET } from './terms.ts';

/** A way to write numbers that look like years or IDs, and are not. */
interface Notation {
  /** Its group `numbers` ends it. */
  readonly pattern: RegExp;
  /** Whether anyone would set this value. `previous` is the one before it in a list. */
  readonly isPlausible: (value: number, previous: number | undefined) => boolean;
  /** Whether the words before only suggest what the number is. */
  readonly isHint?: boolean;
}

// Every repetition here has an upper bound, which keeps the time linear in the length of the text.
const raw = String.raw;
const NUMBER = raw`(?:0|[1-9]\d{0,4})`;
const LIST = raw`${NUMBER}(?:(?:[ _/&+-]|[,;] ?)${NUMBER}){0,15}`;
const BEFORE_VALUE = raw`[ _=:(-]{0,3}`;
const COUNTERS = 'run|echo|inv|flip|chunk|split|dup';
/** A trial's subjects can be LUNG-01 too, but not these. */
const NUMBERED = 'lesion|met|node|target|roi|seg|rib|beam|field|arc|phase|slice|series';
/** After these, a number is a year however round it is. */
const OF_TIME = /^(?:prior|prev|previous|old|since|from|in|of|vs|until|before|after|born|dob|year|done|seit|alt|vom)$/;

/** Stands just after the name of a BIDS entity that counts, so the digits that follow are no month or area code. */
export const AFTER_COUNTER = `(?<![a-z])(?:${COUNTERS})-`;

const isYear = (value: number) => value >= 1900 && value < 2040;
/** A dose of a year's size comes from round fractions: 1980 cGy is 11 of 180. 2010 and 2020 are years. */
const isDose = (value: number) =>
  isYear(value) ? value % 50 === 0 || value % 60 === 0 : value < 10000 || (value <= 20000 && value % 100 === 0);
/** Lists of b-values and delays rise, and a phone number's groups seldom do. */
const isBValue = (value: number, previous = -1) =>
  value > previous && value % (value < 1000 ? 5 : isYear(value) ? 100 : value < 10000 ? 50 : 500) === 0;
const isTime = (value: number, previous?: number) =>
  isYear(value) ? value % (previous === undefined ? 5 : 25) === 0 : value < 200 || (value <= 20000 && value % 5 === 0);
const isDelay = (value: number, previous?: number) => value > (previous ?? -1) && isTime(value, previous);
const isRound = (value: number) => value % 50 === 0 && value <= 10000;

const notation = (label: string, numbers: string, isPlausible: Notation['isPlausible'], isHint = false): Notation => ({
  pattern: new RegExp(raw`(?<![a-z])(?:${label})(?<numbers>${numbers})(?!\d|[.:/-]\d)`, 'g'),
  isPlausible,
  isHint,
});

function allNotations(): Notation[] {
  const qualifiers = raw`(?:(?:[_ -][a-z]{1,16}\d{0,2}(?:[a-z]{2}\d)?){0,4}[_ -])?`;
  const timing = raw`(?:t[ei]|pld)\d[_ =]|t[rei]|plds?|tsl|venc|(?:inversion|repetition|echo)[ _]?time|(?:label+ing|trigger)[ _]?(?:delay|duration)`;
  return [
    // BIDS and ReproIn. A subject's label is an ID, and a session's can be a date.
    notation(`(?:${COUNTERS}|ses|acq|rec|task|dir|te|ti|pld)-`, raw`0{1,2}\d|(?<=run-)0\d\d`, () => true),
    // TG-263: a dose in cGy, and a margin or a crop in mm.
    notation(
      raw`${TARGET}!?(?:\d\d?(?!\d))?${qualifiers}`,
      raw`[1-9]\d{2,4}(?:[_/][1-9]\d{3}){0,3}(?:-[01]\d)?`,
      isDose,
    ),
    notation(`(?:${TARGET}|prv|ring|body|skin|ext|${NUMBERED})-`, raw`0\d`, () => true),
    notation(`z{0,3}(?:dose|iso|isodose|idl|ring|opti?|boost|rx)[_ ]?`, raw`[1-9]\d{2,3}[05]`, isDose, true),
    notation('', raw`(?<!\d)[1-9]\d{3,4}(?= ?[[(]cgy)`, () => true),
    notation(`(?:b|b[ _-]?val(?:ue)?s?|b[ _-]?werte?)${BEFORE_VALUE}`, LIST, isBValue),
    notation(`(?:${timing})${BEFORE_VALUE}`, LIST, isDelay),
    notation(
      `(?:t[reid]|pld|ld)(?:/(?:t[reid]|pld|ld|fa)){1,3}${BEFORE_VALUE}`,
      `${NUMBER}(?:/${NUMBER}){1,3}`,
      isTime,
    ),
    notation(
      raw`(?:[cde]?dwi|dti|dki|diff|adc|p?c?asl|delay|duration)(?:[ _]\d{1,3}[ _]?dirs?)?${BEFORE_VALUE}`,
      LIST,
      isRound,
      true,
    ),
    // Canon writes a b-value with its direction: b=1500(0.445,0.000,0.895).
    notation('b=', raw`${NUMBER}(?=\((?:[ +-]?[01]\.\d{1,6}[,)]){3})`, () => true),
    // Philips' derived b-values, and label durations. Initials with a year of birth look the same.
    notation(`(?:[cdes]b|[lt]d)${BEFORE_VALUE}`, NUMBER, (value) => value % (isYear(value) ? 100 : 50) === 0, true),
    notation('jpe?g[ _-]?', '2000', () => true),
  ];
}

let notations: readonly Notation[] | undefined;

/**
 * The doses, b-values, times and counters of a text, each with its label. One of the object's own years counts only
 * where a label is tied to it.
 */
export function findMeasures(
  classified: ClassifiedWords,
  terms: ReadonlySet<number>,
  isOwnYear: (digits: string) => boolean,
): Span[] {
  const { folded, words } = classified.passage;
  if (!/\d\d/.test(folded)) return [];
  notations ??= allNotations();
  const doubtful = new Uint8Array(folded.length);
  for (const [at, { text, start }] of words.entries()) {
    if (OF_TIME.test(text) || (classified.isNameOrUnknown(at) && !terms.has(at))) doubtful[start] = 1;
  }
  const measures: Span[] = [];
  for (const { pattern, isPlausible, isHint } of notations) {
    for (const { 0: whole, index: start, groups } of folded.matchAll(pattern)) {
      const numbers = groups?.numbers ?? '';
      const first = start + whole.length - numbers.length;
      if (doubtful.subarray(start + 1, first).includes(1)) continue;
      let end = start;
      let previous: number | undefined;
      for (const { 0: digits, index } of numbers.matchAll(/\d+/g)) {
        const isLoose = isHint || (index > 0 && numbers[index - 1] === ' ');
        if (!isPlausible(Number(digits), previous) || (isLoose && isOwnYear(digits))) break;
        end = first + index + digits.length;
        previous = Number(digits);
      }
      if (end > start) measures.push({ start, end });
    }
  }
  return measures;
}
