import { isPlainAscii } from '../../dicom/character-sets/character-set.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { isOrdinary, isWithinOrdinaryWord } from '../text/lexicon.ts';
import { romanise } from '../text/name-forms.ts';
import { fold, transliterate, UNSPACED_SCRIPT } from './folding.ts';

/** A word this long is no accident, even inside another. A shorter one counts only where it stands alone. */
export const DISTINCTIVE_LENGTH = 6;

const NAME_TAGS = new Set([
  Tag.PatientName,
  Tag.OtherPatientNames,
  Tag.PatientBirthName,
  Tag.PatientMotherBirthName,
  Tag.ResponsiblePerson,
  0x00100012, // Name to Use, newer than the dictionary
]);
const ID_TAGS = new Set([
  Tag.PatientID,
  Tag.OtherPatientIDs,
  Tag.MedicalRecordLocator,
  Tag.AccessionNumber,
  Tag.AdmissionID,
  Tag.PatientTelephoneNumbers,
]);

/** Names and IDs that stand for nobody, titles, and the particles of surnames. */
const NOBODY =
  /^(anon(ym\w*)?\d*|unknown|removed|none|null|name|patient|test(ing)?\d*|phantom|samples?|demo|dummy|(first|last)(name)?|mrs|miss|prof|van|von|der|den|del|des|the|and|[0\W_]*)$/;
const SEPARATOR = '[\\s^,._/-]';

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
const standsForSomebody = (word: string) => !isPlainAscii(word) || !NOBODY.test(word);
/** Spelt out, as Unicode property classes take a millisecond each to compile. */
const LETTER = 'a-z\\u00c0-\\u06ff';
const alone = (pattern: string, kind: string) => `(?<![${kind}])${pattern}(?![${kind}])`;

export function namePatterns(name: string): string[] {
  // Short words of a romanised name match too much by chance. `KnownIdentifiers` handles those, and other spellings.
  const romanised = isPlainAscii(name) ? name : romanise(name).replace(/\b\w{1,5}\b/g, '');
  return [...new Set([fold(name), transliterate(name), fold(romanised)])].flatMap((spelling) =>
    spelling.split('=').flatMap((group) => {
      // The fourth and fifth components are a prefix and a suffix: titles, not names.
      const components = group.split('^').slice(0, 3).join(' ');
      const parts = [...new Set([...components.split(/[\s,]+/), ...components.split(/[\s,._'’-]+/)])].filter(
        (part) => part !== '' && standsForSomebody(part),
      );
      const singles = parts.flatMap((part) => {
        if (UNSPACED_SCRIPT.test(part)) return part.length >= 2 ? [escaped(part)] : [];
        if (part.length >= DISTINCTIVE_LENGTH) return [escaped(part)];
        if (/\d/.test(part)) return idPatterns(part);
        return part.length >= 3 ? [alone(escaped(part), LETTER)] : [];
      });
      // Parts too short to count alone, such as Li and Wu, still count side by side.
      const few = parts.slice(0, 6).filter((part) => part.length >= 2 || UNSPACED_SCRIPT.test(part));
      const pair = (a: string, b: string) =>
        alone(
          escaped(a) + SEPARATOR + (a.length + b.length <= 8 && isOrdinary(a + b) ? '+' : '*') + escaped(b),
          LETTER,
        );
      const pairs = few.flatMap((a) => few.filter((b) => b !== a).map((b) => pair(a, b)));
      return [...pairs, ...singles];
    }),
  );
}

export function idPatterns(id: string): string[] {
  const text = fold(id);
  if (!standsForSomebody(text)) return [];
  const compact = text.replace(/[\s._/-]/g, '');
  if (compact.length < DISTINCTIVE_LENGTH) {
    const tooCommon = compact.length < (/^\d+$/.test(compact) ? 5 : 4);
    return tooCommon ? [] : [alone(escaped(text), `${LETTER}\\d`)];
  }
  // People regroup an ID as they type it, and drop its prefix or its leading zeros.
  const regrouped = (characters: string) => [...characters].map(escaped).join('[\\s_/-]?');
  const number = /^\D*0*([1-9]\d{5,})$/.exec(compact)?.[1];
  return [escaped(text), regrouped(compact), ...(number ? [alone(regrouped(number), '\\d')] : [])];
}

function birthDatePatterns(date: string): string[] {
  const [, year, month, day] = /^(\d{4})\.?(\d\d)\.?(\d\d)$/.exec(date) ?? [];
  if (!year || year <= '1900') return [];
  const orders = [`${year}~${month}~${day}`, `${day}~${month}~${year}`, `${month}~${day}~${year}`];
  return orders.map((order) => alone(order.replaceAll('~', '[./-]?'), '\\d'));
}

/** The patient's own names and numbers, at any depth, as one pattern over folded text. */
export class IdentityWords {
  static #last: { key: string; words: IdentityWords } | undefined;

  /** Whether any is outside ASCII, so that other code pages could hide it. */
  readonly hasForeignLetters: boolean;
  readonly #pattern: RegExp;
  readonly #inAnyCase: RegExp;

  constructor(names: readonly string[], ids: readonly string[], birthDate = '') {
    const patterns = [...names.flatMap(namePatterns), ...ids.flatMap(idPatterns), ...birthDatePatterns(birthDate)];
    this.#pattern = new RegExp([...new Set(patterns)].join('|') || '(?!)', 'g');
    this.#inAnyCase = new RegExp(this.#pattern.source, 'i');
    this.hasForeignLetters = !isPlainAscii(names.join() + ids.join());
  }

  /** Consecutive objects mostly share their patient, so the last pattern is kept. */
  static of(source: Dataset): IdentityWords {
    const names = new Set<string>();
    const ids = new Set<string>();
    source.walk((element, owner) => {
      if (element.tag > Tag.AdmissionID || element.items) return;
      const found = NAME_TAGS.has(element.tag) ? names : ID_TAGS.has(element.tag) ? ids : undefined;
      if (!found) return;
      const values = owner.text(element.tag).split('\\');
      const asUtf8 = element.bytes.toString('utf8');
      if (!isPlainAscii(asUtf8) && !asUtf8.includes('\ufffd')) values.push(...asUtf8.split('\\'));
      for (const value of values) if (found.size < 256) found.add(value.trim().slice(0, 256));
    });
    const birthDate = source.text(Tag.PatientBirthDate);
    const key = JSON.stringify([[...names], [...ids], birthDate]);
    if (IdentityWords.#last?.key !== key) {
      IdentityWords.#last = { key, words: new IdentityWords([...names], [...ids], birthDate) };
    }
    return IdentityWords.#last.words;
  }

  /** The common case, without folding or collecting. */
  occurInAscii(text: string): boolean {
    return this.#inAnyCase.test(text);
  }

  /** The occurrences in text that is already folded, but for those that an ordinary word happens to contain. */
  findIn(folded: string): readonly string[] {
    if (folded.search(this.#pattern) < 0) return NONE;
    return [...folded.matchAll(this.#pattern)]
      .filter(({ 0: word, index }) => !isWithinOrdinaryWord(folded, index, word))
      .map(([word]) => word);
  }
}

const NONE: readonly string[] = [];
