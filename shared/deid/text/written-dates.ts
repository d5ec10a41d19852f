import type { Passage, Word } from './passage.ts';

/** Each month's names and abbreviations, folded, in the main European languages, and its Roman numeral. */
const MONTH_NAMES = [
  'jan(?:uar[yi]?|v|vier|eiro|ner)?|ene(?:ro)?|gen(?:naio)?|stycz(?:en|nia)|ledna|ocak|янв(?:ар[ья])?|i',
  'feb(?:r|ruar[yi]?|rero|braio)?|fev(?:r|rier|ereiro)?|lut(?:y|ego)|unora|subat|фев(?:р|рал[ья])?|ii',
  'mar(?:ch|z|s|zo|co|ts?|zec|ca)?|maerz|maart|mr[zt]|brezna|мар(?:та?)?|iii',
  'apr(?:il|ile)?|a[vb]r(?:il)?|kwie(?:cien|tnia)|dubna|nisan|апр(?:ел[ья])?|iv',
  'ma(?:y|i|yo|io|ja?|g|ggio|yis)|mei|kvetna|ма[ия]|v',
  'jun(?:e|i|io|ho)?|juin|giu(?:gno)?|czerw(?:iec|ca)|cervna|haziran|июн[ья]?|vi',
  'jul(?:y|i|io|ho)?|juil(?:let)?|lug(?:lio)?|lip(?:iec|ca)|cervence|temmuz|июл[ья]?|vii',
  'aug(?:ust(?:us|i)?)?|aout|ago(?:sto)?|sierp(?:ien|nia)|srpna|agustos|авг(?:уста?)?|viii',
  'sep(?:t|tember|tembre|tiembre)?|set(?:t|tembre|embro|iembre)?|wrzes(?:ien|nia)|zari|eylul|сен(?:т|тябр[ья])?|ix',
  'o[ck]t(?:ober|obre|ubre)?|ott(?:obre)?|outubro|pazdziernika?|rijna|ekim|окт(?:ябр[ья])?|x',
  'nov(?:ember|embre|iembre|embro)?|listopad[au]?|kasim|ноя(?:б|бр[ья])?|xi',
  'de[cz](?:ember|embre|embro)?|dic(?:i?embre)?|grud(?:zien|nia)|prosince|aralik|дек(?:абр[ья])?|xii',
];
const MONTH = new RegExp(`^(?:${MONTH_NAMES.map((names) => `(${names})`).join('|')})$`);
const FILLER = /^(?:st|nd|rd|th|er|of|de|del|[年月년월])$/;
const GAP = /^[ _^.,/'-]{0,3}$/;
const TIME_OF_DAY = /^(?:[日일]|[t _,-]{1,2}(?:[01]\d|2[0-3])(?::[0-5]\d(?::[0-5]\d)?|[0-5]\d[0-5]\d)z?(?!\d))/;
/** Where the year, month and day stand. */
const ORDERS = [
  [0, 1, 2],
  [2, 1, 0],
  [2, 0, 1],
] as const;
const ANY = '..';

/** A way to read some words as a date. */
export interface WrittenDate {
  /** YYYYMMDD, with dots for the digits that are not written. */
  readonly digits: string;
  /** Whether its form says that it is a date, and no version, score or code. */
  readonly isEvident: boolean;
}

const isNamed = (part: string) => !/^\d/.test(part);

function digitsOf(year: string | undefined, month: string, day: string | undefined): string | undefined {
  const number = isNamed(month) ? (MONTH.exec(month)?.indexOf(month, 1) ?? 0) : month.length <= 2 ? Number(month) : 0;
  if (number < 1 || number > 12) return undefined;
  if (year !== undefined && !/^(?:19|20)?\d\d$/.test(year)) return undefined;
  if (day !== undefined && !/^(?:0?[1-9]|[12]\d|3[01])$/.test(day)) return undefined;
  return (year ?? '').padStart(4, '.') + String(number).padStart(2, '0') + (day?.padStart(2, '0') ?? ANY);
}

const reading = (digits: string | undefined, isEvident: boolean): WrittenDate[] =>
  digits ? [{ digits, isEvident }] : [];

/** 20210607, perhaps with a time or inside a longer number, and 070621. */
function readNumber(text: string): WrittenDate[] {
  const cut = (from: number, length: number) => text.slice(from, from + length);
  const dates: WrittenDate[] = [];
  for (let at = 0; at + 8 <= Math.min(text.length, 64); at++) {
    const isWhole = at === 0 && [8, 12, 14].includes(text.length);
    dates.push(...reading(digitsOf(cut(at, 4), cut(at + 4, 2), cut(at + 6, 2)), isWhole));
  }
  if (text.length !== 6 && text.length !== 8) return dates;
  const [first, second, rest] = [cut(0, 2), cut(2, 2), text.slice(4)];
  const others = [digitsOf(rest, second, first), digitsOf(rest, first, second), digitsOf(first, second, rest)];
  return [...dates, ...others.flatMap((digits) => reading(digits, false))];
}

/** June 2021, 7 June, 06/2021 and 07.06., but not 7.06, which is a measurement. */
function readTwo(first: Word, second: Word, next: string): WrittenDate[] {
  const read = (month: string, other: string) => {
    const isName = isNamed(month) && !/^[ivx]+$/.test(month);
    if (other.length !== 4) return isName ? reading(digitsOf(undefined, month, other), false) : [];
    const isNumber = /^\d\d$/.test(month) && /^[./-]$/.test(second.gap);
    return isName || isNumber ? reading(digitsOf(other, month, undefined), isName) : [];
  };
  const isDayAndMonth = /^\d\d(?:\/\d\d(?!\d)|\.\d\d\.)/.test(first.text + second.gap + second.text + next);
  return [
    [first.text, second.text],
    [second.text, first.text],
  ].flatMap(([month = '', other = '']) =>
    isDayAndMonth ? reading(digitsOf(undefined, month, other), false) : read(month, other),
  );
}

function readThree(words: readonly Word[], isInSeries: boolean): WrittenDate[] {
  const [, { gap }, last] = words as [Word, Word, Word];
  return ORDERS.flatMap((order) => {
    const [year, month, day] = order.map((at) => (words[at] as Word).text) as [string, string, string];
    const isMarked = gap === last.gap && /^(?:[./_-]|\. |)$/.test(gap);
    const isPadded = gap === '/' || (month.length === 2 && day.length === 2);
    const isNumericDate = isMarked && (year.length === 4 || (isPadded && !isInSeries));
    const isName = isNamed(month) && !/^[ivx]+$/.test(month);
    return reading(digitsOf(year, month, day), isName || (isNamed(month) ? isMarked && gap === '.' : isNumericDate));
  });
}

/** Strikes out each date, in any order, spelling or language, that can be read as one of those sought. */
export function strikeDates(passage: Passage, isSought: (date: WrittenDate) => boolean): void {
  if (!passage.words.some(({ shape }) => shape === 'number')) return;
  const words = passage.words.filter(({ text }) => !FILLER.test(text));
  const strike = ({ start }: Word, { end }: Word) => {
    const time = TIME_OF_DAY.exec(passage.folded.slice(end, end + 16))?.[0] ?? '';
    passage.strike({ start, end: end + time.length });
  };
  const follows = (word: Word | undefined): word is Word => word !== undefined && GAP.test(word.gap);
  const isLinked = (at: number) =>
    /^[./-]$/.test(words[at]?.gap ?? '') && words[at]?.shape === 'number' && words[at - 1]?.shape === 'number';
  for (const [at, first] of words.entries()) {
    const [second, third] = [words[at + 1], words[at + 2]];
    if (first.shape === 'number' && readNumber(first.text).some(isSought)) strike(first, first);
    if (!follows(second)) continue;
    if (follows(third) && readThree([first, second, third], isLinked(at) || isLinked(at + 3)).some(isSought))
      strike(first, third);
    else if (readTwo(first, second, passage.folded.charAt(second.end)).some(isSought)) strike(first, second);
  }
}

/** The `digits` of the ways to write a whole date. */
export const wholeForms = (date: string): string[] => [date, ANY + date.slice(2)];
/** The same for a month with its year, and for a day with its month. */
export const partialForms = (date: string): string[] => [date.slice(0, 6) + ANY, ANY + ANY + date.slice(4)];
