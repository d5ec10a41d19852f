import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { buffersOf } from '../../dicom/byte-source.ts';
import { type Attributes, type Dataset, Element } from '../../dicom/dataset.ts';
import type { PixelStream } from '../../dicom/dicom-object.ts';
import { describeTag, groupOf, impliedVr, isPrivate, PIXEL_TAGS, Tag } from '../../dicom/dictionary.ts';
import { type CappedBlock, checkBlock, MAX_VALUE_BYTES, spreadOverBlock } from '../../dicom/private-block.ts';
import { BINARY_VRS, type Vr, wordSize } from '../../dicom/vr.ts';
import { writeDicom } from '../../dicom/write/write-dicom.ts';
import { ScratchFile, writeWhole } from '../../io/temporary-files.ts';
import { headerFrom } from '../../pixels/creation/new-instance.ts';
import { bytesOf } from '../../pixels/frames/frame.ts';
import { targetSyntax } from '../../pixels/transcode/targets.ts';

/** The header and transfer syntax of a new object. */
export interface ObjectOptions {
  /** A header to start from. The new object gets another SOP Instance UID. */
  readonly template?: Dataset | undefined;
  /** Set over the template's. */
  readonly attributes?: Attributes | undefined;
  /** A lossless syntax by name or UID; by default `explicit`. */
  readonly transferSyntax?: string | undefined;
}

/**
 * Builds an object that need not fit in memory. Calls take effect in order. The first failure, the file system's
 * included, ends the writer: later calls reject with the same error, and no file is left.
 * @throws {RangeError} If the transfer syntax is unknown or `keep`, or `path` is a folder or lies in none.
 * @throws {TypeError} If `attributes` has an unknown keyword.
 * @example
 * ```ts
 * import { ObjectWriter, openDicom, readPrivateBlock } from 'dicom-airlock';
 *
 * const block = { group: 0x0099, creator: 'K-SPACE', maxElementBytes: 2 ** 20 };
 * const writer = new ObjectWriter('raw.dcm', { attributes: { SOPClassUID: '1.2.840.10008.5.1.4.1.1.66' } });
 * await writer.appendPrivate(block, new Float32Array(1000));
 * await writer.finish();
 *
 * const file = await openDicom('raw.dcm');
 * for await (const piece of readPrivateBlock(file.dataset, block)) console.log(piece.length);
 * file.close();
 * ```
 */
export class ObjectWriter {
  /** Can be changed until `finish`. */
  readonly dataset: Dataset;
  readonly transferSyntax: string;
  readonly #path: string;
  readonly #files = new Map<string, { file: ScratchFile; attach: (file: ScratchFile) => void }>();
  readonly #stop = new AbortController();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(path: string, { template, attributes, transferSyntax = 'explicit' }: ObjectOptions) {
    const syntax = targetSyntax(transferSyntax);
    if (!syntax) throw new RangeError('A new object has no transfer syntax to keep: name one');
    this.transferSyntax = syntax;
    this.dataset = headerFrom(template, attributes);
    this.#path = resolve(path);
    const isFolder = (name: string) => statSync(name, { throwIfNoEntry: false })?.isDirectory();
    if (!isFolder(dirname(this.#path))) throw new RangeError("The output's folder does not exist");
    if (isFolder(this.#path)) throw new RangeError('The output is a folder: name a file');
  }

  /**
   * Adds to a binary element at the top level. The first chunk replaces any value that the template had.
   * @throws {RangeError} If the tag is pixel data or not binary, or the value would pass 4 GiB.
   */
  append(tag: number, chunk: ArrayBufferView, vr: Vr = isPrivate(tag) ? 'OB' : impliedVr(tag)): Promise<void> {
    return this.step(() => {
      const name = describeTag(tag);
      if (PIXEL_TAGS.includes(tag)) throw new RangeError(`${name} is written by frame or by region`);
      if (!BINARY_VRS.has(vr) || groupOf(tag) < 8) throw new RangeError(`${name} is not a binary attribute`);
      const file = this.scratch(name, (value) => {
        if (value.size % wordSize(vr)) throw new RangeError(`${name} ends within a word of its VR, ${vr}`);
        if (isPrivate(tag) && !this.dataset.privateCreator(tag)) throw new RangeError(`${name} has no private creator`);
        this.dataset.put(Element.bulk(tag, vr, value));
        if (tag === Tag.EncapsulatedDocument) this.dataset.set(Tag.EncapsulatedDocumentLength, value.size);
      });
      if (file.size + chunk.byteLength > MAX_VALUE_BYTES) {
        throw new RangeError(`${name} would be over 4 GiB: spread the data over a private block`);
      }
      file.write(bytesOf(chunk));
    });
  }

  /**
   * Adds to data that is spread over the elements of a private block. `readPrivateBlock` reads it back.
   * @throws {RangeError} If the group, creator or `maxElementBytes` is invalid, or the data needs over 255 elements.
   */
  appendPrivate(block: CappedBlock, chunk: ArrayBufferView): Promise<void> {
    return this.step(() => {
      const file = this.scratch(`${block.group} ${block.creator}`, (data) =>
        spreadOverBlock(this.dataset, block, data),
      );
      checkBlock(block, file.size + chunk.byteLength);
      file.write(bytesOf(chunk));
    });
  }

  /**
   * Writes the file, which appears whole and replaces any at its path.
   * @throws {RangeError} If the object has no SOP Class UID, an appended value ends within a word or has no private
   *   creator, or an image lacks pixels.
   */
  finish(): Promise<void> {
    return this.step(async () => {
      const { dataset, transferSyntax } = this;
      if (!dataset.text(Tag.SOPClassUID)) throw new RangeError('The object needs a SOPClassUID');
      for (const { file, attach } of this.#files.values()) attach(file);
      const chunks = buffersOf(writeDicom({ dataset, transferSyntax, pixels: this.pixels() }));
      const { signal } = this.#stop;
      await writeWhole(this.#path, (output) => pipeline(chunks, output, { signal }), { isHidden: true });
      this.#end(new Error('The writer has finished'));
    });
  }

  /** Stops, and leaves no file. Does nothing once the writer has ended, so it suits a `finally`. Does not throw. */
  async abort(): Promise<void> {
    this.#stop.abort(new Error('The writer was aborted'));
    await this.#queue;
    this.#end(undefined);
  }

  protected pixels(): PixelStream | undefined {
    return undefined;
  }

  protected scratch(name: string, attach: (file: ScratchFile) => void = () => {}): ScratchFile {
    const entry = this.#files.get(name) ?? { file: new ScratchFile(dirname(this.#path)), attach };
    this.#files.set(name, entry);
    return entry.file;
  }

  protected step(work: () => void | Promise<void>): Promise<void> {
    const done = this.#queue.then(() => {
      this.#stop.signal.throwIfAborted();
      return work();
    });
    this.#queue = done.catch((error) => this.#end(error));
    return done;
  }

  #end(reason: unknown): void {
    this.#stop.abort(reason);
    for (const { file } of this.#files.values()) file.close();
  }
}
