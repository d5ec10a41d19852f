import { type CharacterSet, isPlainAscii } from '../../dicom/character-sets/character-set.ts';

// biome-ignore format: a table
const LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', đ: 'd', ð: 'd', ł: 'l', ı: 'i', þ: 'th', ς: 'σ',
};
const GERMANIC: Readonly<Record<string, string>> = { ä: 'ae', ö: 'oe', ü: 'ue', å: 'aa', ø: 'oe' };
const LEGACY_ENCODINGS = ['shift_jis', 'euc-jp', 'euc-kr', 'gb18030', 'big5', 'windows-1250', 'windows-1251'].concat([
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'iso-8859-5',
  'utf-16le',
  'utf-16be',
]);

/** Lower case without accents or width variants, so that spellings of one name compare equal. */
export function fold(text: string): string {
  if (isPlainAscii(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .replace(/[ßæœøđðłıþς]/g, (letter) => LETTERS[letter] ?? letter)
    .normalize('NFC');
}

/** Müller is also typed as MUELLER. */
export const transliterate = (text: string): string =>
  fold(text.toLowerCase().replace(/[äöüåø]/g, (letter) => GERMANIC[letter] ?? letter));

/** Anything but ASCII with at most one NUL of padding. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: ESC starts a code extension
export const NOT_PLAIN = /[\x1b\x80-\xff]|\0(?!$)/;

/** The bytes decoded in each plausible character set. Pasted text is often not in the one that the object declares. */
export function readingsOf(bytes: Buffer, declared: CharacterSet, withLegacy: boolean): string[] {
  const readings = [declared.decode(bytes), bytes.toString('utf8'), bytes.toString('latin1').replaceAll('\0', '')];
  if (withLegacy) readings.push(...LEGACY_ENCODINGS.map((label) => new TextDecoder(label).decode(bytes)));
  return readings;
}

/** Thai, kana, Han and Hangul, in which no space need mark where a name ends. */
export const UNSPACED_SCRIPT = /[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]/;
