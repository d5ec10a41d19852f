import { type ByteSource, type Chunk, wholeOf } from '../byte-source.ts';
import type { Dataset, Element } from '../dataset.ts';
import { ITEM, ITEM_END, SEQUENCE_END, UNDEFINED_LENGTH } from '../delimiters.ts';
import { describeTag, isGroupLength } from '../dictionary.ts';
import { DicomError } from '../errors.ts';
import type { DatasetEncoding } from '../transfer-syntax.ts';
import { LONG_LENGTH_VRS, paddingByte, swapWords, type Vr, wordSize } from '../vr.ts';

/** Below this, a loop beats the call into `Buffer.copy`. */
const SHORT_VALUE = 48;

/** Swaps byte order on reading. Each read must start on a word boundary. */
const swapped = (value: ByteSource, size: number): ByteSource => ({
  size: value.size,
  read: async (offset, length) => swapWords(Buffer.from(await value.read(offset, length)), size),
});

/** Serialises elements, copying each value's bytes as they are. */
export class ElementWriter {
  readonly #encoding: DatasetEncoding;
  #chunks: Chunk[] = [];
  #buffer = Buffer.allocUnsafe(2048);
  #position = 0;

  constructor(encoding: DatasetEncoding) {
    this.#encoding = encoding;
  }

  /** Group lengths are retired (PS3.5 7.2) and wrong after any change, so they are left out. */
  write(element: Element, depth = 0): void {
    if (isGroupLength(element.tag)) return;
    if (element.items) this.#writeSequence(element, element.items, depth);
    else if (element.bulk) {
      if (depth > 0) throw new DicomError('limit-exceeded', `${describeTag(element.tag)} is too large for a sequence`);
      this.writeHeader(element.tag, element.vr, element.length + (element.length % 2));
      const size = this.#encoding.littleEndian ? 1 : wordSize(element.vr);
      this.#chunks = [...this.take(), wholeOf(size > 1 ? swapped(element.bulk, size) : element.bulk)];
      if (element.length % 2) this.#chunks.push(Buffer.alloc(1));
    } else this.#writeValue(element);
  }

  /** Leaves `statedVr` out for the structural tags, and in implicit VR. */
  writeHeader(tag: number, statedVr: Vr | undefined, length: number): void {
    if (length > UNDEFINED_LENGTH) {
      throw new DicomError('limit-exceeded', `${describeTag(tag)} would be over 4 GiB, which its length cannot state`);
    }
    this.#reserve(12);
    this.#uint16(tag >>> 16);
    this.#uint16(tag & 0xffff);
    if (statedVr && this.#encoding.explicit) {
      // PS3.5 6.2.2: a value too long for its VR's 16-bit length goes as UN.
      const vr = length > 0xfffe && !LONG_LENGTH_VRS.has(statedVr) ? 'UN' : statedVr;
      this.#buffer[this.#position++] = vr.charCodeAt(0);
      this.#buffer[this.#position++] = vr.charCodeAt(1);
      const isLong = LONG_LENGTH_VRS.has(vr);
      this.#uint16(isLong ? 0 : length);
      if (!isLong) return;
    }
    this.#position += 4;
    this.#putLength(this.#position, length);
  }

  /** Hands over what was written since the last call. */
  take(): Chunk[] {
    const chunks = this.#chunks;
    if (this.#position > 0) chunks.push(this.#buffer.subarray(0, this.#position));
    this.#buffer = this.#buffer.subarray(this.#position);
    this.#position = 0;
    this.#chunks = [];
    return chunks;
  }

  #writeValue({ tag, vr, buffer, start, length, delimited }: Element): void {
    this.writeHeader(tag, vr, delimited ? UNDEFINED_LENGTH : length + (length & 1));
    this.#reserve(length + 1);
    const target = this.#buffer;
    const at = this.#position;
    if (length < SHORT_VALUE) for (let i = 0; i < length; i++) target[at + i] = buffer[start + i] as number;
    else buffer.copy(target, at, start, start + length);
    const goesAsUn = length > 0xfffe && !LONG_LENGTH_VRS.has(vr);
    if (!this.#encoding.littleEndian && !goesAsUn) swapWords(target.subarray(at, at + length), wordSize(vr));
    this.#position += length;
    if (delimited) this.writeHeader(SEQUENCE_END, undefined, 0);
    else if (length & 1) target[this.#position++] = paddingByte(vr);
  }

  #writeSequence({ tag, delimited }: Element, items: readonly Dataset[], depth: number): void {
    this.writeHeader(tag, 'SQ', UNDEFINED_LENGTH);
    const sequenceStart = this.#position;
    for (const item of items) {
      this.writeHeader(ITEM, undefined, UNDEFINED_LENGTH);
      const itemStart = this.#position;
      for (const element of item.elements) this.write(element, depth + 1);
      this.#close(itemStart, item.delimited, ITEM_END);
    }
    this.#close(sequenceStart, delimited, SEQUENCE_END);
  }

  #close(start: number, delimited: boolean, delimiter: number): void {
    if (delimited) this.writeHeader(delimiter, undefined, 0);
    else this.#putLength(start, this.#position - start);
  }

  /** Writes the four bytes before `valueStart`. */
  #putLength(valueStart: number, length: number): void {
    if (this.#encoding.littleEndian) this.#buffer.writeUInt32LE(length, valueStart - 4);
    else this.#buffer.writeUInt32BE(length, valueStart - 4);
  }

  #uint16(value: number): void {
    const { littleEndian } = this.#encoding;
    this.#buffer[this.#position++] = littleEndian ? value : value >>> 8;
    this.#buffer[this.#position++] = littleEndian ? value >>> 8 : value;
  }

  #reserve(more: number): void {
    if (this.#position + more <= this.#buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.#position + more, this.#buffer.length * 2, 2048));
    this.#buffer.copy(larger, 0, 0, this.#position);
    this.#buffer = larger;
  }
}
