/** Lower-case words without accents, split on first use so that importing them costs nothing. */
export class WordList {
  readonly #text: string;
  #words: ReadonlySet<string> | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  get words(): ReadonlySet<string> {
    this.#words ??= new Set(this.#text.trim().split(/\s+/));
    return this.#words;
  }

  has(word: string | undefined): boolean {
    return word !== undefined && this.words.has(word);
  }
}
