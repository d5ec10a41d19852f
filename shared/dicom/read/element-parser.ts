import { Dataset, Element } from '../dataset.ts';
import { ITEM, ITEM_END, SEQUENCE_END, UNDEFINED_LENGTH } from '../delimiters.ts';
import { impliedVr, isPrivate, lookUp, Tag } from '../dictionary.ts';
import { DicomError, describeTagAt, formatCount, overrun } from '../errors.ts';
import { type DatasetEncoding, EXPLICIT, IMPLICIT } from '../transfer-syntax.ts';
import { LONG_LENGTH_VRS, swapWords, type Vr, vrAt, wordSize } from '../vr.ts';
import { countAhead } from './count-ahead.ts';
import type { Leniency } from './leniency.ts';
import { LIMITS } from './limits.ts';
import type { UsOrSsElement } from './signed-values.ts';

const { PixelData: PIXEL_DATA } = Tag;
const LARGE_COUNT = 120_000;
/** A source of this size could hold more elements than the limit allows, so its elements are counted first. */
const COUNTED_BYTES = 12 * LIMITS.elements;
const NO_LIMIT = Number.POSITIVE_INFINITY;

/** Thrown where an element runs past the window but not past the source. */
export class WindowTooSmall {
  readonly needed: number;

  constructor(needed: number) {
    this.needed = needed;
  }
}

function haveSameValue(a: Element, b: Element | undefined): boolean {
  if (a.tag !== b?.tag || a.bulk || b.bulk || a.items?.length !== b.items?.length) return false;
  if (!a.items) return a.bytes.equals(b.bytes);
  return a.items.every(({ elements }, index) => {
    const others = b.items?.[index]?.elements ?? [];
    return elements.length === others.length && elements.every((element, at) => haveSameValue(element, others[at]));
  });
}

/**
 * Indexes elements over a window of the source's bytes. Positions are relative to the window.
 * The last header read is left in `tag`, `statedVr` and `length`, which spares an object per element.
 */
export class ElementParser {
  readonly leniencies = new Set<Leniency>();
  /** The elements whose sign `resolveUsOrSs` decides, once the data set is read. */
  readonly usOrSs: UsOrSsElement[] = [];
  /** The tags that stood twice in one data set or item, with different values. */
  readonly conflictingTags = new Set<number>();
  window: Buffer = Buffer.alloc(0);
  /** Where the window starts in the source. */
  base = 0;
  position = 0;
  tag = 0;
  statedVr: Vr | undefined;
  length = 0;
  /** Elements and items read so far. */
  count = 0;
  readonly #sourceSize: number;
  /** In the source, as the window may have moved on since. */
  #headerStart: number | undefined;
  /**
   * One shared stack for the elements of all open items and sequences. An array for each, grown by `push`, would
   * reserve room for 17 values, which over many small items is most of a header's memory.
   */
  readonly #openElements: Element[] = [];
  readonly #openItems: Dataset[] = [];
  #elementCount = 0;
  #itemCount = 0;

  constructor(sourceSize: number) {
    this.#sourceSize = sourceSize;
  }

  /** `limit` is the end of the nearest enclosing item or sequence that has a length. */
  readHeader(encoding: DatasetEncoding, limit = NO_LIMIT): void {
    const at = this.position;
    const { littleEndian } = encoding;
    this.#requireHeader(at, 8, limit);
    if (this.count === LARGE_COUNT) this.#countRest(encoding);
    const group = this.#uint16(at, littleEndian);
    this.#headerStart = this.base + at;
    this.tag = group * 0x10000 + this.#uint16(at + 2, littleEndian);
    const expectsVr = encoding.explicit && group !== 0xfffe;
    const vr = expectsVr ? vrAt(this.window, at + 4) : undefined;
    this.statedVr = vr;
    this.position = at + 8;
    if (!vr) {
      if (expectsVr) this.leniencies.add('wrong-vr-encoding');
      this.length = this.#uint32(at + 4, littleEndian);
    } else if (LONG_LENGTH_VRS.has(vr)) {
      this.#requireHeader(at, 12, limit);
      this.length = this.#uint32(at + 8, littleEndian);
      this.position = at + 12;
    } else this.length = this.#uint16(at + 6, littleEndian);
    this.countOne();
  }

  countOne(): void {
    this.#checkCount(++this.count);
  }

  #countRest(encoding: DatasetEncoding): void {
    const { count, isCut } = countAhead(this.window, this.position, encoding);
    this.#checkCount(this.count + count);
    const { length } = this.window;
    if (isCut && length < COUNTED_BYTES && this.base + length < this.#sourceSize) throw new WindowTooSmall(length + 1);
  }

  #checkCount(count: number): void {
    if (count > LIMITS.elements) {
      throw new DicomError('limit-exceeded', `The object has over ${formatCount(LIMITS.elements)} elements`);
    }
  }

  /** The VR of the last header: as stated, or from the dictionary where that is UN or missing. */
  resolveVr(): Vr {
    if (this.statedVr && this.statedVr !== 'UN') return this.statedVr;
    const vr = impliedVr(this.tag);
    return this.length === UNDEFINED_LENGTH || this.length % wordSize(vr) === 0 || vr === 'OW' ? vr : 'UN';
  }

  /** Reads the value that follows the last header. */
  readValue(owner: Dataset, encoding: DatasetEncoding, depth = 0, limit = NO_LIMIT): Element {
    const { tag, length, statedVr, position: start } = this;
    if (tag >= 0xfffe0000) throw this.#malformed('stands where an element should be');
    const vr = this.resolveVr();
    // PS3.5 6.2.2: what is sent as UN is implicit VR little endian inside.
    const inner = statedVr === 'UN' ? IMPLICIT : encoding;
    if (length === UNDEFINED_LENGTH) {
      if (tag === PIXEL_DATA) return this.#readNestedFragments(limit);
      if (statedVr && statedVr !== 'SQ') this.leniencies.add('sequence-without-sq');
      return this.#readSequence(tag, owner, inner, depth, limit, true);
    }
    this.#requireValue(limit);
    const sequence =
      vr === 'SQ' || vr === 'UN' || vr === 'OB' ? this.#readIfSequence(vr, owner, inner, depth) : undefined;
    if (sequence) return sequence;
    this.position = start + length;
    if (length & 1) this.leniencies.add('odd-length');
    const element =
      inner.littleEndian || wordSize(vr) === 1
        ? new Element(tag, vr === 'SQ' ? 'UN' : vr, this.window, start, length)
        : new Element(tag, vr, swapWords(Buffer.from(this.window.subarray(start, start + length)), wordSize(vr)));
    if (vr === 'US' && statedVr !== vr && lookUp(tag)?.vrs.includes('SS')) this.usOrSs.push({ element, owner });
    return element;
  }

  /** Whether the last header, of defined length, opens a sequence or may do so. */
  mayBeSequence(vr: Vr): boolean {
    if (vr === 'SQ') return true;
    if (isPrivate(this.tag) || (lookUp(this.tag)?.vrs[0] ?? 'SQ') !== 'SQ') return false;
    return this.length >= 8 && this.window.readUInt32LE(this.position) === 0xe000fffe;
  }

  /** Puts elements in tag order. Of a repeated tag the last stays, as in other toolkits. */
  sort(dataset: Dataset): void {
    const { elements } = dataset;
    let ordered = true;
    for (let i = 1; i < elements.length && ordered; i++) {
      ordered = (elements[i - 1] as Element).tag < (elements[i] as Element).tag;
    }
    if (ordered) return;
    elements.sort((a, b) => a.tag - b.tag);
    dataset.elements = elements.filter((element, index) => {
      const next = elements[index + 1];
      if (element.tag !== next?.tag) return true;
      if (!element.isEmpty && !haveSameValue(element, next)) this.conflictingTags.add(element.tag);
      return false;
    });
    this.leniencies.add(dataset.elements.length < elements.length ? 'repeated-element' : 'unsorted-elements');
  }

  #readIfSequence(vr: Vr, owner: Dataset, encoding: DatasetEncoding, depth: number): Element | undefined {
    if (!this.mayBeSequence(vr)) return undefined;
    const { tag, statedVr } = this;
    const end = this.position + this.length;
    try {
      const sequence = this.#readSequence(tag, owner, encoding, depth, end, false);
      if (vr !== 'SQ' || statedVr === 'UN') this.leniencies.add('sequence-without-sq');
      return sequence;
    } catch (error) {
      // An unknown or private value can stay opaque: it is removed whole, so nothing in it is released.
      if (lookUp(tag) || !(error instanceof DicomError) || error.fault === 'limit-exceeded') throw error;
      this.leniencies.add('unreadable-private-sequence');
      return undefined;
    }
  }

  #readSequence(
    tag: number,
    owner: Dataset,
    encoding: DatasetEncoding,
    depth: number,
    limit: number,
    delimited: boolean,
  ) {
    if (depth >= LIMITS.nesting) {
      throw new DicomError('limit-exceeded', `${this.#place()} is nested over ${LIMITS.nesting} sequences deep`);
    }
    const first = this.#itemCount;
    let end = first;
    while (delimited || this.position < limit) {
      this.readHeader(encoding, limit);
      if (this.tag === SEQUENCE_END && (delimited || this.#isRedundantDelimiter(limit))) break;
      if (this.tag !== ITEM) throw this.#malformed('stands where an item should be');
      this.#openItems[end++] = this.#readItem(owner, encoding, depth + 1, limit);
      this.#itemCount = end;
    }
    this.#itemCount = first;
    return Element.sequence(tag, this.#openItems.slice(first, end), delimited);
  }

  #readItem(owner: Dataset, outer: DatasetEncoding, depth: number, outerLimit: number): Dataset {
    const item = new Dataset(owner);
    item.delimited = this.length === UNDEFINED_LENGTH;
    if (!item.delimited) this.#requireValue(outerLimit);
    const limit = item.delimited ? outerLimit : this.position + this.length;
    const encoding = this.#itemEncoding(outer, limit);
    const first = this.#elementCount;
    let end = first;
    while (item.delimited || this.position < limit) {
      this.readHeader(encoding, limit);
      if (this.tag === ITEM_END && (item.delimited || this.#isRedundantDelimiter(limit))) break;
      this.#openElements[end++] = this.readValue(item, encoding, depth, limit);
      this.#elementCount = end;
    }
    this.#elementCount = first;
    item.elements = this.#openElements.slice(first, end);
    this.sort(item);
    return item;
  }

  /** Archives relabel explicit sequences as UN without recoding them. */
  #itemEncoding(outer: DatasetEncoding, limit: number): DatasetEncoding {
    const at = this.position;
    if (outer.explicit || at + 8 > limit) return outer;
    this.#requireHeader(at, 8, limit);
    const vr = vrAt(this.window, at + 4);
    const tag = this.#uint16(at, true) * 0x10000 + this.#uint16(at + 2, true);
    if (!vr || vr !== impliedVr(tag) || this.#spellsLength(at, limit)) return outer;
    this.leniencies.add('wrong-vr-encoding');
    return EXPLICIT;
  }

  /** Whether the letters of a VR, in the header at `at`, are by chance a length in implicit VR. */
  #spellsLength(at: number, limit: number): boolean {
    const length = this.#uint32(at + 4, true);
    if (length & 1 || length > 0xffff || at + 8 + length > limit) return false;
    // In explicit VR the value would be empty, and the next header would follow at once.
    this.#requireHeader(at + 8, 8, limit);
    return this.#uint16(at + 8, true) !== 0xfffe && !vrAt(this.window, at + 12);
  }

  #isRedundantDelimiter(limit: number): boolean {
    if (this.position === limit) this.leniencies.add('redundant-delimiter');
    return this.position === limit;
  }

  /** The compressed pixels of an icon stay as opaque bytes, up to their delimiter. */
  #readNestedFragments(limit: number): Element {
    const start = this.position;
    for (this.readHeader(EXPLICIT, limit); this.tag !== SEQUENCE_END; this.readHeader(EXPLICIT, limit)) {
      if (this.tag !== ITEM) throw this.#malformed('stands where a fragment should be');
      this.#requireValue(limit);
      this.position += this.length;
    }
    const element = new Element(PIXEL_DATA, 'OB', this.window, start, this.position - 8 - start);
    element.delimited = true;
    return element;
  }

  #requireHeader(at: number, size: number, limit: number): void {
    if (at + size <= limit && at + size <= this.window.length) return;
    if (at + size > limit) throw this.#malformed('is followed by a part of a header, or lacks its delimiter');
    if (this.base + at + size <= this.#sourceSize) throw new WindowTooSmall(at + size);
    const where = this.#headerStart === undefined ? 'within its first element' : `after ${this.#place()}`;
    throw new DicomError('truncated', `The file ends at byte ${formatCount(this.#sourceSize)}, ${where}`);
  }

  #requireValue(limit: number): void {
    const end = this.position + this.length;
    if (end <= limit && end <= this.window.length) return;
    const offset = this.#headerStart ?? 0;
    if (end > limit) throw overrun('malformed', this.tag, offset, this.length, limit - this.position);
    if (this.base + end <= this.#sourceSize) throw new WindowTooSmall(end);
    throw overrun('truncated', this.tag, offset, this.length, this.#sourceSize - this.base - this.position);
  }

  #place(): string {
    return describeTagAt(this.tag, this.#headerStart ?? 0);
  }

  #malformed(problem: string): DicomError {
    return new DicomError('malformed', `${this.#place()} ${problem}`);
  }

  #uint16(at: number, littleEndian: boolean): number {
    const first = this.window[at] as number;
    const second = this.window[at + 1] as number;
    return littleEndian ? first | (second << 8) : (first << 8) | second;
  }

  #uint32(at: number, littleEndian: boolean): number {
    const first = this.#uint16(at, littleEndian);
    const second = this.#uint16(at + 2, littleEndian);
    return littleEndian ? first + second * 0x10000 : first * 0x10000 + second;
  }
}
