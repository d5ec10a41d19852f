import { isPlainAscii } from '../../dicom/character-sets/character-set.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { fold, transliterate, UNSPACED_SCRIPT } from '../screening/folding.ts';
import { DISTINCTIVE_LENGTH, namePatterns } from '../screening/identity-words.ts';
import type { ClassifiedWords } from './classified-words.ts';
import { compact, LONGEST_PHRASE, phrasePatterns, serialPatterns } from './identifier-patterns.ts';
import { type IdentifierValues, identifierValues, type Retained } from './identifier-values.ts';
import { camelParts, isKnownWord, isListedName, isOrdinary, isWithinOrdinaryWord } from './lexicon.ts';
import { NameForms, romanise } from './name-forms.ts';
import { type Passage, wordsOf } from './passage.ts';
import { isTitle } from './people.ts';
import { JOINING } from './words/everyday.ts';
import { CLINICAL, TECHNIQUE } from './words/imaging.ts';
import { PRODUCTS } from './words/products.ts';
import { WordList } from './words/word-list.ts';
import { partialForms, strikeDates, wholeForms } from './written-dates.ts';

/**
 * Who wrote a text, which says how likely a match is to be chance. `prose` is being cleaned, and any doubt removes a
 * word. The others are kept by the profile: a `label` that someone typed, a `device`'s setting, and the `standard`'s terms.
 */
export type TextKind = 'prose' | 'label' | 'device' | 'standard';

const SHORTEST_WORD: Readonly<Record<TextKind, number>> = { prose: 1, label: 3, device: 3, standard: 4 };
const SHORTEST_STEM: Readonly<Record<TextKind, number>> = { prose: 3, label: 3, device: 4, standard: 5 };
const NO_NAME = new WordList('anonymous anonymized unknown none null removed dr mr mrs ms prof md phd jr sr st');
const MOST_PATTERNS = 256;
/** More than one, as a worker can alternate between a few series. */
const MOST_REMEMBERED = 8;

const spellingsOf = (value: string) => [...new Set([fold(value), transliterate(value), fold(romanise(value))])];
const anyOf = (patterns: string[]) => new RegExp([...new Set(patterns)].join('|') || '(?!)', 'g');
const fewOf = (values: string[]) => [...new Set(values)].slice(0, MOST_PATTERNS);
const pairsOf = (words: string[]) => words.slice(1).map((word, at) => `${words[at]} ${word}`);

function strikeNames(passage: Passage, names: RegExp): void {
  if (passage.folded.search(names) < 0) return;
  for (const { 0: name, index: start } of passage.folded.matchAll(names)) {
    if (!isWithinOrdinaryWord(passage.folded, start, name)) passage.strike({ start, end: start + name.length });
  }
}

/** The names, numbers, places and dates that one object holds. Its UIDs are found by their form. */
export class KnownIdentifiers {
  static readonly #recent = new Map<string, KnownIdentifiers>();

  readonly #patientPattern: RegExp;
  /** Words of people and places that are rare enough to count inside another word. */
  readonly #rareWords: RegExp;
  readonly #idPattern: RegExp;
  readonly #patientWords = new Set<string>();
  readonly #personWords = new Set<string>();
  readonly #forms = new NameForms();
  readonly #initials = new Set<string>();
  readonly #placeWords = new Set<string>();
  /** Neighbouring words of a place, which give it away even where each is ordinary. */
  readonly #placePairs = new Set<string>();
  readonly #authorWords: ReadonlySet<string>;
  readonly #products: ReadonlySet<string>;
  readonly #wholeDates: ReadonlySet<string>;
  readonly #partialDates: ReadonlySet<string>;
  readonly #years: ReadonlySet<string>;

  private constructor({ patient, person, id, place, date, retained, maker, author }: IdentifierValues) {
    for (const name of new Set(patient)) this.#learnName(name, this.#patientWords);
    for (const name of new Set(person)) this.#learnName(name, this.#personWords);
    for (const value of new Set([...place, ...id.filter((each) => !/\d/.test(each))])) this.#learnPlace(value);
    for (const value of retained) this.#forgetPlace(wordsOf(fold(value)));
    this.#authorWords = new Set(wordsOf(fold(author.join(' '))));
    // Stations are named after their model, and a maker's own site after the maker.
    const makerWords = wordsOf(fold(maker.join(' ')));
    this.#products = new Set(makerWords.filter((word) => PRODUCTS.has(word)));
    if (this.#products.size > 0)
      this.#forgetPlace(makerWords.filter((word) => this.#products.has(word) || isOrdinary(word)));
    const isModel = (value: string) =>
      this.#products.has(wordsOf(fold(value))[0] ?? '') && compact(maker.join('')).includes(compact(value));
    const stations = place.filter((value) => (!value.includes(' ') || /^.{9,16}$/.test(value)) && !isModel(value));
    const logins = person.flatMap((name) => name.split(/[\s^=]+/));
    const isSecret = (value: string) => !retained.some((kept) => compact(kept).includes(compact(value)));
    const codes = fewOf([...id, ...stations, ...logins].filter((value) => /\d/.test(value))).filter(isSecret);
    const phrases = fewOf(place).filter((value) => isSecret(value) && !isModel(value));
    const unspaced = [...this.#personWords, ...this.#placeWords].filter(
      (word) => UNSPACED_SCRIPT.test(word) && word[1],
    );
    this.#patientPattern = anyOf(fewOf(patient).flatMap(namePatterns));
    this.#idPattern = anyOf([...codes.flatMap(serialPatterns), ...phrases.flatMap(phrasePatterns), ...fewOf(unspaced)]);
    const isRare = (word: string) =>
      word.length > DISTINCTIVE_LENGTH && !/\d/.test(word) && !isOrdinary(word) && !PRODUCTS.has(word);
    const placeWords = fewOf(place)
      .flatMap(spellingsOf)
      .flatMap(wordsOf)
      .filter((word) => this.#placeWords.has(word));
    this.#rareWords = anyOf(fewOf([...this.#personWords, ...placeWords].filter(isRare)));
    for (const word of placeWords) if (isRare(word) && !isPlainAscii(word)) this.#forms.add(word);
    this.#wholeDates = new Set(date.flatMap(wholeForms));
    this.#partialDates = new Set(date.flatMap(partialForms));
    this.#years = new Set(date.map((day) => day.slice(0, 4)));
  }

  /** Cached: objects of one series mostly hold the same identifiers. */
  static of(source: Dataset, retained: Retained = { dates: false }): KnownIdentifiers {
    const values = identifierValues(source, retained);
    const key = JSON.stringify(values);
    const recent = KnownIdentifiers.#recent;
    let revealed = recent.get(key);
    if (!revealed) {
      if (recent.size >= MOST_REMEMBERED) recent.clear();
      revealed = new KnownIdentifiers(values);
      recent.set(key, revealed);
    }
    return revealed;
  }

  /** Strikes out IDs, places and dates, and returns where the words of people's names are. */
  strikeIn(classified: ClassifiedWords, textKind: TextKind = 'prose'): number[] {
    const { passage } = classified;
    const isTyped = textKind === 'prose' || textKind === 'label';
    const names: number[] = [];
    // In kept text, the identity screen looks for these.
    if (textKind === 'prose') strikeNames(passage, this.#patientPattern);
    if (textKind !== 'standard') strikeNames(passage, this.#rareWords);
    passage.strikeMatches(this.#idPattern);
    strikeDates(passage, ({ digits }) => this.#wholeDates.has(digits) || (isTyped && this.#partialDates.has(digits)));
    for (let at = 0; at < classified.length; at++) {
      const { text, typed, shape } = classified.word(at);
      if (!isTyped && this.#products.has(text)) continue;
      if (textKind === 'standard' && classified.kind(at) === 'eponym') continue;
      if (this.#isName(classified, at, textKind)) names.push(at);
      // Some romanisations write the soft sign: Zor'kina.
      else if (
        classified.word(at).gap === "'" &&
        this.#forms.has(classified.text(at - 1) + text, SHORTEST_STEM.standard)
      )
        names.push(at - 1, at);
      const before = classified.isPossessive(at - 1) ? at - 2 : at - 1;
      if (this.#placePairs.has(`${classified.text(before)} ${text}`) && this.#isTelling(classified, before, at)) {
        passage.strikeWords(before, at);
      }
      if (!classified.isNameOrUnknown(at) || text.length < SHORTEST_WORD[textKind]) continue;
      const forms = [text, text.replace(/s$/, ''), romanise(text).toLowerCase(), ...camelParts(typed).map(fold)];
      if (forms.some((form) => form.length >= SHORTEST_WORD[textKind] && this.#isPlaceWord(form, text)))
        passage.strikeWords(at, at + +classified.isPossessive(at + 1));
      if (textKind === 'prose' && this.#authorWords.has(text)) passage.strikeWords(at, at);
      if (isTyped && shape === 'upper' && this.#initials.has(text)) passage.strikeWords(at, at);
    }
    return names;
  }

  /** Whether a word is part of any name that the object holds, however ordinary it is. */
  hasName(word: string): boolean {
    return this.#patientWords.has(word) || this.#personWords.has(word);
  }

  hasYear(digits: string): boolean {
    return this.#years.has(digits);
  }

  /** The Body of BodyFlex says nothing of a site called Body Imaging. */
  #isPlaceWord(form: string, word: string): boolean {
    return this.#placeWords.has(form) && (form === word || !isOrdinary(form));
  }

  /**
   * Whether a word is distinctive. A department called Cardiac MRI, or a station called CT 1, must not cost a
   * description those words.
   */
  #isTelling(classified: ClassifiedWords, first: number, last: number): boolean {
    const isPlace =
      /\b(?:hospital|clinic|cent(?:er|re)|general|university|health|medical|regional|street|road|city|park|north|south|east|west|valley|lake|new|diagnostic|memorial|community|associates)\b/;
    return [first, last].some((at) => classified.isNameOrUnknown(at) || isPlace.test(classified.text(at)));
  }

  #isName(classified: ClassifiedWords, at: number, textKind: TextKind): boolean {
    const { text, shape } = classified.word(at);
    const kind = classified.kind(at);
    if (kind === 'number' || kind === 'letter') return false;
    const isNameOrUnknown =
      kind !== 'ordinary' || (text.length >= DISTINCTIVE_LENGTH && this.hasName(text) && !isKnownWord(text));
    if (isNameOrUnknown && (text.length >= SHORTEST_WORD[textKind] || UNSPACED_SCRIPT.test(text)))
      return this.#isFormOfName(classified, at, textKind);
    if (!this.hasName(text)) return false;
    const hasNeighbour = [at - 1, at + 1].some(
      (other) =>
        classified.text(other).length > 1 && classified.text(other) !== text && this.hasName(classified.text(other)),
    );
    const isProse = textKind === 'prose';
    if (isTitle(classified.word(at - 1)) && classified.word(at - 1).shape === 'title') return true;
    if (this.#patientWords.has(text))
      return hasNeighbour || (isProse && (text.length === 2 ? shape === 'title' : classified.isStruck(at)));
    // Consoles fill the staff's names with the likes of MRI^TECH.
    if (
      TECHNIQUE.has(text) ||
      JOINING.has(text) ||
      /^(?:tech\w*|radiolog\w*|physician|emergency|operator)$/.test(text)
    ) {
      return [at - 1, at + 1].some(
        (other) => classified.isNameOrUnknown(other) && this.hasName(classified.text(other)),
      );
    }
    const countsAlone = isProse || (textKind === 'label' && isListedName(text) && !CLINICAL.has(text));
    return hasNeighbour || (shape !== 'lower' && countsAlone);
  }

  #isFormOfName(classified: ClassifiedWords, at: number, textKind: TextKind): boolean {
    const { text, typed } = classified.word(at);
    if (this.hasName(text)) return true;
    if (PRODUCTS.has(text)) return false;
    const isNamePart = (part: string) =>
      this.hasName(part) && (textKind === 'prose' || (part.length >= SHORTEST_STEM[textKind] && !isOrdinary(part)));
    const parts = camelParts(typed).map(fold);
    if (parts.some(isNamePart) || parts.every((part) => this.hasName(part))) return true;
    // A device's abbreviations are too short to be told from a short name with a letter added.
    if (text.length <= SHORTEST_STEM[textKind] && SHORTEST_STEM[textKind] > SHORTEST_STEM.prose)
      return this.#forms.has(text, SHORTEST_STEM[textKind]);
    return this.#isVariant(text) || this.#forms.has(text, SHORTEST_STEM[textKind]);
  }

  /** A name with an initial or an s stuck on, two names run together, or a long one inside a longer word. */
  #isVariant(word: string): boolean {
    if (word.length > 40) return false;
    for (let cut = 1; cut < word.length; cut++) {
      const [head, tail] = [word.slice(0, cut), word.slice(cut)];
      const counts = (name: string, rest: string) =>
        this.hasName(name) &&
        ((name.length >= DISTINCTIVE_LENGTH && !isWithinOrdinaryWord(word, word.indexOf(name), name)) ||
          (name.length >= 3 && (rest.length === 1 || rest === 'dr' || this.hasName(rest))));
      if (counts(head, tail) || counts(tail, head)) return true;
    }
    return false;
  }

  #learnName(name: string, words: Set<string>): void {
    const syllables = UNSPACED_SCRIPT.test(name) ? [fold(camelParts(romanise(name)).join(' '))] : [];
    for (const group of [...spellingsOf(name), ...syllables].flatMap((spelling) => spelling.split('='))) {
      const [family = '', ...others] = group.split('^').slice(0, 3);
      const parts = wordsOf([...others, family].join(' ')).filter((part) => !NO_NAME.has(part) && !/^\d/.test(part));
      for (const part of parts) {
        // An ordinary word, such as Head or Service, matches only exactly, and not in other forms.
        if (!words.has(part) && (!isOrdinary(part) || isListedName(part))) this.#forms.add(part);
        words.add(part);
      }
      if (parts.length > 0 && wordsOf(family).length > 1) words.add(wordsOf(family).join(''));
      const letters = parts.map((part) => part.charAt(0));
      if (letters.length > 1) this.#initials.add(letters.join('')).add(`${letters[0]}${letters.at(-1)}`);
    }
  }

  #learnPlace(value: string): void {
    for (const spelling of spellingsOf(value)) {
      const words = wordsOf(spelling.replace(/['’]s\b/g, ''));
      for (const word of words) this.#placeWords.add(word);
      for (const pair of pairsOf(words)) this.#placePairs.add(pair);
      if (words.length > LONGEST_PHRASE) continue;
      this.#placeWords.add(words.join(''));
      const letters = words.filter((word) => !JOINING.has(word)).map((word) => word.charAt(0));
      if (letters.length > 2) this.#initials.add(letters.join(''));
    }
  }

  #forgetPlace(words: string[]): void {
    for (const word of words) this.#placeWords.delete(word);
    for (const pair of pairsOf(words)) this.#placePairs.delete(pair);
  }
}
