import { createHash } from 'node:crypto';
import type { Dataset } from '../../dicom/dataset.ts';
import type { DicomObject, EncapsulatedPixelData, NativePixelData } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import { isNative, Syntax } from '../../dicom/transfer-syntax.ts';
import { uuidAsUid } from '../../dicom/values.ts';
import { unchangedPixels } from '../../dicom/write/write-dicom.ts';
import { CodecError, DeeperStreamError } from '../codecs/codec-error.ts';
import { familyOf } from '../codestreams/families.ts';
import { hasPhotometric } from '../colour/photometric.ts';
import { EncapsulatedFrames } from '../frames/encapsulated-frames.ts';
import { NativeFrames } from '../frames/native-frames.ts';
import { hasKnownSampleSize } from '../frames/pixel-layout.ts';
import { withStreamDepth } from '../frames/stream-depth.ts';
import type { PixelNote } from '../notes.ts';
import { copyNative } from './copy-native.ts';
import { encodeFrames } from './encode-frames.ts';
import { canWrite } from './encoders.ts';
import { type NewPixels, Recoder } from './recode.ts';
import { DEFAULT_QUALITY, isLossyTarget, type PhotometricName, photometricTerm, targetSyntax } from './targets.ts';
import { EncapsulatedTranscoder } from './transcode-encapsulated.ts';
import { type FrameEdit, type Transcoded, type TranscodeJob, transcoded, withNotes } from './transcode-job.ts';
import { imageKindOf, isVolume } from './volumes.ts';

export interface TranscodeOptions {
  /** One of `TRANSFER_SYNTAX_NAMES`, or its UID. */
  readonly transferSyntax: string;
  /** Multi-frame MR, CT and PET keep their own syntax instead, or are uncompressed if their samples change. */
  readonly keepsVolumes?: boolean | undefined;
  /** Whether the source declared an overlay in the unused bits of its pixels. */
  readonly embeddedOverlay?: boolean;
  /** Copy pixels that cannot be decoded, with a note. Default: they are an error, `unchecked-pixels`. */
  readonly allowsUnchecked?: boolean | undefined;
  /** Changes each decoded frame. The source's pixels are then never written: what cannot be decoded is an error. */
  readonly editFrame?: FrameEdit | undefined;
  /** Written in place of the source's frames. */
  readonly newPixels?: NewPixels | undefined;
  readonly photometric?: PhotometricName | undefined;
  /** Of a lossy syntax, from 1 to 100. Default: 90. */
  readonly quality?: number | undefined;
  /** Decode each newly encoded frame and compare it. A mismatch counts as a failure of the encoder. */
  readonly verify?: boolean | undefined;
  /** Makes the SOP Instance UID of a lossy result from its source's UID and settings. Default: their hash. */
  readonly newUid?: (...parts: string[]) => string;
}

const hashedUid = (...parts: string[]) => uuidAsUid(createHash('sha256').update(JSON.stringify(parts)).digest());

/**
 * Gives `write` the object in the chosen syntax, without hidden data, to be read frame by frame. Where a later
 * frame fails, `write` must reject with that error, and is called again with the source's own encoding
 * or a corrected header. The source must have been through `withAllFrames`.
 */
export async function transcode<Written>(
  source: DicomObject,
  options: TranscodeOptions,
  write: (result: Transcoded) => Promise<Written>,
): Promise<Written> {
  try {
    return await attempt(source, options, write);
  } catch (error) {
    // No retry at the stream's depth after an edit, which was planned on values of the header's depth.
    if (!(error instanceof DeeperStreamError) || options.editFrame || options.newPixels) throw error;
    const deeper = await withStreamDepth(source, error);
    return attempt(deeper, options, (result) => write(withNotes(result, ['header-corrected'])));
  }
}

async function attempt<Written>(
  source: DicomObject,
  options: TranscodeOptions,
  writeResult: (result: Transcoded) => Promise<Written>,
): Promise<Written> {
  const { dataset, pixels } = source;
  const isKeptVolume = options.keepsVolumes === true && isVolume(imageKindOf(dataset));
  const target = isKeptVolume ? undefined : targetSyntax(options.transferSyntax);
  const write = (result: Transcoded) => {
    const isSpared = isKeptVolume && pixels && result.object.transferSyntax !== Syntax.jpegLs;
    return writeResult(isSpared ? withNotes(result, ['multi-frame-kept']) : result);
  };
  if (!pixels) {
    const transferSyntax = target && isNative(target) ? target : source.transferSyntax;
    return write({ object: { dataset, transferSyntax }, notes: [], renderable: false });
  }
  const sopClass = dataset.text(Tag.SOPClassUID);
  const job = {
    source,
    target,
    fallsBackToPlain: isKeptVolume,
    sopClass,
    embeddedOverlay: options.embeddedOverlay ?? false,
    verify: options.verify ?? false,
    write,
    admitUnchecked(cause: string) {
      if (!options.allowsUnchecked) throw new DicomError('unchecked-pixels', cause);
    },
  };
  const unchanged = (syntax: string | undefined, notes: readonly PixelNote[]) => {
    const plain = { ...job, target: syntax, write: (result: Transcoded) => write(withNotes(result, notes)) };
    return pixels.kind === 'native' ? fromNative(plain, pixels) : fromEncapsulated(plain, pixels);
  };

  const { newPixels, quality = DEFAULT_QUALITY, newUid = hashedUid } = options;
  const edit: FrameEdit | undefined = newPixels ? (frame) => frame : options.editFrame;
  if (!Number.isInteger(quality) || quality < 1 || quality > 100) {
    throw new RangeError('The quality must be a whole number from 1 to 100');
  }
  const keepsSyntax = target === undefined || target === source.transferSyntax;
  const term = options.photometric && photometricTerm(options.photometric);
  const photometric =
    term && ((newPixels && term === 'YBR_FULL') || !hasPhotometric(source, term, keepsSyntax && !edit))
      ? term
      : undefined;
  const isLossy = isLossyTarget(target);
  if (!edit && !photometric && (!isLossy || keepsSyntax)) return unchanged(isLossy ? undefined : target, []);
  const lossyUid = () =>
    newPixels
      ? undefined
      : newUid(dataset.text(Tag.SOPInstanceUID), String(target), String(quality), photometric ?? '');
  return Recoder.run(job, { edit, photometric, quality, newPixels, lossyUid }, unchanged);
}

const overlayCannotGo = () =>
  new DicomError('unsupported-encoding', 'An overlay is declared in pixel data that cannot be decoded');

/** These values are US or SS by Pixel Representation, which float images lack. Only their VR can then tell. */
function needsExplicitVr(dataset: Dataset): boolean {
  if (dataset.has(Tag.PixelRepresentation)) return false;
  let found = false;
  dataset.walk(({ tag }) => {
    found ||= tag === Tag.RealWorldValueFirstValueMapped || tag === Tag.RealWorldValueLastValueMapped;
  });
  return found;
}

async function fromNative<Written>(job: TranscodeJob<Written>, pixels: NativePixelData): Promise<Written> {
  const { source, target } = job;
  const frames = new NativeFrames(source.dataset, source.transferSyntax, pixels, job);
  const { format, layout } = frames;
  if (job.embeddedOverlay && !hasKnownSampleSize(layout)) throw overlayCannotGo();
  if (!format) job.admitUnchecked('The colour model or sample size is not one that is decoded');
  const copy = async (syntax: string, ...notes: PixelNote[]) => {
    const object = await copyNative(source.dataset, frames, syntax, job.embeddedOverlay);
    return job.write(transcoded(object, frames, format ? notes : ['undecodable'], format !== undefined));
  };

  if (target === Syntax.implicit && source.transferSyntax !== target && needsExplicitVr(source.dataset)) {
    return copy(source.transferSyntax, 'format-not-supported-by-target');
  }
  if (target === undefined || isNative(target)) return copy(target ?? source.transferSyntax);
  if (!format || layout.lowBits > 0 || !canWrite(target, format, job.sopClass)) {
    return copy(source.transferSyntax, 'format-not-supported-by-target');
  }
  try {
    const { object, corrected } = await encodeFrames(source.dataset, frames, target, { verify: job.verify });
    return await job.write(transcoded(object, frames, corrected ? ['header-corrected'] : []));
  } catch (error) {
    if (error instanceof CodecError) return copy(source.transferSyntax, error.note);
    throw error;
  }
}

async function fromEncapsulated<Written>(job: TranscodeJob<Written>, pixels: EncapsulatedPixelData): Promise<Written> {
  const { dataset, transferSyntax } = job.source;
  const family = familyOf(transferSyntax);
  if (family) {
    const frames = await EncapsulatedFrames.open(dataset, pixels, family, job);
    return new EncapsulatedTranscoder(job, frames, (await frames.inspect(0)).stream).run();
  }
  if (job.embeddedOverlay) throw overlayCannotGo();
  job.admitUnchecked('The pixel data is video, or in a transfer syntax that is not decoded');
  // Nothing here can check the offset table of such a stream, and none needs one.
  const object = { dataset, transferSyntax, pixels: unchangedPixels({ ...pixels, offsetTable: [] }) };
  return job.write({ object, notes: ['stream-not-inspected' satisfies PixelNote], renderable: false });
}
