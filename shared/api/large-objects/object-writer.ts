import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { buffersOf } from '../../dicom/byte-source.ts';
import type { Attributes, Dataset } from '../../dicom/dataset.ts';
import type { PixelStream } from '../../dicom/dicom-object.ts';
import { describeTag, groupOf, impliedVr, isPrivate, PIXEL_TAGS, Tag } from '../../dicom/dictionary.ts';
import { Element } from '../../dicom/element.ts';
import { type CappedBlock, checkBlock, MAX_VALUE_BYTES, spreadOverBlock } from '../../dicom/private-block.ts';
import { BINARY_VRS, type Vr, wordSize } from '../../dicom/vr.ts';
import { writeDicom } from '../../dicom/write/write-dicom.ts';
import { headerFrom } from '../../pixels/creation/new-instance.ts';
import { bytesOf } from '../../pixels/frames/frame.ts';
import { targetSyntax } from '../../pixels/transcode/targets.ts';
import { ScratchFile } from '../../local/creation/scratch-file.ts';

export interface ObjectOptions {
  /** A header to start from. The new object gets another SOP Instance UID. */
  readonly template?: Dataset | undefined;
  readonly attributes?: Attributes | undefined;
  /** A lossless syntax by name or UID; by default `explicit`. */
  readonly transferSyntax?: string | undefined;
}

/** Builds an object that need not fit in memory. Calls take effect in order, and the first failure ends the writer. */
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

  /** Adds to a binary element at the top level. The first chunk replaces any value that the template had. */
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

  /** Adds to data that is spread over the elements of a private block. */
  appendPrivate(block: CappedBlock, chunk: ArrayBufferView): Promise<void> {
    return this.step(() => {
      const file = this.scratch(`${block.group} ${block.creator}`, (data) =>
        spreadOverBlock(this.dataset, block, data),
      );
      checkBlock(block, file.size + chunk.byteLength);
      file.write(bytesOf(chunk));
    });
  }

  /** Makes the file appear whole, replacing any at its path. */
  finish(): Promise<void> {
    return this.step(async () => {
      const { dataset, transferSyntax } = this;
      if (!dataset.text(Tag.SOPClassUID)) throw new RangeError('The object needs a SOPClassUID');
      for (const { file, attach } of this.#files.values()) attach(file);
      const chunks = buffersOf(writeDicom({ dataset, transferSyntax, pixels: this.pixels() }));
      const partial = join(dirname(this.#path), `.${randomUUID()}.part`);
      const output = createWriteStream(partial, { fd: openSync(partial, 'wx') });
      try {
        await pipeline(chunks, output, { signal: this.#stop.signal });
        renameSync(partial, this.#path);
      } finally {
        rmSync(partial, { force: true });
      }
      this.#end(new Error('The writer has finished'));
    });
  }

  /** Leaves no file. Does nothing once the writer has ended, so it suits a `finally`. */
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
