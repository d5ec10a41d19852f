import { ClassifiedWords } from './classified-words.ts';
import type { KnownIdentifiers, TextKind } from './known-identifiers.ts';
import { memoized } from './memoized.ts';
import { Passage } from './passage.ts';
import { PeopleFinder } from './people.ts';
import { strikeContacts } from './shapes.ts';
import { joinSpans } from './tidy.ts';
import { strikeDates } from './written-dates.ts';

/** A `code` is a local code's value, and a `meaning` is a public code's meaning. People may have typed either. */
export type KeptKind = Exclude<TextKind, 'prose'> | 'code' | 'meaning';

export interface ScreenedText {
  /** The text without the places, numbers and dates that were found. */
  readonly rest: string;
  /** Where someone is named, the words around need cleaning too. */
  readonly namesPerson: boolean;
}

const NO_VOCABULARY: ReadonlySet<string> = new Set();
/** Catalogues number their entries so, and such numbers can look like a short phone number or a date. */
const CATALOGUE_NUMBER = /^(?:[A-Z]*\d+|\d{3}-\d{4})$/i;

/** Searches text that the profile keeps for the object's identifiers, and typed text also for obvious personal data. */
export class KeptTextScreen {
  readonly #identifiers: KnownIdentifiers;
  readonly #keepsDates: boolean;
  readonly #finders: Partial<Record<KeptKind, (text: string) => ScreenedText | null>> = {};

  constructor(identifiers: KnownIdentifiers, keepsDates: boolean) {
    this.#identifiers = identifiers;
    this.#keepsDates = keepsDates;
  }

  /** Null where the text shows nothing. */
  find(text: string, kind: KeptKind): ScreenedText | null {
    this.#finders[kind] ??= memoized((each) => this.#search(each, kind));
    return this.#finders[kind](text);
  }

  #search(text: string, kind: KeptKind): ScreenedText | null {
    const passage = new Passage(text);
    const classified = new ClassifiedWords(passage, NO_VOCABULARY);
    const textKind = kind === 'code' ? 'label' : kind === 'meaning' ? 'standard' : kind;
    let namesPerson = this.#identifiers.strikeIn(classified, textKind).length > 0;
    if (kind === 'label' || kind === 'meaning' || (kind === 'code' && !CATALOGUE_NUMBER.test(text.trim()))) {
      namesPerson ||= new PeopleFinder(classified).hasTitledName();
      strikeContacts(passage);
      if (!this.#keepsDates) strikeDates(passage, ({ isEvident }) => isEvident);
    }
    const spans = passage.remains();
    return namesPerson || spans.length > 1 ? { rest: joinSpans(text, spans), namesPerson } : null;
  }
}
