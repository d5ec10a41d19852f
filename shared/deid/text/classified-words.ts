import { kindOf, type WordKind } from './lexicon.ts';
import type { Passage, Word } from './passage.ts';

const NO_WORD: Word = { start: 0, end: 0, text: '', typed: '', gap: '\n', shape: 'number' };
const WITHIN_NAME = /^(?:[ _^]{1,2}|[-'.]|\. |)$/;

/** A passage's words with their kinds. An index beyond either end gives an empty word. */
export class ClassifiedWords {
  readonly passage: Passage;
  readonly length: number;
  readonly #kinds: WordKind[];

  constructor(passage: Passage, vocabulary: ReadonlySet<string>) {
    const known = new Map<string, WordKind>();
    this.passage = passage;
    this.length = passage.words.length;
    this.#kinds = passage.words.map((word) => {
      const kind = known.get(word.typed) ?? kindOf(word, vocabulary);
      known.set(word.typed, kind);
      return kind;
    });
  }

  word(at: number): Word {
    return this.passage.words[at] ?? NO_WORD;
  }

  text(at: number): string {
    return this.word(at).text;
  }

  kind(at: number): WordKind {
    return this.#kinds[at] ?? 'number';
  }

  /** Whether a word is unknown, a listed name or an eponym. */
  isNameOrUnknown(at: number): boolean {
    const kind = this.kind(at);
    return kind === 'unknown' || kind === 'name' || kind === 'eponym';
  }

  isStruck(at: number): boolean {
    return this.passage.isStruck(this.word(at));
  }

  /** Whether a word follows the one before as the parts of one name do. A full stop follows only an abbreviation. */
  isJoined(at: number): boolean {
    const { gap } = this.word(at);
    return (
      at > 0 && WITHIN_NAME.test(gap) && (gap !== '. ' || this.text(at - 1).length <= 2 || this.text(at - 1) === 'med')
    );
  }

  /** Whether a word is glued to digits, as in T1 or B30f. */
  isInCode(at: number): boolean {
    return (at > 0 && this.word(at).gap === '') || this.word(at + 1).gap === '';
  }

  /** The s of Mary's. */
  isPossessive(at: number): boolean {
    return this.text(at) === 's' && this.word(at).gap === "'";
  }
}
