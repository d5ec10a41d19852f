import { type CharacterSet, characterSetFor, DEFAULT_CHARACTER_SET, UTF_8_TERM } from './character-sets/character-set.ts';
import { describeTag, impliedVr, isKeyword, isPrivate, type Keyword, Tag } from './dictionary.ts';
import { Element } from './element.ts';
import { decodeNumbers, decodeStrings, decodeText, encodeValues, type Scalar } from './values.ts';
import { LOCALISED_VRS, type Vr } from './vr.ts';

export type Value = Scalar | readonly Scalar[] | Uint8Array | readonly Dataset[];
/** Attributes by keyword, with nested objects as the items of a sequence. */
export type Attributes = { [K in Keyword]?: Value | readonly Attributes[] };

const SPECIFIC_CHARACTER_SET = Tag.SpecificCharacterSet;

/** A data set or sequence item. */
export class Dataset {
  /** In ascending tag order, without repeats. */
  elements: Element[] = [];
  /** The data set that holds this item, and lends it its character set. */
  parent: Dataset | undefined;
  /** An item ended by a delimiter rather than a length. */
  delimited = false;

  constructor(parent?: Dataset) {
    this.parent = parent;
  }

  static from(attributes: Attributes): Dataset {
    return new Dataset().assign(attributes);
  }

  get characterSet(): CharacterSet {
    const own = this.get(SPECIFIC_CHARACTER_SET);
    return own ? characterSetFor(own.latin1) : (this.parent?.characterSet ?? DEFAULT_CHARACTER_SET);
  }

  get(tag: number): Element | undefined {
    const element = this.elements[this.#indexOf(tag)];
    return element?.tag === tag ? element : undefined;
  }

  has(tag: number): boolean {
    return this.get(tag) !== undefined;
  }

  /** The whole value, backslashes included; empty where the attribute is absent. */
  text(tag: number): string {
    const element = this.get(tag);
    return element ? decodeText(element, this) : '';
  }

  strings(tag: number): string[] {
    const element = this.get(tag);
    return element ? decodeStrings(element, this) : [];
  }

  /** The first value; undefined where the attribute is absent or empty. */
  string(tag: number): string | undefined {
    return this.strings(tag)[0] || undefined;
  }

  numbers(tag: number): number[] {
    const element = this.get(tag);
    return element ? decodeNumbers(element) : [];
  }

  /** The first value; undefined where it is absent or not a finite number. */
  number(tag: number): number | undefined {
    const [first] = this.numbers(tag);
    return Number.isFinite(first) ? first : undefined;
  }

  items(tag: number): readonly Dataset[] {
    return this.get(tag)?.items ?? [];
  }

  /** The creator that reserves the block of a private element, PS3.5 7.8.1. */
  privateCreator(tag: number): string | undefined {
    const block = (tag & 0xff00) >>> 8;
    return isPrivate(tag) && block >= 0x10
      ? this.text(((tag & 0xffff0000) | block) >>> 0).trim() || undefined
      : undefined;
  }

  put(element: Element): this {
    for (const item of element.items ?? []) item.parent = this;
    const index = this.#indexOf(element.tag);
    this.elements.splice(index, this.elements[index]?.tag === element.tag ? 1 : 0, element);
    return this;
  }

  /** Text that the character set cannot hold turns the whole data set into UTF-8. */
  set(tag: number, value: Value, vr: Vr = this.#impliedVr(tag)): this {
    if (value instanceof Uint8Array) {
      return this.put(new Element(tag, vr, Buffer.from(value.buffer, value.byteOffset, value.byteLength)));
    }
    if (vr === 'SQ') return this.put(Element.sequence(tag, value as readonly Dataset[]));
    const values = (typeof value === 'object' ? value : [value]) as readonly Scalar[];
    const bytes = encodeValues(vr, values, this.characterSet);
    if (bytes) return this.put(new Element(tag, vr, bytes));
    // An item that its parent does not hold yet is out of the root's reach.
    if (this.parent && !this.#isAttached()) {
      this.#convertToUtf8();
      this.set(SPECIFIC_CHARACTER_SET, UTF_8_TERM);
    } else this.#root().#convertToUtf8();
    return this.set(tag, value, vr);
  }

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

  delete(tag: number): boolean {
    const index = this.#indexOf(tag);
    return this.elements[index]?.tag === tag && this.elements.splice(index, 1).length > 0;
  }

  /** A copy that can be changed at any depth. Values are shared, as they are never changed in place. */
  clone(parent = this.parent): Dataset {
    const copy = new Dataset(parent);
    copy.delimited = this.delimited;
    copy.elements = this.elements.map((element) => {
      const items = element.items?.map((item) => item.clone(copy));
      return items ? Element.sequence(element.tag, items, element.delimited) : element;
    });
    return copy;
  }

  /** Visits each element at every depth, a sequence before its content. */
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
