// Elements and data sets hold each other, so they share a file.

import type { ByteSource } from './byte-source.ts';
import {
  type CharacterSet,
  characterSetFor,
  DEFAULT_CHARACTER_SET,
  UTF_8_TERM,
} from './character-sets/character-set.ts';
import { describeTag, impliedVr, isKeyword, isPrivate, type Keyword, Tag } from './dictionary.ts';
import { DicomError } from './errors.ts';
import { decodeNumbers, decodeStrings, decodeText, encodeValues, type Scalar } from './values.ts';
import { LOCALISED_VRS, type Vr } from './vr.ts';

export type Value = Scalar | readonly Scalar[] | Uint8Array | readonly Dataset[];
/** Attributes by keyword, with nested objects as the items of a sequence. */
export type Attributes = { [K in Keyword]?: Value | readonly Attributes[] };

const SPECIFIC_CHARACTER_SET = Tag.SpecificCharacterSet;

const NO_BYTES = Buffer.alloc(0);

/** A data element: a view of its source's bytes, always little endian, decoded only when asked. */
export class Element {
  readonly tag: number;
  readonly vr: Vr;
  readonly buffer: Buffer;
  readonly start: number;
  readonly length: number;
  /** The items of a sequence. */
  items: readonly Dataset[] | undefined = undefined;
  /** A large binary value, left in its source. */
  bulk: ByteSource | undefined = undefined;
  /** Ended by a delimiter rather than a length. */
  delimited = false;

  constructor(tag: number, vr: Vr, buffer: Buffer = NO_BYTES, start = 0, length = buffer.length) {
    this.tag = tag;
    this.vr = vr;
    this.buffer = buffer;
    this.start = start;
    this.length = length;
  }

  static sequence(tag: number, items: readonly Dataset[], delimited = false): Element {
    const element = new Element(tag, 'SQ');
    element.items = items;
    element.delimited = delimited;
    return element;
  }

  static bulk(tag: number, vr: Vr, value: ByteSource): Element {
    const element = new Element(tag, vr, NO_BYTES, 0, value.size);
    element.bulk = value;
    return element;
  }

  get bytes(): Buffer {
    if (this.bulk) throw new DicomError('limit-exceeded', `${describeTag(this.tag)} is too large for its attribute`);
    return this.buffer.subarray(this.start, this.start + this.length);
  }

  get isEmpty(): boolean {
    return this.items ? this.items.length === 0 : this.length === 0;
  }

  /** The value with one character per byte, padding included. */
  get latin1(): string {
    return this.bulk
      ? this.bytes.toString('latin1')
      : this.buffer.toString('latin1', this.start, this.start + this.length);
  }
}

/**
 * A data set or sequence item. Values are decoded when they are asked for, and keep their bytes until they are set.
 * Large binary values stay in the source: read them with `readValue`. The constructor makes an empty one, and does not
 * throw.
 * @example
 * ```ts
 * import { Dataset, Tag } from 'dicom-airlock';
 *
 * const dataset = Dataset.from({ Modality: 'CT', PixelSpacing: [0.5, 0.5] });
 * dataset.set(Tag.SeriesDescription, 'Thorax');
 * console.log(dataset.string(Tag.Modality), dataset.numbers(Tag.PixelSpacing));
 * ```
 */
export class Dataset {
  /** In ascending tag order, without repeats. */
  elements: Element[] = [];
  /** The data set that holds this item. An item without a character set of its own inherits it from there. */
  parent: Dataset | undefined;
  /** An item ended by a delimiter rather than a length. */
  delimited = false;

  constructor(parent?: Dataset) {
    this.parent = parent;
  }

  /**
   * A new data set with these attributes.
   * @throws {TypeError} If a keyword is unknown, or a sequence is not given a list.
   * @throws {RangeError} If a number does not fit its binary VR.
   */
  static from(attributes: Attributes): Dataset {
    return new Dataset().assign(attributes);
  }

  /** Its own Specific Character Set, or else the nearest enclosing data set's. */
  get characterSet(): CharacterSet {
    const own = this.get(SPECIFIC_CHARACTER_SET);
    return own ? characterSetFor(own.latin1) : (this.parent?.characterSet ?? DEFAULT_CHARACTER_SET);
  }

  /** The element with this tag, at this level only. Does not throw. */
  get(tag: number): Element | undefined {
    const element = this.elements[this.#indexOf(tag)];
    return element?.tag === tag ? element : undefined;
  }

  /** Whether the attribute is present, even if it is empty. Does not throw. */
  has(tag: number): boolean {
    return this.get(tag) !== undefined;
  }

  /**
   * The whole value, backslashes included; empty where the attribute is absent.
   * @throws {DicomError} If the value is a large one that was left in the source.
   */
  text(tag: number): string {
    const element = this.get(tag);
    return element ? decodeText(element, this) : '';
  }

  /**
   * The values as text, without padding; none where the attribute is absent or empty.
   * @throws {DicomError} If the value is a large one that was left in the source.
   */
  strings(tag: number): string[] {
    const element = this.get(tag);
    return element ? decodeStrings(element, this) : [];
  }

  /**
   * The first value; undefined where the attribute is absent or empty.
   * @throws {DicomError} If the value is a large one that was left in the source.
   */
  string(tag: number): string | undefined {
    return this.strings(tag)[0] || undefined;
  }

  /**
   * The values as numbers, with NaN for text that is not one; none where the attribute is absent or empty.
   * @throws {DicomError} If the value is a large one that was left in the source.
   */
  numbers(tag: number): number[] {
    const element = this.get(tag);
    return element ? decodeNumbers(element) : [];
  }

  /**
   * The first value; undefined where it is absent or not a finite number.
   * @throws {DicomError} If the value is a large one that was left in the source.
   */
  number(tag: number): number | undefined {
    const [first] = this.numbers(tag);
    return Number.isFinite(first) ? first : undefined;
  }

  /** The items of a sequence; none where the attribute is absent or not a sequence. Does not throw. */
  items(tag: number): readonly Dataset[] {
    return this.get(tag)?.items ?? [];
  }

  /**
   * The creator that reserves the block of a private element, PS3.5 7.8.1.
   * @throws {DicomError} If the creator's value is a large one that was left in the source.
   */
  privateCreator(tag: number): string | undefined {
    const block = (tag & 0xff00) >>> 8;
    return isPrivate(tag) && block >= 0x10
      ? this.text(((tag & 0xffff0000) | block) >>> 0).trim() || undefined
      : undefined;
  }

  /** Adds an element, or replaces the one with its tag. Does not throw. */
  put(element: Element): this {
    for (const item of element.items ?? []) item.parent = this;
    const index = this.#indexOf(element.tag);
    this.elements.splice(index, this.elements[index]?.tag === element.tag ? 1 : 0, element);
    return this;
  }

  /**
   * Sets an attribute, by default with the dictionary's VR. Text is not checked against the VR. If the character set
   * cannot hold it, the whole data set is converted to UTF-8.
   * @throws {RangeError} If a number does not fit its binary VR.
   */
  set(tag: number, value: Value, vr: Vr = this.#impliedVr(tag)): this {
    if (value instanceof Uint8Array) {
      return this.put(new Element(tag, vr, Buffer.from(value.buffer, value.byteOffset, value.byteLength)));
    }
    if (vr === 'SQ') return this.put(Element.sequence(tag, value as readonly Dataset[]));
    const values = (typeof value === 'object' ? value : [value]) as readonly Scalar[];
    const bytes = encodeValues(vr, values, this.characterSet);
    if (bytes) return this.put(new Element(tag, vr, bytes));
    // An item that is not yet attached to its parent would be missed when the root is converted.
    if (this.parent && !this.#isAttached()) {
      this.#convertToUtf8();
      this.set(SPECIFIC_CHARACTER_SET, UTF_8_TERM);
    } else this.#root().#convertToUtf8();
    return this.set(tag, value, vr);
  }

  /**
   * Sets several attributes by keyword. Those given as undefined are left as they are.
   * @throws {TypeError} If a keyword is unknown, or a sequence is not given a list.
   * @throws {RangeError} If a number does not fit its binary VR.
   */
  assign(attributes: Attributes): this {
    // First, as the other values are encoded by it.
    const { SpecificCharacterSet: terms, ...others } = attributes;
    if (terms !== undefined) this.set(SPECIFIC_CHARACTER_SET, terms as Value);
    for (const [keyword, value] of Object.entries(others)) {
      if (!isKeyword(keyword)) throw new TypeError(`${keyword} is not a DICOM keyword`);
      const tag = Tag[keyword];
      if (value === undefined) continue;
      if (impliedVr(tag) === 'SQ') this.#assignItems(tag, value);
      else this.set(tag, value as Value);
    }
    return this;
  }

  /** Removes an attribute, and returns whether it was there. Does not throw. */
  delete(tag: number): boolean {
    const index = this.#indexOf(tag);
    return this.elements[index]?.tag === tag && this.elements.splice(index, 1).length > 0;
  }

  /** A copy that can be changed at any depth. Values are shared, as none is changed in place. Does not throw. */
  clone(parent = this.parent): Dataset {
    const copy = new Dataset(parent);
    copy.delimited = this.delimited;
    copy.elements = this.elements.map((element) => {
      const items = element.items?.map((item) => item.clone(copy));
      return items ? Element.sequence(element.tag, items, element.delimited) : element;
    });
    return copy;
  }

  /** Visits each element at every depth, a sequence before its content. Does not throw, unless `visit` does. */
  walk(visit: (element: Element, owner: Dataset) => void): void {
    for (const element of this.elements) {
      visit(element, this);
      if (element.items) for (const item of element.items) item.walk(visit);
    }
  }

  #assignItems(tag: number, value: unknown): void {
    if (!Array.isArray(value)) throw new TypeError(`${describeTag(tag)} takes a list of items`);
    const items = value.map((item) => (item instanceof Dataset ? item : new Dataset()));
    // Attached first, so that their text is encoded in this data set's character set.
    this.put(Element.sequence(tag, items));
    for (const [index, item] of items.entries()) if (item !== value[index]) item.assign(value[index]);
  }

  #impliedVr(tag: number): Vr {
    const vr = impliedVr(tag);
    return vr === 'US' ? impliedVr(tag, this.#hasSignedPixels()) : vr;
  }

  #hasSignedPixels(): boolean {
    const representation = this.number(0x00280103);
    return representation === undefined && this.parent ? this.parent.#hasSignedPixels() : representation === 1;
  }

  #isAttached(): boolean {
    const { parent } = this;
    return !parent || (parent.elements.some((element) => element.items?.includes(this)) && parent.#isAttached());
  }

  #root(): Dataset {
    return this.parent ? this.parent.#root() : this;
  }

  #convertToUtf8(): void {
    const { characterSet } = this;
    for (const element of this.elements) for (const item of element.items ?? []) item.#convertToUtf8();
    this.elements = this.elements.map((element) =>
      LOCALISED_VRS.has(element.vr)
        ? new Element(element.tag, element.vr, Buffer.from(decodeText(element, { characterSet })))
        : element,
    );
    if (!this.parent || this.has(SPECIFIC_CHARACTER_SET)) this.set(SPECIFIC_CHARACTER_SET, UTF_8_TERM);
  }

  #indexOf(tag: number): number {
    let low = 0;
    let high = this.elements.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.elements[middle] as Element).tag < tag) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
