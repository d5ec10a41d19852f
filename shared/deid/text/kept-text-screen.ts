import { Passage } from './passage.ts';
import { PeopleFinder } from './people.ts';
import { Reading } from './classified-words.ts';
import { remembered } from './memoized.ts';
import type { Revealed, TextKind } from './known-identifiers.ts';
import { strikeContacts } from './shapes.ts';
import { joinSpans } from './tidy.ts';
import { strikeDates } from './written-dates.ts';

/** A `code` is a local code's value, and a `meaning` that of a public code. People may have typed either. */
export type KeptKind = Exclude<TextKind, 'prose'> | 'code' | 'meaning';

export interface Finding {
  /** The text without the places, numbers and dates that were found. */
  readonly rest: string;
  /** Where someone is named, the words around need cleaning too. */
  readonly namesPerson: boolean;
}

const NO_VOCABULARY: ReadonlySet<string> = new Set();
/** Catalogues number their entries so, and such numbers can look like a short phone number or a date. */
const CATALOGUE_NUMBER = /^(?:[A-Z]*\d+|\d{3}-\d{4})$/i;

/** Finds what an object reveals in the text that the profile keeps, and in typed text what anyone would see is personal. */
export class KeptTextScreen {
  readonly #revealed: Revealed;
  readonly #keepsDates: boolean;
  readonly #finders: Partial<Record<KeptKind, (text: string) => Finding | null>> = {};

  constructor(revealed: Revealed, keepsDates: boolean) {
    this.#revealed = revealed;
    this.#keepsDates = keepsDates;
  }

  /** Null where the text shows nothing. */
  find(text: string, kind: KeptKind): Finding | null {
    this.#finders[kind] ??= remembered((each) => this.#search(each, kind));
    return this.#finders[kind](text);
  }

  #search(text: string, kind: KeptKind): Finding | null {
    const passage = new Passage(text);
    const reading = new Reading(passage, NO_VOCABULARY);
    const textKind = kind === 'code' ? 'label' : kind === 'meaning' ? 'standard' : kind;
    let namesPerson = this.#revealed.strikeIn(reading, textKind).length > 0;
    if (kind === 'label' || kind === 'meaning' || (kind === 'code' && !CATALOGUE_NUMBER.test(text.trim()))) {
      namesPerson ||= new PeopleFinder(reading).hasTitledName();
      strikeContacts(passage);
      if (!this.#keepsDates) strikeDates(passage, ({ isEvident }) => isEvident);
    }
    const spans = passage.remains();
    return namesPerson || spans.length > 1 ? { rest: joinSpans(text, spans), namesPerson } : null;
  }
}
