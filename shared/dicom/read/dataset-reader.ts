import { BufferSource, ByteRange, type ByteSource } from '../byte-source.ts';
import { Dataset, Element } from '../dataset.ts';
import { ITEM_END, SEQUENCE_END, UNDEFINED_LENGTH } from '../delimiters.ts';
import type { PixelData } from '../dicom-object.ts';
import { PIXEL_TAGS, Tag } from '../dictionary.ts';
import { DicomError, describeTagAt, formatCount, overrun } from '../errors.ts';
import type { DatasetEncoding } from '../transfer-syntax.ts';
import { BINARY_VRS, type Vr, wordSize } from '../vr.ts';
import { ElementParser, WindowTooSmall } from './element-parser.ts';
import { readFragments } from './fragment-reader.ts';
import type { Leniency } from './leniency.ts';
import { LIMITS } from './limits.ts';
import { resolveUsOrSs } from './signed-values.ts';
import { areStray, MOST_STRAY_BYTES } from './stray-bytes.ts';

const WINDOW_BYTES = 64 * 1024;
/** A top-level binary value of this size stays in the source. */
const BULK_BYTES = 1024 * 1024;
/** The longest header, and the item tag that shows whether its value is a sequence. */
const LOOK_AHEAD = 16;

/** Reads the top level of a data set through a moving window, stepping over pixel data and other bulk values. */
export class DatasetReader {
  pixels: PixelData | undefined;
  readonly #source: ByteSource;
  readonly #parser: ElementParser;
  #headerBytes = 0;

  constructor(source: ByteSource, offset: number) {
    this.#source = source;
    this.#parser = new ElementParser(source.size);
    if (source instanceof BufferSource) this.#parser.window = source.bytes;
    this.#parser.position = offset;
  }

  get offset(): number {
    return this.#parser.base + this.#parser.position;
  }

  get leniencies(): ReadonlySet<Leniency> {
    return this.#parser.leniencies;
  }

  get conflictingTags(): ReadonlySet<number> {
    return this.#parser.conflictingTags;
  }

  /** Reads to the end of the source, or up to the first element for whose first four bytes `stopsAt` holds. */
  async read(encoding: DatasetEncoding, stopsAt?: (bytes: Buffer, at: number) => boolean): Promise<Dataset> {
    const parser = this.#parser;
    const { size } = this.#source;
    const dataset = new Dataset();
    while (this.offset < size) {
      const start = this.offset;
      if (parser.position + Math.min(LOOK_AHEAD, size - start) > parser.window.length) await this.#load(start, 0);
      if (stopsAt && size - start >= 4 && stopsAt(parser.window, parser.position)) break;
      const { count } = parser;
      try {
        if (parser.window[parser.position] === 0 && (await this.#onlyZerosRemain())) break;
        parser.readHeader(encoding);
        if (PIXEL_TAGS.includes(parser.tag) && parser.length > 0) await this.#readPixels(start);
        else if (parser.tag === SEQUENCE_END || parser.tag === ITEM_END) parser.leniencies.add('redundant-delimiter');
        else dataset.elements.push(this.#readElement(dataset, encoding, start));
      } catch (error) {
        const isNoElement = error instanceof DicomError && error.fault !== 'limit-exceeded';
        if (isNoElement && (await this.#dropStrayBytes(start, dataset, encoding))) break;
        if (!(error instanceof WindowTooSmall)) throw error;
        parser.count = count;
        const needed = parser.base + error.needed - start;
        this.#checkHeaderSize(needed);
        await this.#load(start, Math.max(needed, Math.min(4 * needed, LIMITS.headerBytes)));
      }
    }
    parser.sort(dataset);
    resolveUsOrSs(parser.usOrSs, this.pixels?.kind === 'native' && this.pixels.tag !== Tag.PixelData);
    if (this.pixels && dataset.elements.some((element) => PIXEL_TAGS.includes(element.tag))) {
      dataset.elements = dataset.elements.filter((element) => !PIXEL_TAGS.includes(element.tag));
    }
    return dataset;
  }

  #readElement(dataset: Dataset, encoding: DatasetEncoding, start: number): Element {
    const parser = this.#parser;
    if (parser.length >= BULK_BYTES && parser.length !== UNDEFINED_LENGTH) {
      const vr = parser.resolveVr();
      const needsSwap = !encoding.littleEndian && wordSize(vr) > 1;
      this.#requireValue(start);
      if (BINARY_VRS.has(vr) && !needsSwap && !parser.mayBeSequence(vr)) {
        return Element.bulk(parser.tag, vr, this.#skipValue());
      }
      this.#checkHeaderSize(parser.length);
    }
    if (dataset.elements.length >= LIMITS.topLevelElements) {
      throw new DicomError('limit-exceeded', `The top level has over ${formatCount(LIMITS.topLevelElements)} elements`);
    }
    const element = parser.readValue(dataset, encoding);
    this.#headerBytes += this.offset - start;
    this.#checkHeaderSize(0);
    return element;
  }

  async #readPixels(start: number): Promise<void> {
    const parser = this.#parser;
    const { tag } = parser;
    if (this.pixels)
      throw new DicomError('malformed', `${describeTagAt(tag, start)} is the second pixel data of the object`);
    if (parser.length === UNDEFINED_LENGTH) {
      const { pixels, end } = await readFragments(this.#source, this.offset, () => parser.countOne());
      this.pixels = pixels;
      parser.position = end - parser.base;
      return;
    }
    this.#requireValue(start);
    const vr: Vr = parser.resolveVr();
    this.pixels = { kind: 'native', tag, vr: BINARY_VRS.has(vr) ? vr : 'OW', bytes: this.#skipValue() };
  }

  #requireValue(start: number): void {
    const { tag, length } = this.#parser;
    const left = this.#source.size - this.offset;
    if (length > left) throw overrun('truncated', tag, start, length, left);
  }

  #skipValue(): ByteRange {
    const value = new ByteRange(this.#source, this.offset, this.#parser.length);
    this.#parser.position += value.size;
    return value;
  }

  #checkHeaderSize(more: number): void {
    if (this.#headerBytes + more <= LIMITS.headerBytes) return;
    throw new DicomError('limit-exceeded', `The header is larger than ${formatCount(LIMITS.headerBytes)} bytes`);
  }

  /** Whether the source ends, from `start`, in a few bytes that are no part of the object. */
  async #dropStrayBytes(start: number, dataset: Dataset, { littleEndian }: DatasetEncoding): Promise<boolean> {
    const { size } = this.#source;
    if (size - start > MOST_STRAY_BYTES) return false;
    const tail = await this.#source.read(start, size - start);
    if (!areStray(tail, { dataset, hasPixels: this.pixels !== undefined, littleEndian })) return false;
    this.#parser.leniencies.add('stray-bytes');
    this.#parser.position = size - this.#parser.base;
    return true;
  }

  /** Media that are written in blocks pad files with zeros. */
  async #onlyZerosRemain(): Promise<boolean> {
    const { window, position } = this.#parser;
    if (window.subarray(position, position + 8).some(Boolean)) return false;
    // A lone zero that does not even out the file is the first byte of a tag, cut short.
    if (this.#source.size - this.offset === 1 && this.offset % 2 === 0 && !this.pixels) return false;
    for (let at = this.offset; at < this.#source.size; at += BULK_BYTES) {
      const bytes = await this.#source.read(at, Math.min(BULK_BYTES, this.#source.size - at));
      if (!bytes.equals(Buffer.alloc(bytes.length))) {
        throw new DicomError(
          'malformed',
          `Zeros stand where an element should be, at byte ${formatCount(this.offset)}`,
        );
      }
    }
    this.#parser.leniencies.add('trailing-zeros');
    return true;
  }

  async #load(offset: number, atLeast: number): Promise<void> {
    const length = Math.min(Math.max(atLeast, WINDOW_BYTES), this.#source.size - offset);
    this.#parser.window = await this.#source.read(offset, length);
    this.#parser.base = offset;
    this.#parser.position = 0;
  }
}
