import { Tag } from '../../dicom/dictionary.ts';
import { Syntax } from '../../dicom/transfer-syntax.ts';
import { CodecError } from '../codecs/codec-error.ts';
import type { Codestream } from '../codestreams/codestream.ts';
import { type Conversion, conversionTo } from '../colour/photometric.ts';
import { asRgb } from '../colour/ybr.ts';
import { EncapsulatedFrames } from '../frames/encapsulated-frames.ts';
import type { Frame } from '../frames/frame.ts';
import { openFrames } from '../frames/frame-reader.ts';
import type { FrameSource } from '../frames/frame-source.ts';
import { NativeFrames } from '../frames/native-frames.ts';
import { markAsDerived } from '../header/derived-header.ts';
import { headerForNewPixels, markAsLossy } from '../header/pixel-header.ts';
import type { PixelNote } from '../notes.ts';
import { encodeFrames } from './encode-frames.ts';
import { canWrite, encoderFor } from './encoders.ts';
import { lossyEncoderFor } from './lossy-encoders.ts';
import { isLossyTarget } from './targets.ts';
import { type FrameEdit, type TranscodeJob, transcoded } from './transcode-job.ts';

/** Frames that take the place of the source's, under a header that is already a new instance's and describes them. */
export interface NewPixels {
  readonly frames: FrameSource;
  /** Of the source's first frame, which may have been through lossy coding. */
  readonly stream: Codestream | undefined;
}

/** What changes the samples themselves. */
export interface SampleChanges {
  readonly edit: FrameEdit | undefined;
  /** A defined term of Photometric Interpretation. */
  readonly photometric: string | undefined;
  readonly quality: number;
  readonly newPixels: NewPixels | undefined;
  /** The SOP Instance UID of a lossy result. */
  lossyUid(): string | undefined;
}

/** Writes the source's samples as they are, in a lossless syntax or in their own. */
type Unchanged<Written> = (target: string | undefined, notes: PixelNote[]) => Promise<Written>;

/** Segmentations and doses hold labels and quantities, for which a near value is a wrong one. */
const NEEDS_EXACT_VALUES = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(66\.\d+|481\.2)$/;

/** Decodes each frame, edits it, converts its colour and codes it anew, in one pass. */
export class Recoder<Written> {
  readonly #job: TranscodeJob<Written>;
  readonly #changes: SampleChanges;
  readonly #frames: FrameSource;
  readonly #stream: Codestream | undefined;
  readonly #first: Frame;

  /** After an edit, `unchanged` is never called: what cannot be decoded is an error. */
  static async run<Written>(job: TranscodeJob<Written>, changes: SampleChanges, unchanged: Unchanged<Written>) {
    try {
      const frames = changes.newPixels?.frames ?? (await openFrames(job.source, job));
      const stream =
        frames instanceof EncapsulatedFrames ? (await frames.inspect(0)).stream : changes.newPixels?.stream;
      const first = await frames.read(0);
      return await new Recoder(job, changes, frames, stream, (await changes.edit?.(first, 0)) ?? first).#run(unchanged);
    } catch (error) {
      if (changes.edit || !(error instanceof CodecError)) throw error;
      const notes: PixelNote[] = changes.photometric ? ['photometric-not-converted'] : [];
      return unchanged(undefined, [...notes, error.note]);
    }
  }

  private constructor(
    job: TranscodeJob<Written>,
    changes: SampleChanges,
    frames: FrameSource,
    stream: Codestream | undefined,
    first: Frame,
  ) {
    this.#job = job;
    this.#changes = changes;
    this.#frames = frames;
    this.#stream = stream;
    this.#first = first;
  }

  async #run(unchanged: Unchanged<Written>): Promise<Written> {
    const { source, target } = this.#job;
    const { edit, photometric } = this.#changes;
    const isLossy = isLossyTarget(target);
    const asked = photometric ? conversionTo(photometric, source.dataset, this.#first) : undefined;
    const conversion = asked && this.#syntaxFor(asked) ? asked : this.#ownColour();
    const notes: PixelNote[] = photometric && conversion !== asked ? ['photometric-not-converted'] : [];
    const syntax = this.#syntaxFor(conversion);

    if (!edit) {
      const converts = conversion === asked;
      if (!converts && (!isLossy || target === source.transferSyntax))
        return unchanged(isLossy ? undefined : target, notes);
      // High Bit is often wrong, so it alone is no reason to drop the bits below the value.
      if (!syntax || (this.#frames instanceof NativeFrames && this.#frames.layout.lowBits > 0)) {
        if (converts) notes.push('photometric-not-converted');
        return unchanged(undefined, [...notes, 'format-not-supported-by-target']);
      }
    }
    const chosen = syntax ?? this.#nearestLossless(conversion) ?? Syntax.explicit;
    if (chosen !== (target ?? source.transferSyntax))
      notes.push(target ? 'format-not-supported-by-target' : 'syntax-not-kept');
    try {
      return await this.#write(chosen, conversion, notes);
    } catch (error) {
      if (!edit || !(error instanceof CodecError) || error.note !== 'encoder-failed') throw error;
      return this.#write(Syntax.explicit, this.#ownColour(), [
        ...(photometric ? ['photometric-not-converted' as const] : []),
        error.note,
      ]);
    }
  }

  /** Converts YBR to RGB if the source is lossy JPEG or the target is lossy, where YBR is only part of the coding. */
  #ownColour(): Conversion {
    const isLossyJpeg = this.#stream?.kind === 'jpeg' && this.#stream.lossy;
    const convert = isLossyJpeg || isLossyTarget(this.#job.target) ? asRgb : (frame: Frame) => frame;
    return { convert, first: convert(this.#first) };
  }

  /** The target if it holds the result. Under `keep`, the source's syntax or else the nearest lossless one. */
  #syntaxFor(conversion: Conversion): string | undefined {
    const { target, source, sopClass, fallsBackToPlain } = this.#job;
    if (fallsBackToPlain) {
      const plain = source.transferSyntax === Syntax.implicit ? Syntax.implicit : Syntax.explicit;
      return this.#holds(plain, conversion) ? plain : undefined;
    }
    if (target === undefined) {
      const own = source.transferSyntax === Syntax.bigEndian ? Syntax.explicit : source.transferSyntax;
      return this.#holds(own, conversion) ? own : this.#nearestLossless(conversion);
    }
    const lossy = lossyEncoderFor(target, this.#changes.quality);
    if (!lossy) return this.#holds(target, conversion) ? target : undefined;
    if (NEEDS_EXACT_VALUES.test(sopClass)) return undefined;
    // An edited image that was already lossy is stored without loss, so that it does not degrade twice.
    const wasLossy = this.#stream?.lossy || source.dataset.string(Tag.LossyImageCompression) === '01';
    if (this.#changes.edit && wasLossy) return undefined;
    // Baseline JPEG makes YBR_FULL_422 of RGB, and nothing else does.
    const isBaseline = target === Syntax.jpegBaseline;
    const { first, term } = conversion;
    if (term !== undefined && first.samplesPerPixel === 3 && isBaseline !== (term === 'YBR_FULL_422')) return undefined;
    return lossy.holds(isBaseline && term ? asRgb(first) : first) ? target : undefined;
  }

  #holds(syntax: string, { first, term }: Conversion): boolean {
    const canSubsample = !encoderFor(syntax) && first.columns % 2 === 0;
    return (term !== 'YBR_FULL_422' || canSubsample) && canWrite(syntax, first, this.#job.sopClass);
  }

  #nearestLossless(conversion: Conversion): string | undefined {
    if (this.#job.fallsBackToPlain) return undefined;
    return [Syntax.jpegLs, Syntax.rle, Syntax.explicit].find((syntax) => this.#holds(syntax, conversion));
  }

  async #write(syntax: string, conversion: Conversion, notes: readonly PixelNote[]): Promise<Written> {
    const { source, verify } = this.#job;
    const { edit, quality, lossyUid } = this.#changes;
    const lossy = lossyEncoderFor(syntax, quality);
    const read = async (index: number) => {
      let frame = conversion.first;
      if (index > 0) {
        const decoded = await this.#frames.read(index);
        frame = conversion.convert((await edit?.(decoded, index)) ?? decoded);
      }
      return lossy ? asRgb(frame) : frame;
    };
    // Conversions and lossy coding change items, which a plain copy of the header shares with the source.
    const header = lossy || conversion.describe ? source.dataset.clone() : headerForNewPixels(source.dataset);
    conversion.describe?.(header);
    if (this.#stream?.lossy) markAsLossy(header, this.#stream);
    const options = { verify, lossy, subsample: conversion.term === 'YBR_FULL_422' };
    const { object, corrected, ratio } = await encodeFrames(
      header,
      { count: this.#frames.count, read },
      syntax,
      options,
    );
    if (lossy && ratio) markAsDerived(object.dataset, { method: lossy.method, ratio, uid: lossyUid() });
    const done: PixelNote[] = [...notes];
    if (corrected) done.push('header-corrected');
    if (lossy) done.push('compressed-lossily');
    if (conversion.term && conversion.term !== source.dataset.string(Tag.PhotometricInterpretation))
      done.push('photometric-converted');
    return this.#job.write(transcoded(object, this.#frames, done));
  }
}
