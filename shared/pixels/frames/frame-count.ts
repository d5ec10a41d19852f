import type { Dataset } from '../../dicom/dataset.ts';
import type { DicomObject, EncapsulatedPixelData, NativePixelData } from '../../dicom/dicom-object.ts';
import { describeTag, lookUp, Tag } from '../../dicom/dictionary.ts';
import { formatCount } from '../../dicom/errors.ts';
import { damaged } from '../codecs/codec-error.ts';
import { familyOf } from '../codestreams/families.ts';
import { copyOfHeader } from '../header/pixel-header.ts';
import type { PixelNote } from '../notes.ts';
import { frameStarts } from './frame-fragments.ts';
import { NativeFrames } from './native-frames.ts';
import { layoutOf } from './pixel-layout.ts';
import { hasRoomForSamples, isBlankFrom } from './surplus.ts';

/** Radiographs, classic CT, MR, PET and ultrasound, plain captures and still photographs: their IODs have one frame. */
const SINGLE_FRAME_CLASS = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(1(\.[1-3](\.1)?)?|2|4|6(\.1)?|7|128|77\.1\.[1-4])$/;

/**
 * The object under a header that counts all its frames. It comes before anything reads them, since a frame that is
 * not counted would be neither screened nor written. Rejects where there are more samples, and no plain way to count them.
 */
export async function withAllFrames<Image extends DicomObject>(
  object: Image,
): Promise<{ object: Image; notes: PixelNote[] }> {
  const { dataset, pixels } = object;
  const count = await (pixels?.kind === 'native'
    ? countNative(object, pixels)
    : pixels && countStreams(object, pixels));
  // A Number of Frames that is not a number is left as it is: no reader would miss frames by it. Zero or empty means
  // one.
  const isUnreadable = dataset.string(Tag.NumberOfFrames) && dataset.number(Tag.NumberOfFrames) === undefined;
  if (count === undefined || isUnreadable) return { object, notes: [] };
  const isSingle = SINGLE_FRAME_CLASS.test(dataset.text(Tag.SOPClassUID)) && !dataset.has(Tag.NumberOfFrames);
  if (isSingle || describedCounts(dataset).some((described) => described !== count)) {
    const objection = isSingle ? 'its SOP class has one' : 'its attributes describe another number';
    throw damaged(`holds ${formatCount(count)} frames, but ${objection}`);
  }
  const corrected = copyOfHeader(dataset).set(Tag.NumberOfFrames, count);
  return { object: { ...object, dataset: corrected }, notes: ['frame-count-corrected'] };
}

/** The lengths of the attributes that have an entry for each frame. */
const describedCounts = (dataset: Dataset): number[] =>
  dataset.elements.flatMap(({ tag, items, isEmpty }) => {
    if (isEmpty) return [];
    if (tag === Tag.PerFrameFunctionalGroupsSequence) return items?.length ?? [];
    const entry = lookUp(tag);
    return entry?.keyword.endsWith('Vector') && entry.multiplicity.endsWith('-n') ? dataset.strings(tag).length : [];
  });

/** Undefined where the header is right. */
async function countNative({ dataset, transferSyntax }: DicomObject, pixels: NativePixelData) {
  const { layout, count, length, frameBits } = new NativeFrames(dataset, transferSyntax, pixels);
  const { size } = pixels.bytes;
  const total = size > length + 1 ? Math.floor((size * 8) / frameBits) : count;
  const fitsExactly = size - Math.ceil((total * frameBits) / 8) <= 1;
  if (total > count && fitsExactly) {
    // Twice the bytes could also mean twice the rows or the depth, so a stated count is corrected only if other
    // attributes contradict it.
    const isStated = dataset.has(Tag.NumberOfFrames) && describedCounts(dataset).length === 0;
    if (!isStated && !layout.photometric.endsWith('_422')) return total;
  } else if (!hasRoomForSamples(size - length, layout) || (await isBlankFrom(pixels.bytes, length))) {
    return layout.frames === undefined && count > 1 ? count : undefined;
  }
  const header = `${describeTag(Tag.NumberOfFrames)} and the frame's size account for ${formatCount(length)}`;
  throw damaged(`holds ${formatCount(size)} bytes; ${header}`);
}

/** Undefined where the header is right, or counts too many: reading the frames finds that. */
async function countStreams({ dataset, transferSyntax }: DicomObject, pixels: EncapsulatedPixelData) {
  const family = familyOf(transferSyntax);
  const declared = family && (layoutOf(dataset).frames ?? 1);
  if (!declared || pixels.fragments.length <= declared) return undefined;
  const { length } = await frameStarts(pixels, family.startsFrame);
  return length > declared ? length : undefined;
}
