import { DicomError } from '../../dicom/errors.ts';
import { Syntax } from '../../dicom/transfer-syntax.ts';
import { CodecError, undecodable } from '../codecs/codec-error.ts';
import type { Codestream } from '../codestreams/codestream.ts';
import { ybrFullToRgb } from '../colour/ybr.ts';
import type { EncapsulatedFrames } from '../frames/encapsulated-frames.ts';
import { decodedSize, type Frame } from '../frames/frame.ts';
import { describeColour, describeGeometry, markAsLossy } from '../header/pixel-header.ts';
import type { PixelNote } from '../notes.ts';
import { copyStreams } from './copy-streams.ts';
import { encodeFrames } from './encode-frames.ts';
import { canWrite } from './encoders.ts';
import { type TranscodeJob, transcoded } from './transcode-job.ts';

/** A reversible stream under one of these may still have been cut to a rate. */
const MAY_BE_LOSSY = new Set<string>([Syntax.jpegLsNear, Syntax.j2kLossy, Syntax.htj2kLossy]);

const GEOMETRY = ['rows', 'columns', 'samplesPerPixel', 'bitsAllocated'] as const;
const STREAM_FORMAT = ['rows', 'columns', 'components'] as const;
/**
 * The most that is decoded as a check. A JPEG 2000 slide would outlast a function's time limit, so later tiles are
 * checked only by their lengths.
 */
const CHECKED_BYTES = 256 * 1024 * 1024;

/** Decides between coding compressed frames anew and keeping their streams. */
export class EncapsulatedTranscoder<Written> {
  readonly #job: TranscodeJob<Written>;
  readonly #frames: EncapsulatedFrames;
  readonly #first: Codestream;
  readonly #notes: PixelNote[] = [];

  constructor(job: TranscodeJob<Written>, frames: EncapsulatedFrames, first: Codestream) {
    this.#job = job;
    this.#frames = frames;
    this.#first = first;
  }

  async run(): Promise<Written> {
    try {
      return await this.#toTarget();
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      if (this.#streamsAreUnsafe()) {
        const cause = 'The pixel data may hold an overlay or text that only decoding removes';
        throw new DicomError('unsupported-encoding', `${cause}. ${error.message}`);
      }
      this.#job.admitUnchecked(error.message);
      const object = await copyStreams(this.#job.source, this.#frames);
      return this.#job.write(transcoded(object, this.#frames, ['undecodable'], false));
    }
  }

  async #toTarget(): Promise<Written> {
    const { target, source } = this.#job;
    if (target === undefined || target === source.transferSyntax) return this.#keep();
    const isLossy = this.#first.lossy || MAY_BE_LOSSY.has(source.transferSyntax);
    if (target === Syntax.jpegLs && isLossy && !this.#streamsAreUnsafe()) return this.#keep('lossy-stream-kept');
    if (!canWrite(target, await this.#read(0), this.#job.sopClass)) return this.#keep('format-not-supported-by-target');
    try {
      return await this.#recode(target);
    } catch (error) {
      if (error instanceof CodecError && error.note === 'encoder-failed') return this.#keep(error.note);
      throw error;
    }
  }

  async #keep(reason?: PixelNote): Promise<Written> {
    const frames = this.#frames;
    if (reason) this.#notes.push(reason);
    const object = this.#streamsAreUnsafe()
      ? undefined
      : await copyStreams(this.#job.source, frames, (stream, index) => this.#check(stream, index));
    if (!object || this.#streamsAreUnsafe()) return this.#recode(await this.#nearestSyntax());

    const { layout } = frames;
    const frame = await frames.read(0);
    if (GEOMETRY.some((key) => frame[key] !== layout[key])) {
      describeGeometry(object.dataset, frame);
      if (frame.samplesPerPixel !== layout.samplesPerPixel) describeColour(object.dataset, frame.photometric);
      this.#notes.push('header-corrected');
    }
    return this.#job.write(transcoded(object, frames, this.#notes));
  }

  /** A stream that is kept must be whole too. It is decoded unless its structure shows that. */
  async #check(stream: Codestream, index: number): Promise<void> {
    const first = this.#first;
    if (!stream.complete) throw undecodable('its stream is cut short or corrupt');
    if (STREAM_FORMAT.some((key) => stream[key] !== first[key]))
      throw undecodable("its format is not the first frame's");
    const isPastBudget = index * decodedSize(this.#frames.layout) > CHECKED_BYTES;
    const isAccounted = stream.accountedBy === 'codes' || (stream.accountedBy === 'lengths' && isPastBudget);
    const mayHideData = this.#hasSpareBits(stream) && !stream.lossy;
    if (index === 0 || stream.endAdded || mayHideData || !isAccounted) await this.#frames.read(index);
  }

  async #recode(syntax: string): Promise<Written> {
    const frames = { count: this.#frames.count, read: (index: number) => this.#read(index) };
    const { object, corrected } = await encodeFrames(this.#job.source.dataset, frames, syntax, {
      verify: this.#job.verify,
    });
    if (this.#first.lossy) markAsLossy(object.dataset, this.#first);
    const notes = corrected ? [...this.#notes, 'header-corrected' as const] : this.#notes;
    return this.#job.write(transcoded(object, this.#frames, notes));
  }

  /**
   * Lossy JPEG is decoded to RGB: its YBR is only part of the coding, and most IODs allow nothing else once decoded.
   */
  async #read(index: number): Promise<Frame> {
    const frame = await this.#frames.read(index);
    const { kind, lossy } = this.#first;
    return kind === 'jpeg' && lossy && frame.photometric === 'YBR_FULL' ? ybrFullToRgb(frame) : frame;
  }

  #hasSpareBits({ precision } = this.#first): boolean {
    const { bitsAllocated, bitsStored } = this.#frames.layout;
    return bitsStored < precision && precision <= bitsAllocated;
  }

  #streamsAreUnsafe(): boolean {
    const mayHoldOverlay = this.#job.embeddedOverlay && this.#hasSpareBits();
    return mayHoldOverlay || this.#frames.notes.has('unused-bits-cleared') || this.#first.kind === 'jpeg-xl';
  }

  async #nearestSyntax(): Promise<string> {
    const frame = await this.#read(0);
    const own = this.#first.kind === 'jpeg-xl' ? Syntax.jpegXl : this.#job.source.transferSyntax;
    const others = this.#job.fallsBackToPlain ? [] : [Syntax.jpegLs, Syntax.rle];
    const candidates = this.#notes.includes('encoder-failed') ? [] : [own, ...others];
    return candidates.find((syntax) => canWrite(syntax, frame, this.#job.sopClass)) ?? Syntax.explicit;
  }
}
