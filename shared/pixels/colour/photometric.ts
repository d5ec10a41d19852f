import type { Dataset } from '../../dicom/dataset.ts';
import type { DicomObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Frame } from '../frames/frame.ts';
import { applyPalette, readPalette } from '../render/palette.ts';
import { canInvert, describeInverted, invert } from './inversion.ts';
import { asRgb, rgbToYbrFull } from './ybr.ts';

export interface Conversion {
  /** The defined term that was asked for. Frames for YBR_FULL_422 are YBR_FULL until they are written. */
  readonly term?: string;
  convert(frame: Frame): Frame;
  /** The first frame, converted. */
  readonly first: Frame;
  /** Changes the attributes that depend on the samples' meaning. */
  describe?(dataset: Dataset): void;
}

/** Whether an object already has this interpretation, with interleaved samples. */
export function hasPhotometric({ dataset, pixels }: DicomObject, term: string, keepsSyntax: boolean): boolean {
  const own = dataset.string(Tag.PhotometricInterpretation);
  // These are how JPEG 2000 stores RGB.
  if (term === 'RGB' && keepsSyntax && (own === 'YBR_RCT' || own === 'YBR_ICT')) return true;
  if (own !== term || (term === 'YBR_FULL_422' && !keepsSyntax)) return false;
  return term.startsWith('MONOCHROME') || pixels?.kind !== 'native' || dataset.number(Tag.PlanarConfiguration) !== 1;
}

/** Undefined where the samples cannot be converted, or the object would no longer be valid or true. */
export function conversionTo(term: string, dataset: Dataset, first: Frame): Conversion | undefined {
  if (term.startsWith('MONOCHROME')) {
    if (!first.photometric.startsWith('MONOCHROME') || first.photometric === term) return undefined;
    if (!canInvert(dataset, first)) return undefined;
    return { term, convert: invert, first: invert(first), describe: (header) => describeInverted(header, first) };
  }
  const fromPalette = first.photometric === 'PALETTE COLOR' ? paletteExpansion(dataset, first) : undefined;
  if (!fromPalette && (first.samplesPerPixel !== 3 || first.float || first.bitsAllocated === 1)) return undefined;
  const convert = (frame: Frame) => {
    const colour = fromPalette?.(frame) ?? frame;
    if (term === 'RGB') return asRgb(colour);
    return colour.photometric === 'RGB' ? rgbToYbrFull(colour) : colour;
  };
  const describe = (header: Dataset) => {
    for (const tag of STORED_VALUE_RANGES) header.delete(tag);
    if (fromPalette) describeExpanded(header);
  };
  return { term, convert, first: convert(first), describe };
}

/** Ultrasound and secondary capture: the other IODs that have palettes allow no true colour. */
const MAY_LOSE_PALETTE = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.([36](\.1)?|7)$/;
const EIGHT_BIT_RGB = { samplesPerPixel: 3, bitsAllocated: 8, bitsStored: 8, signed: false, photometric: 'RGB' };

function paletteExpansion(dataset: Dataset, first: Frame): ((frame: Frame) => Frame) | undefined {
  const isCalibrated = dataset
    .items(Tag.SequenceOfUltrasoundRegions)
    .some((region) => region.has(Tag.PixelComponentOrganization));
  if (isCalibrated || !MAY_LOSE_PALETTE.test(dataset.text(Tag.SOPClassUID))) return undefined;
  const palette = readPalette(dataset, first.signed);
  return palette && ((frame) => ({ ...frame, ...EIGHT_BIT_RGB, samples: applyPalette(frame, palette) }));
}

const STORED_VALUE_RANGES = [
  Tag.SmallestImagePixelValue,
  Tag.LargestImagePixelValue,
  Tag.SmallestPixelValueInSeries,
  Tag.LargestPixelValueInSeries,
  Tag.PixelPaddingValue,
  Tag.PixelPaddingRangeLimit,
];

/** Windows, rescale and every palette table lie between these two. */
const isForOneSample = (tag: number) => tag >= Tag.WindowCenter && tag <= Tag.SegmentedAlphaPaletteColorLookupTableData;

function describeExpanded(dataset: Dataset): void {
  for (const { tag } of dataset.elements.filter((element) => isForOneSample(element.tag))) dataset.delete(tag);
  for (const tag of [Tag.ModalityLUTSequence, Tag.VOILUTSequence]) dataset.delete(tag);
  dataset.assign({ SamplesPerPixel: 3, BitsAllocated: 8, BitsStored: 8, HighBit: 7, PixelRepresentation: 0 });
}
