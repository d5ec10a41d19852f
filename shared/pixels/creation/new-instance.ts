import { randomBytes } from 'node:crypto';
import { type Attributes, Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { uuidAsUid } from '../../dicom/values.ts';
import { describeColour, describeGeometry, headerForNewPixels } from '../header/pixel-header.ts';
import type { ImageFormat } from './image-format.ts';

const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';

/** Attributes that describe only the template's pixels. */
const OF_OLD_PIXELS = [Tag.SmallestImagePixelValue, Tag.LargestImagePixelValue, Tag.IconImageSequence];

/** The template with the given attributes, as another instance. */
export function headerFrom(template: Dataset | undefined, attributes: Attributes = {}): Dataset {
  const header = headerForNewPixels(template ?? new Dataset()).clone();
  for (const tag of [...OF_OLD_PIXELS, Tag.SOPInstanceUID]) header.delete(tag);
  header.assign(attributes);
  for (const tag of [Tag.StudyInstanceUID, Tag.SeriesInstanceUID, Tag.SOPInstanceUID]) {
    if (!header.text(tag)) header.set(tag, uuidAsUid(randomBytes(16)));
  }
  return header;
}

/** Makes the header state the format. One without a SOP class becomes a complete secondary capture. */
export function describeImage(header: Dataset, format: ImageFormat): void {
  const { frames, float } = format;
  if (!header.text(Tag.SOPClassUID)) header.set(Tag.SOPClassUID, captureClass(format));
  const sopClass = header.text(Tag.SOPClassUID);
  const isMultiFrameCapture = sopClass.startsWith(`${SECONDARY_CAPTURE}.`);
  const isWrongCapture = isMultiFrameCapture
    ? sopClass !== captureClass({ ...format, frames: 2 })
    : sopClass === SECONDARY_CAPTURE && (float || frames > 1);
  if (isWrongCapture)
    throw new RangeError("This secondary capture class cannot hold these pixels: set SOPClassUID to ''");
  const groups = header.items(Tag.PerFrameFunctionalGroupsSequence).length;
  if (groups > 0 && groups !== frames) {
    throw new RangeError(`The header has functional groups for ${groups} frames, but the image has ${frames}`);
  }
  const isTemplateOfOneFrame = header.has(Tag.Rows) && !header.has(Tag.NumberOfFrames) && !isMultiFrameCapture;
  if (frames > 1 && isTemplateOfOneFrame) {
    throw new RangeError(
      `The template has no NumberOfFrames, so its class may not hold ${frames} frames: give that attribute if it does`,
    );
  }
  if (frames > 1 || isMultiFrameCapture || header.has(Tag.NumberOfFrames)) header.set(Tag.NumberOfFrames, frames);
  describeGeometry(header, format);
  describeColour(header, format.photometric);
  header.set(Tag.PixelRepresentation, format.signed ? 1 : 0);
  if (float) for (const tag of [Tag.BitsStored, Tag.HighBit, Tag.PixelRepresentation]) header.delete(tag);
  if (format.photometric === 'PALETTE COLOR' && !header.has(Tag.RedPaletteColorLookupTableDescriptor)) {
    throw new RangeError('PALETTE COLOR needs a palette, from the template or the attributes');
  }
  if (sopClass === SECONDARY_CAPTURE || isMultiFrameCapture) addMissing(header, CAPTURE);
  if (isMultiFrameCapture) completeMultiFrame(header, format);
}

/** PS3.3 A.8.1 to A.8.5. */
function captureClass({ frames, float, signed, photometric, bitsAllocated, bitsStored }: ImageFormat): string {
  if (frames === 1 && !float && bitsAllocated > 1) return SECONDARY_CAPTURE;
  if (!signed && photometric === 'MONOCHROME2') {
    if (bitsAllocated === 1) return `${SECONDARY_CAPTURE}.1`;
    if (bitsAllocated === 8 && bitsStored === 8) return `${SECONDARY_CAPTURE}.2`;
    if (bitsAllocated === 16 && bitsStored > 8) return `${SECONDARY_CAPTURE}.3`;
  }
  if (photometric === 'RGB' && bitsAllocated === 8 && bitsStored === 8) return `${SECONDARY_CAPTURE}.4`;
  throw new RangeError(
    'No secondary capture class holds these pixels: they take no floats, and several frames only as unsigned ' +
      'MONOCHROME2 of 1 or 8 to 16 bits, or as 8-bit RGB. Give a template of a class that does.',
  );
}

// biome-ignore format: a table
const CAPTURE: Attributes = {
  PatientName: '', PatientID: '', PatientBirthDate: '', PatientSex: '',
  StudyDate: '', StudyTime: '', StudyID: '', AccessionNumber: '', ReferringPhysicianName: '',
  Modality: 'OT', SeriesNumber: 1, InstanceNumber: 1, ConversionType: 'WSD', PatientOrientation: '',
};

function completeMultiFrame(header: Dataset, { frames, photometric, bitsAllocated }: ImageFormat): void {
  // The module requires a value. Only the creator knows the truth, and NO would let the image be released unchecked.
  addMissing(header, { BurnedInAnnotation: 'YES' });
  if (photometric === 'MONOCHROME2' && bitsAllocated > 1) {
    addMissing(header, { PresentationLUTShape: 'IDENTITY', RescaleIntercept: 0, RescaleSlope: 1, RescaleType: 'US' });
  }
  const pointer = header.number(Tag.FrameIncrementPointer);
  if (pointer === Tag.PageNumberVector && header.numbers(pointer).length !== frames) {
    for (const tag of [Tag.FrameIncrementPointer, pointer]) header.delete(tag);
  }
  if (frames === 1 || header.has(Tag.FrameIncrementPointer)) return;
  const given = [Tag.FrameTime, Tag.FrameTimeVector, Tag.SliceLocationVector].find((tag) => header.has(tag));
  header.set(Tag.FrameIncrementPointer, given ?? Tag.PageNumberVector);
  if (!given)
    header.set(
      Tag.PageNumberVector,
      Array.from({ length: frames }, (_, index) => index + 1),
    );
}

function addMissing(header: Dataset, attributes: Attributes): void {
  for (const element of Dataset.from(attributes).elements) if (!header.has(element.tag)) header.put(element);
  // Required of a paired body part, and so of one that is not named.
  if (![Tag.BodyPartExamined, Tag.Laterality, Tag.ImageLaterality].some((tag) => header.has(tag))) {
    header.set(Tag.Laterality, '');
  }
}
