import type { Config } from '../../config/schema/config-schema.ts';
import { fold } from '../../deid/screening/folding.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { LETTERS, QUANTITIES, UNITS, WORDS } from './label-words.ts';

/** A word of these is no label in that patient's images, whatever the list says. */
const OWN_TAGS = [
  Tag.PatientName,
  Tag.OtherPatientNames,
  Tag.PatientBirthName,
  Tag.PatientID,
  Tag.AccessionNumber,
  Tag.ReferringPhysicianName,
  Tag.PerformingPhysicianName,
  Tag.OperatorsName,
];
const SEPARATORS = /[\s,:=()[\]]+/;
/** A number, a unit that has a slash or a power, a word, or any sign that does not just separate. */
const PIECE = /\d+(?:\.\d+)?|(?:CM|MM|M)\/S|[CM]M[23]$|[A-Z]+|[^-+./]/g;
const MEASURE = /^\d{1,4}(\.\d{1,3})?$/;
/** W, L and C alone could be initials, but not in this form. */
const WINDOW = /^W[ :=]*\d{1,4}[ ,/]*[LC][ :=]*-?\d{1,4}$/;
/** From this length on, a number that the header has too is taken for that identifier. */
const OWN_NUMBER_LENGTH = 4;
/** Small letters are spaced unevenly, so a word can be read with a gap. The halves of a shorter one could be names. */
const SPLIT_WORD_LENGTH = 7;

const capitals = (text: string) => fold(text).toUpperCase();
const chunksOf = (text: string) => text.split(SEPARATORS).filter(Boolean);

function ownWords(dataset: Dataset): Set<string> {
  const values = [...OWN_TAGS.flatMap((tag) => dataset.strings(tag)), dataset.text(Tag.PatientBirthDate).slice(0, 4)];
  return new Set(capitals(values.join(' ')).match(new RegExp(`[A-Z]{2,}|\\d{${OWN_NUMBER_LENGTH},}`, 'g')));
}

/** Tells whether a line is only known words and measurements. A misreading can make a label unknown, and so is safe. */
export class Labels {
  readonly #siteWords: ReadonlySet<string>;

  constructor(vocabulary: readonly string[]) {
    this.#siteWords = new Set(vocabulary.flatMap((entry) => chunksOf(capitals(entry))));
  }

  /** `text` is in capitals. `source` is the header of the image that shows it. */
  covers(text: string, source: Dataset): boolean {
    const own = ownWords(source);
    if (text.match(/[A-Z]+|\d+/g)?.some((word) => own.has(word))) return false;
    if (WINDOW.test(text)) return true;
    const isWord = (word: string) => WORDS.has(word) || this.#siteWords.has(word);
    const pieces = chunksOf(text).flatMap((chunk) => (isWord(chunk) ? [chunk] : (chunk.match(PIECE) ?? [])));
    let letters = 0;
    for (let at = 0; at < pieces.length; ) {
      const [piece = '', next = '', last = ''] = pieces.slice(at, at + 3);
      if (QUANTITIES.has(piece) && MEASURE.test(next))
        at += UNITS.has(last) && !(QUANTITIES.has(last) && MEASURE.test(pieces[at + 3] ?? '')) ? 3 : 2;
      else if (MEASURE.test(piece) && UNITS.has(next)) at += 2;
      else if (piece.length + next.length >= SPLIT_WORD_LENGTH && next && WORDS.has(piece + next)) at += 2;
      else if (isWord(piece) || (LETTERS.has(piece) && ++letters === 1)) at++;
      else return false;
    }
    return pieces.length > 0;
  }
}

/** Undefined where no text may stay. */
export const labelsOf = ({ vocabulary, blankAllText }: Config): Labels | undefined =>
  blankAllText ? undefined : new Labels(vocabulary);
