import type { Dataset } from '../../dicom/dataset.ts';
import { fold } from '../screening/folding.ts';
import { ClassifiedWords } from './classified-words.ts';
import { strikeInstitutions, strikeTowns } from './institutions.ts';
import { KnownIdentifiers } from './known-identifiers.ts';
import { findMeasures } from './measures.ts';
import { memoized } from './memoized.ts';
import { Passage, type Span, wordsOf } from './passage.ts';
import { PeopleFinder } from './people.ts';
import { strikeShapes } from './shapes.ts';
import { findTerms } from './terms.ts';
import { joinSpans } from './tidy.ts';
import { strikeDates } from './written-dates.ts';

export interface TextCleanerOptions {
  /** `strict` keeps only known imaging vocabulary. */
  readonly mode: 'standard' | 'strict';
  /** The site's own words, which are kept too. */
  readonly vocabulary: readonly string[];
}

const SMALL_NUMBER_DIGITS = 4;
const vocabularies = new WeakMap<readonly string[], ReadonlySet<string>>();

function wordsOfSite(vocabulary: readonly string[]): ReadonlySet<string> {
  const words = vocabularies.get(vocabulary) ?? new Set(wordsOf(fold(vocabulary.join(' '))));
  vocabularies.set(vocabulary, words);
  return words;
}

function strikeUnknown(classified: ClassifiedWords, vocabulary: ReadonlySet<string>, terms: ReadonlySet<number>): void {
  const isFraction = (at: number) => classified.word(at).gap === '.' && classified.text(at - 1) === '0';
  for (const [at, word] of classified.passage.words.entries()) {
    if (terms.has(at) || (word.shape === 'number' && classified.passage.isMeasure(word))) continue;
    const kind = classified.kind(at);
    const isLarge =
      kind === 'number' && word.text.length > SMALL_NUMBER_DIGITS && !vocabulary.has(word.text) && !isFraction(at);
    const isCodePart = word.text.length <= 2 && classified.isInCode(at);
    if (isLarge || (kind === 'unknown' && !isCodePart)) classified.passage.strike(word);
  }
}

/** Cleans the free text of one object, using the names, IDs and institutions that its header holds. */
export class TextCleaner {
  readonly #options: TextCleanerOptions;
  readonly #identifiers: KnownIdentifiers;

  /** The source is read here, so it may be changed afterwards. */
  constructor(source: Dataset | KnownIdentifiers, options: TextCleanerOptions) {
    this.#options = options;
    this.#identifiers = source instanceof KnownIdentifiers ? source : KnownIdentifiers.of(source);
  }

  readonly clean = memoized((text) => joinSpans(text, this.keptSpans(text)));

  /** Where the text that `clean` keeps stands in the original, before separators are tidied. */
  keptSpans(text: string): Span[] {
    const vocabulary = wordsOfSite(this.#options.vocabulary);
    const passage = new Passage(text);
    const classified = new ClassifiedWords(passage, vocabulary);
    const names = this.#identifiers.strikeIn(classified);
    const terms = findTerms(classified);
    for (const measure of findMeasures(classified, terms, (year) => this.#identifiers.hasYear(year)))
      passage.markMeasure(measure);
    strikeShapes(passage);
    strikeDates(passage, ({ isEvident }) => isEvident);
    strikeInstitutions(classified);
    strikeTowns(classified);
    new PeopleFinder(classified, terms).strike(names);
    if (this.#options.mode === 'strict') strikeUnknown(classified, vocabulary, terms);
    return passage.remains();
  }
}
