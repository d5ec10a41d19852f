/** Spaces of every width, and the invisible marks that come along when text is pasted. */
const PADDING = /^[\s\p{Cf}]+|[\s\p{Cf}]+$/gu;
/** A spreadsheet that splits at semicolons or tabs starts a new cell here, whatever the quotes say. */
const BREAK = /[;\t\r\n]/g;
const DEFUSED_BREAK = /([;\t\r\n])'/g;
const MONTH = '(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])';

/** Excel keeps this many digits of a number, and writes zeros for the rest. */
export const EXCEL_DIGITS = 15;

/** What spreadsheets make of IDs. The original cannot be told from any of these. */
const DAMAGE: readonly (readonly [RegExp, string])[] = [
  [/^\d([.,]\d+)?E[+-]\d{2,3}$|^\d[.,]\d+E\d+$/i, 'a number that a spreadsheet has rounded'],
  [/^\d+[.,]0{1,2}$/, 'a number that was given decimals'],
  [/^[1-9]\d{0,2}([,\u00a0\u202f'’]\d{3})+([.,]00?)?$/, 'a number that was given thousands separators'],
  [new RegExp(`^(\\d\\d?(-|\\. )${MONTH}(-\\d{2,4})?|${MONTH}-\\d\\d)$`, 'i'), 'an ID that was turned into a date'],
  [/^(\d\d?([/.])\d\d?\2(19|20)\d\d|(19|20)\d\d-[01]\d-[0-3]\d 00:00:00)$/, 'an ID that was turned into a date'],
  [/^(#{3,}|#N\/?[AV]|#[A-Z/0]+[!?])$|^=/, "a spreadsheet's formula or error"],
  [/[?\ufffd]/, 'text that lost characters when it was saved or decoded'],
];

export const trimmed = (text: string): string => text.replace(PADDING, '');

export const damageOf = (text: string): string | undefined => DAMAGE.find(([pattern]) => pattern.test(text))?.[1];

/** `="007"` and `'007` are how spreadsheets mark a cell as text, to be taken as it stands. */
export function readCell(raw = ''): { readonly text: string; readonly isMarked: boolean } {
  const cell = trimmed(raw);
  const formula = /^="((?:[^"]|"")*)"$/.exec(cell)?.[1];
  if (formula !== undefined) return { text: formula.replaceAll('""', '"'), isMarked: true };
  if (cell.startsWith("'")) {
    return { text: raw.slice(raw.indexOf("'") + 1).replace(DEFUSED_BREAK, '$1'), isMarked: true };
  }
  return { text: cell, isMarked: false };
}

/** Marks as text whatever a spreadsheet could run, or `readCell` would not give back unchanged. */
export function writeCell(text: string): string {
  const defused = text.replace(BREAK, "$&'");
  const isPlain =
    defused === text && !/^[=+\-@'"＝＋－＠]|^#\s/.test(text) && text === trimmed(text) && !damageOf(text);
  return isPlain ? text : `'${defused}`;
}

/** A whole number as people and spreadsheets write one. Undefined for `1.000`, which has two readings. */
export function wholeNumberIn(cell: string, delimiter: string | undefined): number | undefined {
  const text = cell
    .normalize('NFKC')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/\s|d(ays?)?$/gi, '')
    .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2')
    .replace(/[.,]00?$/, '');
  // A file that separates cells with commas comes from a place where they are no decimal mark.
  const grouped = delimiter === ',' ? /^[+-]?\d\d?[,'’]\d{3}$/ : /^[+-]?\d\d?['’]\d{3}$/;
  const digits = grouped.test(text) ? text.replace(/[,'’]/, '') : text;
  if (/^[+-]?\d+$/.test(digits)) return Number(digits);
  // In scientific notation, only where no digit was rounded away.
  const [, fraction = '', exponent] = /^[+-]?\d(?:[.,](\d+))?E\+?(\d+)$/i.exec(text) ?? [];
  const number = Number(text.replace(',', '.'));
  return fraction.length >= Number(exponent) && Number.isInteger(number) ? number : undefined;
}
