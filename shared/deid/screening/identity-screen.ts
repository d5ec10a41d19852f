import type { ByteSource } from '../../dicom/byte-source.ts';
import type { Dataset, Element } from '../../dicom/dataset.ts';
import { groupOf, Tag } from '../../dicom/dictionary.ts';
import { valueProblem } from '../../dicom/value-check.ts';
import { isStandardUid } from '../pseudonyms/pseudonymizer.ts';
import { isPublicCode, isTyped } from '../text/attribute-kinds.ts';
import { PRODUCTS } from '../text/words/products.ts';
import { isDefinedTerm } from './defined-terms.ts';
import { fold, NOT_PLAIN, readingsOf } from './folding.ts';
import { DISTINCTIVE_LENGTH, IdentityWords } from './identity-words.ts';

const CODE_TAGS = new Set([Tag.CodeValue, Tag.CodeMeaning, Tag.CodingSchemeDesignator, Tag.LongCodeValue]);
const OWN_UIDS = [Tag.SOPInstanceUID, Tag.SeriesInstanceUID, Tag.StudyInstanceUID, Tag.FrameOfReferenceUID];
const IMAGE_PIXEL_GROUP = 0x0028;
/** Shorter UIDs are made up, and look like version numbers. */
const REAL_UID_LENGTH = 16;
/** In a distinctive word, allowing for its spaces and apostrophes. */
const FEWEST_WORD_BYTES = 4;
const PIECE_BYTES = 1024 * 1024;
const PIECE_OVERLAP = 1024;

/** Finds one object's patient, and its own UIDs, in values that the profile would keep. */
export class IdentityScreen {
  readonly words: IdentityWords;
  readonly #source: Dataset;
  readonly #uids: readonly string[];
  #ownTerms: ReadonlySet<string> | undefined;

  /** `keepsUids` says that the object's own UIDs are released, and so reveal nothing more. */
  constructor(source: Dataset, keepsUids = false, words = IdentityWords.of(source)) {
    this.#source = source;
    this.words = words;
    this.#uids = (keepsUids ? [] : OWN_UIDS)
      .map((tag) => source.text(tag))
      .filter((uid) => uid.length >= REAL_UID_LENGTH && !isStandardUid(uid));
  }

  /** Whether a text element reveals the patient, under any reading of its bytes. */
  reveals(element: Element, owner: Dataset): boolean {
    if (element.length < 2) return false;
    const raw = element.latin1;
    if (!NOT_PLAIN.test(raw)) return this.#plainTextReveals(raw, element, owner);
    const readings = readingsOf(element.bytes, owner.characterSet, this.words.hasForeignLetters);
    return readings.some((reading) => this.textReveals(reading, element, owner));
  }

  textReveals(text: string, element: Element, owner: Dataset): boolean {
    return (
      this.#holdsUid(text) ||
      this.words.findIn(fold(text)).some((word) => !this.#isInnocent(word, text, element, owner))
    );
  }

  #plainTextReveals(text: string, element: Element, owner: Dataset): boolean {
    return this.words.occurInAscii(text) ? this.textReveals(text, element, owner) : this.#holdsUid(text);
  }

  #holdsUid(text: string): boolean {
    return text.length >= REAL_UID_LENGTH && this.#uids.some((uid) => text.includes(uid));
  }

  /** As `bytesReveal`, but quick on the numbers that make up most of a large header. */
  valueReveals({ buffer, start, length }: Element): boolean {
    let wordBytes = 0;
    for (let at = start; at < start + length && wordBytes < FEWEST_WORD_BYTES; at++) {
      const byte = buffer[at] as number;
      if (byte >= 0x2d && (byte <= 0x7a || this.words.hasForeignLetters)) wordBytes++;
    }
    return wordBytes >= FEWEST_WORD_BYTES && this.bytesReveal(buffer.subarray(start, start + length));
  }

  /** Whether binary data spells the patient out. Only distinctive words count, as short ones occur by chance. */
  bytesReveal(bytes: Buffer): boolean {
    const readings = [bytes.toString('latin1').replaceAll('\0', '')];
    if (this.words.hasForeignLetters) readings.push(bytes.toString('utf8'), bytes.toString('utf16le'));
    return readings.some(
      (text) =>
        this.#uids.some((uid) => text.includes(uid)) ||
        this.words
          .findIn(this.words.hasForeignLetters ? fold(text) : text.toLowerCase())
          .some((word) => word.length >= DISTINCTIVE_LENGTH && !isDefinedTerm(word) && !this.#isOwnProduct(word)),
    );
  }

  async bulkReveals(value: ByteSource): Promise<boolean> {
    for (let at = 0; at < value.size; at += PIECE_BYTES) {
      if (this.bytesReveal(await value.read(at, Math.min(PIECE_BYTES + PIECE_OVERLAP, value.size - at)))) return true;
    }
    return false;
  }

  /**
   * Whether a match is only coincidence. A patient called Head or Perfusion must not cost the object its defined terms.
   */
  #isInnocent(word: string, text: string, { tag, vr }: Element, owner: Dataset): boolean {
    const isShort = word.length < DISTINCTIVE_LENGTH;
    if (vr === 'DS' || vr === 'IS') {
      const isJustDigits = /^[\d.+-]+$/.test(word);
      return isJustDigits && (isShort || !text.split('\\').some((value) => value.trim() === word));
    }
    // A newborn's study date is its birth date, and a time can look like a short ID.
    if (vr === 'DA' || vr === 'DT' || vr === 'TM') return !valueProblem(vr, text.trim().split('\\'));
    if (vr === 'UI') return isShort || isStandardUid(text.replace(/\0$/, ''));
    // If the patient shares the maker's name, removing it only from this patient's objects would hint at the name.
    if (!isTyped(tag) && this.#isOwnProduct(word)) return true;
    if (vr === 'CS') {
      return word.length < 4 || isDefinedTerm(word) || (isShort && groupOf(tag) === IMAGE_PIXEL_GROUP);
    }
    if (CODE_TAGS.has(tag) && isPublicCode(owner)) {
      if (isShort || isDefinedTerm(word)) return true;
    }
    return isDefinedTerm(word) && this.#termsOfObject().has(word);
  }

  #isOwnProduct(word: string): boolean {
    const names = (tag: number) => this.#source.text(tag).toLowerCase().includes(word);
    return PRODUCTS.has(word) && (names(Tag.Manufacturer) || names(Tag.ManufacturerModelName));
  }

  #termsOfObject(): ReadonlySet<string> {
    if (this.#ownTerms) return this.#ownTerms;
    const terms = new Set<string>();
    this.#source.walk((element) => {
      if (element.vr === 'CS') for (const term of element.latin1.toLowerCase().split(/[^a-z]+/)) terms.add(term);
    });
    this.#ownTerms = terms;
    return terms;
  }
}
