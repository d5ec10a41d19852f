import type { ByteSource } from '../../dicom/byte-source.ts';
import { isNative } from '../../dicom/transfer-syntax.ts';
import { transcodeOnly } from '../../engine/transcode-only.ts';
import { checksumOf } from '../checksum.ts';
import type { DownloadTarget } from './download-target.ts';
import { contentOf, type ListedInstance, type TranscodedCopy } from './transcoded-copies.ts';

export interface CopyOptions<Staged> {
  /** The UID of a lossless syntax. Default: each file's own. */
  readonly syntax: string | undefined;
  /** Stages a released file in the folder. Rejects unless it has this checksum. */
  fetch(path: string, sha256: string): Promise<Staged>;
  /** Called for an instance that stays as it was released, with the name of a note or a reason. */
  onKept(path: string, cause: string): void;
}

/** Why an image is not in the syntax that was asked for, by the note that says so. */
export const KEEPING_CAUSES: Readonly<Record<string, string>> = {
  'lossy-stream-kept': 'the image is lossy, and would only grow',
  'format-not-supported-by-target': 'that syntax cannot hold its samples',
  'encoder-failed': 'the encoder failed',
  undecodable: 'its pixels cannot be decoded',
  'stream-not-inspected': 'it is video, or in a syntax that is not decoded',
  'embedded-overlay-kept': 'its pixels hold an overlay',
  'no-pixel-data': 'it has no pixels',
};

interface Made<Staged> {
  readonly staged: Staged;
  readonly copy: TranscodedCopy;
}

/** Brings the instances of one series into a folder, as they were released or in another syntax. */
export class SeriesCopier<Staged> {
  /** The folder's files that differ from the release's, by name. */
  readonly copies = new Map<string, TranscodedCopy>();
  readonly #folder: DownloadTarget<Staged>;
  readonly #series: string;
  readonly #options: CopyOptions<Staged>;
  #earlier: Promise<ReadonlyMap<string, TranscodedCopy>> | undefined;
  #lastTranscode: Promise<unknown> = Promise.resolve();

  constructor(folder: DownloadTarget<Staged>, series: string, options: CopyOptions<Staged>) {
    this.#folder = folder;
    this.#series = series;
    this.#options = options;
  }

  /** How many bytes the copies have more than the released files. */
  get growth(): number {
    return [...this.copies.values()].reduce((sum, copy) => sum + copy.bytes - copy.transcodedFrom.bytes, 0);
  }

  /** Whether it wrote the file. If it rejects, the file is as it was. */
  async bring(instance: ListedInstance): Promise<boolean> {
    const folder = this.#folder;
    const path = `${this.#series}/${instance.file}`;
    const syntax = this.#syntaxFor(instance);
    const present = await folder.hashOf(path);
    const earlier = present && (await this.#earlierCopies()).get(present);
    const isAsReleased = present === instance.sha256;
    if (present && (earlier || isAsReleased)) folder.recognize(present);
    if (earlier && earlier.transcodedFrom.sha256 === instance.sha256) {
      this.copies.set(instance.file, earlier);
      if (earlier.transferSyntaxUid === syntax) return false;
    }

    const fetched = isAsReleased ? undefined : await this.#options.fetch(path, instance.sha256);
    let made: Made<Staged> | undefined;
    try {
      if (syntax) {
        const transcode = (source: ByteSource) => this.#transcode(source, instance, syntax);
        made = await this.#inTurn(() =>
          fetched ? folder.readStaged(fetched, transcode) : folder.read(path, transcode),
        );
      }
      const staged = made?.staged ?? fetched;
      if (!staged) return false;
      if (made) folder.noteCopy(this.#series, made.copy);
      await folder.commit(staged);
    } finally {
      for (const staged of [fetched, made?.staged]) if (staged) await folder.discard(staged);
    }
    if (made) this.copies.set(instance.file, made.copy);
    else this.copies.delete(instance.file);
    return true;
  }

  /** Undefined where there is nothing to change. Only a plain syntax applies to an object without pixels. */
  #syntaxFor({ transferSyntaxUid, rows }: ListedInstance): string | undefined {
    const { syntax } = this.#options;
    return syntax && syntax !== transferSyntaxUid && (rows !== undefined || isNative(syntax)) ? syntax : undefined;
  }

  #earlierCopies(): Promise<ReadonlyMap<string, TranscodedCopy>> {
    this.#earlier ??= this.#folder
      .copiesIn(this.#series)
      .then((copies) => new Map(copies.map((copy) => [copy.sha256, copy])));
    return this.#earlier;
  }

  /** Files are fetched side by side, but only one is decoded at a time, which bounds the memory. */
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#lastTranscode.then(work);
    this.#lastTranscode = result.catch(() => {});
    return result;
  }

  async #transcode(source: ByteSource, instance: ListedInstance, syntax: string): Promise<Made<Staged> | undefined> {
    const folder = this.#folder;
    const { file } = instance;
    const path = `${this.#series}/${file}`;
    const result = await transcodeOnly(source, { transferSyntax: syntax, verify: true }, folder, path);
    if (result.status !== 'transcoded') {
      this.#options.onKept(path, result.reason);
      return undefined;
    }
    const { staged, image, notes } = result;
    if (image.transferSyntax !== syntax) {
      await folder.discard(staged);
      this.#options.onKept(path, Object.keys(KEEPING_CAUSES).find((cause) => notes.includes(cause)) ?? 'no-pixel-data');
      return undefined;
    }
    const content = await folder.readStaged(staged, async (made) => ({
      bytes: made.size,
      sha256: await checksumOf(made),
    }));
    return { staged, copy: { file, transferSyntaxUid: syntax, ...content, transcodedFrom: contentOf(instance) } };
  }
}
