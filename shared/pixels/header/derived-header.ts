import { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { FrameFormat } from '../frames/frame.ts';
import { describeColour, describeGeometry } from './pixel-header.ts';

export const dcmCode = (CodeValue: string, CodeMeaning: string): Dataset =>
  Dataset.from({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning });

export function appendItem(dataset: Dataset, tag: number, item: Dataset): void {
  dataset.set(tag, [...dataset.items(tag), item]);
}

/** Makes the header that of a new instance, which refers to the one that it was: PS3.3 C.7.6.1.1.2 and C.12.4. */
export function deriveInstance(dataset: Dataset, uid: string, purpose: Dataset): void {
  const reference = Dataset.from({
    ReferencedSOPClassUID: dataset.text(Tag.SOPClassUID),
    ReferencedSOPInstanceUID: dataset.text(Tag.SOPInstanceUID),
  });
  appendItem(dataset, Tag.SourceImageSequence, reference.set(Tag.PurposeOfReferenceCodeSequence, [purpose]));
  const [, ...imageType] = dataset.strings(Tag.ImageType);
  dataset.assign({
    ImageType: ['DERIVED', ...(imageType.length > 0 ? imageType : ['SECONDARY'])],
    SOPInstanceUID: uid,
  });
  // Image Type sums up the frames' types, PS3.3 C.8.16.1.
  const groups = [
    ...dataset.items(Tag.SharedFunctionalGroupsSequence),
    ...dataset.items(Tag.PerFrameFunctionalGroupsSequence),
  ];
  for (const item of groups.flatMap(({ elements }) => elements.flatMap((element) => element.items ?? []))) {
    if (item.has(Tag.FrameType)) item.set(Tag.FrameType, ['DERIVED', ...item.strings(Tag.FrameType).slice(1)]);
  }
}

const EXTREMES = [
  Tag.SmallestImagePixelValue,
  Tag.LargestImagePixelValue,
  Tag.SmallestPixelValueInSeries,
  Tag.LargestPixelValueInSeries,
];
const isPaletteTag = (tag: number) => tag >= 0x00281101 && tag <= 0x00281224;

/** Makes the header describe samples that were computed, and say nothing that held only for the old ones. */
export function describeNewSamples(dataset: Dataset, format: FrameFormat, frames: number): void {
  for (const tag of EXTREMES) dataset.delete(tag);
  if (dataset.has(Tag.NumberOfFrames)) dataset.set(Tag.NumberOfFrames, frames);
  if (format.float) {
    dataset.assign({ Rows: format.rows, Columns: format.columns, BitsAllocated: format.bitsAllocated });
    return;
  }
  describeGeometry(dataset, format);
  if (dataset.string(Tag.PhotometricInterpretation) === 'PALETTE COLOR' && format.photometric !== 'PALETTE COLOR') {
    dataset.elements = dataset.elements.filter(({ tag }) => !isPaletteTag(tag));
  }
  describeColour(dataset, format.photometric);
  if (dataset.number(Tag.PixelRepresentation) === Number(format.signed)) return;
  dataset.set(Tag.PixelRepresentation, Number(format.signed));
  dataset.delete(Tag.PixelPaddingValue);
  dataset.delete(Tag.PixelPaddingRangeLimit);
}

export interface LossyStep {
  /** A defined term of Lossy Image Compression Method. */
  readonly method: string;
  readonly ratio: number;
  /** Undefined where the header is already that of a new instance. */
  readonly uid: string | undefined;
}

/** Makes the header that of a new instance, derived from its source by lossy compression: PS3.3 C.7.6.1.1.5. */
export function markAsDerived(dataset: Dataset, { method, ratio, uid }: LossyStep): void {
  const wasLossy = dataset.string(Tag.LossyImageCompression) === '01';
  const earlier = (tag: number) => (wasLossy ? dataset.strings(tag).filter(Boolean) : []);
  const purpose = wasLossy
    ? dcmCode('121330', 'Lossy compressed predecessor')
    : dcmCode('121320', 'Uncompressed predecessor');
  appendItem(dataset, Tag.DerivationCodeSequence, dcmCode('113040', 'Lossy Compression'));
  if (uid) deriveInstance(dataset, uid, purpose);
  dataset.assign({
    LossyImageCompression: '01',
    LossyImageCompressionRatio: [...earlier(Tag.LossyImageCompressionRatio), ratio.toFixed(2)],
    LossyImageCompressionMethod: [...earlier(Tag.LossyImageCompressionMethod), method],
  });
}
