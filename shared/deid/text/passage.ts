import { isPlainAscii } from '../../dicom/character-sets/character-set.ts';
import { fold, UNSPACED_SCRIPT } from '../screening/folding.ts';

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A run of letters, or one of digits, placed in the folded text. */
export interface Word extends Span {
  readonly text: string;
  readonly typed: string;
  /** What stands between the word before and this one. */
  readonly gap: string;
  readonly shape: 'number' | 'lower' | 'upper' | 'title';
}

const WORD =
  /\d+|[a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02af\u0370-\u0dff\u0e80-\u1fff]+|[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]+|[\u2c00-\u2dff\u3100-\u33ff\ua000-\uabff\ud800-\udfff\uf900-\ufdff]+/g;
const LOOK_ALIKES: readonly (readonly [RegExp, string])[] = [
  [/[\u00ad\u200b-\u200f\u2060\ufeff]/, ''],
  [/[\u2010-\u2015\u2212]/, '-'],
  [/[\u2018\u2019\u02bc`\u00b4]/, "'"],
];

export const wordsOf = (folded: string): string[] => folded.match(WORD) ?? [];

function foldCharacter(character: string): string {
  if (/[\u0660-\u0669\u06f0-\u06f9]/.test(character)) return String(character.charCodeAt(0) & 15);
  return LOOK_ALIKES.find(([kind]) => kind.test(character))?.[1] ?? fold(character);
}

function shapeOf(typed: string): Word['shape'] {
  if (/^\d/.test(typed)) return 'number';
  if (typed === typed.toLowerCase()) return 'lower';
  return typed === typed.toUpperCase() ? 'upper' : /^[a-z]/.test(typed) ? 'lower' : 'title';
}

/** A text being cleaned. Rules read its folded form and strike spans out; the rest keeps its own spelling. */
export class Passage {
  readonly folded: string;
  /** The folded text with spaces for the underscores and carets that consoles put between words. */
  readonly spaced: string;
  readonly words: Word[] = [];
  readonly #text: string;
  /** Where each folded character came from, unless the two texts run in step. */
  readonly #origins: number[] | undefined;
  readonly #struck: Uint8Array;
  /** For each character of a measure, where that measure ends. */
  #measureEnds: Uint32Array | undefined;

  constructor(text: string) {
    this.#text = text;
    if (isPlainAscii(text)) this.folded = text.toLowerCase();
    else {
      this.#origins = [];
      this.folded = this.#foldTracing(this.#origins);
    }
    this.spaced = this.folded.replace(/[_^\t]/g, ' ');
    this.#struck = new Uint8Array(this.folded.length);
    let last = 0;
    for (const { 0: word, index: start } of this.folded.matchAll(WORD)) {
      const end = start + word.length;
      const typed = text.slice(this.#origin(start), this.#origin(end));
      this.words.push({ start, end, text: word, typed, gap: this.folded.slice(last, start), shape: shapeOf(typed) });
      last = end;
    }
  }

  strike({ start, end }: Span): void {
    this.#struck.fill(1, start, end);
  }

  /** Strikes out the words from one index to another, inclusive, with what joins them. */
  strikeWords(first: number, last: number): void {
    const [from, to] = [this.words[first], this.words[last]];
    if (from && to) this.strike({ start: from.start, end: to.end });
  }

  markMeasure({ start, end }: Span): void {
    this.#measureEnds ??= new Uint32Array(this.folded.length);
    const ends = this.#measureEnds;
    for (let at = start; at < end; at++) ends[at] = Math.max(ends[at] ?? 0, end);
  }

  /** Whether all of a span lies within one dose, b-value, time or counter. */
  isMeasure({ start, end }: Span): boolean {
    return end > start && (this.#measureEnds?.[start] ?? 0) >= end;
  }

  strikeMatches(pattern: RegExp, reading = this.folded, sparesMeasures = false): void {
    pattern.lastIndex = 0;
    for (let match = pattern.exec(reading); match; match = pattern.exec(reading)) {
      const span = { start: match.index, end: pattern.lastIndex };
      if (!sparesMeasures || !this.isMeasure(span)) this.strike(span);
      if (match[0] === '') pattern.lastIndex++;
    }
  }

  isStruck({ start, end }: Word): boolean {
    for (let at = start; at < end; at++) if (this.#struck[at]) return true;
    return false;
  }

  /** The spans of the original text around those struck out, some empty. Part of a word takes the whole word with it. */
  remains(): Span[] {
    for (const word of this.words) if (this.isStruck(word) && !UNSPACED_SCRIPT.test(word.text)) this.strike(word);
    const { length } = this.#text;
    const spans: Span[] = [];
    for (let from = 0; ; ) {
      const cut = this.#struck.indexOf(1, from);
      spans.push({ start: from === 0 ? 0 : this.#origin(from), end: cut < 0 ? length : this.#origin(cut) });
      if (cut < 0) return spans;
      from = this.#struck.indexOf(0, cut);
      if (from < 0) return [...spans, { start: length, end: length }];
    }
  }

  #origin(at: number): number {
    return this.#origins ? (this.#origins[at] ?? this.#text.length) : at;
  }

  #foldTracing(origins: number[]): string {
    const known = new Map<string, string>();
    let folded = '';
    let at = 0;
    for (const character of this.#text) {
      const piece = known.get(character) ?? foldCharacter(character);
      known.set(character, piece);
      folded += piece;
      for (let count = piece.length; count > 0; count--) origins.push(at);
      at += character.length;
    }
    return folded;
  }
}
