import anyAscii from 'any-ascii';
import { isPlainAscii } from '../../dicom/character-sets/character-set.ts';

/** Korean surnames whose usual spelling follows no system. */
const CUSTOMARY: Readonly<Record<string, string>> = { 김: 'Kim', 이: 'Lee', 박: 'Park', 최: 'Choi' };
/** Hebrew and Arabic, which write few vowels. */
const ABJAD = /[\u0590-\u06ff]/;
/** What Russian, English, German, French and Polish spellings of one sound have in common. In this order. */
const SOUNDS: readonly (readonly [RegExp, string])[] = [
  [/ph/g, 'f'],
  [/th/g, 't'],
  [/x/g, 'ks'],
  [/schtsch|shch|szcz/g, 's'],
  [/ts?ch|cz/g, 'k'],
  [/sch|[sz]h|sz|t[sz]|z/g, 's'],
  [/[cghq]/g, 'k'],
  [/w|ff$/g, 'v'],
  [/[yj]|ee/g, 'i'],
  [/o[ou]|eo(?=n)/g, 'u'],
  [/(.)\1+/g, '$1'],
  [/io(?=[^aeiou].)/g, 'e'],
  [/(?<=.)i(?=[aou])|i(?=e)/g, ''],
];
/** Letters that some systems spell as another sound, such as the ts of Kuznetsov and the c of Kuznecov. */
const OTHER_SYSTEMS: readonly (readonly [RegExp, string])[] = [
  [/ts/g, 'c'],
  [/zh/g, 'j'],
  [/ou/g, 'o'],
];
/** As `soundOf` writes them: Slavic, Greek, Baltic and Finnish. */
const NOMINATIVES = ['a', 'aa', 'e', 'i', 'o', 'oi', 'as', 'es', 'is', 'os', 'us', 'nen'];
const CASES =
  `a aa e i o u s ai ei oi ui eu am em im om ami imi as es is os us ik ak ov ev ovi evi ova ove ovu ovni ovne
eko oko emu omu sen sele sela selta sesta sta n na le`.split(/\s+/);
/** Pavel becomes Pavla, and Marek Marka. */
const FLEETING_VOWEL = /(?<=..[^aeiou])[eo](?=[klsv]$)/;
const SHORTEST_STEM = 3;
const LONGEST_WORD = 40;

/** In Latin letters, with a capital on each Chinese or Korean syllable. */
export function romanise(text: string): string {
  if (isPlainAscii(text)) return text;
  const prepared = text.replace(/ο[υύ]/gi, 'ou').replace(/(?<![가-힣])[김이박최]/g, (name) => CUSTOMARY[name] ?? name);
  return anyAscii(prepared).replace(/['`]/g, '');
}

const soundOf = (latin: string) => SOUNDS.reduce((word, [from, to]) => word.replace(from, to), latin);
const consonantsOf = (sound: string) => sound.replace(/[aeiouv]/g, '');
const withoutEndings = (word: string, endings: readonly string[]) => [
  word,
  ...endings.filter((ending) => word.endsWith(ending)).map((ending) => word.slice(0, -ending.length)),
];

/** Recognises names in another grammatical case or another script. It takes folded words. */
export class NameForms {
  /** The names that have each stem. */
  readonly #stems = new Map<string, string[]>();
  readonly #consonants = new Map<string, string[]>();

  add(name: string): void {
    if (name.length > LONGEST_WORD) return;
    const latin = romanise(name).toLowerCase();
    for (const spelling of new Set([latin, ...OTHER_SYSTEMS.map(([from, to]) => latin.replace(from, to))])) {
      const sound = soundOf(spelling);
      for (const stem of [...withoutEndings(sound, NOMINATIVES), sound.replace(FLEETING_VOWEL, '')])
        this.#stems.set(stem, [...(this.#stems.get(stem) ?? []), name]);
    }
    const consonants = consonantsOf(soundOf(latin));
    this.#consonants.set(consonants, [...(this.#consonants.get(consonants) ?? []), name]);
  }

  has(word: string, shortestStem = SHORTEST_STEM): boolean {
    if (this.#stems.size === 0 || word.length > LONGEST_WORD) return false;
    const latin = romanise(word).toLowerCase();
    if (latin.length <= SHORTEST_STEM && isPlainAscii(word)) return false;
    const sound = soundOf(latin);
    // Within the Latin alphabet only endings change, so a word that merely sounds alike is no form of the name.
    const fits = (name: string) => !isPlainAscii(name + word) || name.startsWith(word.slice(0, 2));
    if (withoutEndings(sound, CASES).some((stem) => stem.length >= shortestStem && this.#stems.get(stem)?.some(fits)))
      return true;
    const consonants = consonantsOf(sound);
    const names = consonants.length >= shortestStem ? this.#consonants.get(consonants) : undefined;
    return names?.some((name) => ABJAD.test(name) !== ABJAD.test(word)) ?? false;
  }
}
