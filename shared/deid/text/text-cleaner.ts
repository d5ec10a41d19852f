import type { Dataset } from '../../dicom/dataset.ts';
import { fold } from '../screening/folding.ts';
import { strikeInstitutions, strikeTowns } from './institutions.ts';
import { Passage, type Span, wordsOf } from './passage.ts';
import { PeopleFinder } from './people.ts';
import { Reading } from './classified-words.ts';
import { remembered } from './memoized.ts';
import { Revealed } from './known-identifiers.ts';
import { strikeShapes } from './shapes.ts';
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

function strikeUnknown(reading: Reading, vocabulary: ReadonlySet<string>): void {
  const isFraction = (at: number) => reading.word(at).gap === '.' && reading.text(at - 1) === '0';
  for (const [at, word] of reading.passage.words.entries()) {
    const kind = reading.kind(at);
    const isLarge =
      kind === 'number' && word.text.length > SMALL_NUMBER_DIGITS && !vocabulary.has(word.text) && !isFraction(at);
    const isCodePart = word.text.length <= 2 && reading.isInCode(at);
    if (isLarge || (kind === 'unknown' && !isCodePart)) reading.passage.strike(word);
  }
}

/** Cleans the free text of one object, knowing the names, IDs and institutions that the object reveals. */
export class TextCleaner {
  readonly #options: TextCleanerOptions;
  readonly #revealed: Revealed;

  /** The source is read here, so it may be changed afterwards. */
  constructor(source: Dataset | Revealed, options: TextCleanerOptions) {
    this.#options = options;
    this.#revealed = source instanceof Revealed ? source : Revealed.of(source);
  }

  readonly clean = remembered((text) => joinSpans(text, this.keptSpans(text)));

  /** Where the text that `clean` keeps stands in the original, before separators are tidied. */
  keptSpans(text: string): Span[] {
    const vocabulary = wordsOfSite(this.#options.vocabulary);
    const passage = new Passage(text);
    const reading = new Reading(passage, vocabulary);
    const names = this.#revealed.strikeIn(reading);
    strikeShapes(passage);
    strikeDates(passage, ({ isEvident }) => isEvident);
    strikeInstitutions(reading);
    strikeTowns(reading);
    new PeopleFinder(reading).strike(names);
    if (this.#options.mode === 'strict') strikeUnknown(reading, vocabulary);
    return passage.remains();
  }
}
