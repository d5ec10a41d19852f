import type { Dataset, Element } from '../../dicom/dataset.ts';
import { groupOf, isGroupLength, isPrivate, isPrivateCreator, Tag } from '../../dicom/dictionary.ts';
import { isImageClass } from '../tables/iods.ts';
import { creatorOf, vendorFormOf } from './vendor-attributes.ts';

const STANDARD_CLASS = '1.2.840.10008.';
/** Raw Data, and MR Spectroscopy. */
const CLASSES_WITHOUT_IMAGE = ['1.2.840.10008.5.1.4.1.1.66', '1.2.840.10008.5.1.4.1.1.4.2'];
const PUBLIC_CONTENT = [
  Tag.SpectroscopyData,
  Tag.WaveformSequence,
  Tag.ContentSequence,
  Tag.BeamSequence,
  Tag.IonBeamSequence,
  Tag.TreatmentSessionBeamSequence,
  Tag.ROIContourSequence,
  Tag.GraphicAnnotationSequence,
];
/** Makers put their own kinds of data beside Pixel Data. */
const DATA_GROUP = 0x7fe1;
/** Less than this is no image in a maker's own compression. */
const SMALLEST_IMAGE_BYTES = 16 * 1024;

const isPrivateValue = ({ tag, isEmpty }: Element) =>
  isPrivate(tag) && !isPrivateCreator(tag) && !isGroupLength(tag) && !isEmpty;

/** The largest private value but for the packed headers, and whether the cleaned copy still has it. */
function payloadOf(source: Dataset, cleaned: Dataset | undefined): { element: Element; isKept: boolean } | undefined {
  let largest: ReturnType<typeof payloadOf>;
  for (const element of source.elements) {
    const { tag, items } = element;
    if (!items && !isPrivateValue(element)) continue;
    if (vendorFormOf(tag, creatorOf(tag, source) ?? '')?.isPacked) continue;
    const kept = cleaned?.get(tag);
    const candidates = items?.map((item, index) => payloadOf(item, kept?.items?.[index])) ?? [
      { element, isKept: kept?.isEmpty === false },
    ];
    for (const each of candidates) if (each && each.element.length > (largest?.element.length ?? 0)) largest = each;
  }
  return largest;
}

/**
 * For an object without pixel data: the private attribute that was its content, if cleaning has removed it.
 * Spectra, raw data, exam cards and images in a maker's own compression would otherwise leave as empty shells.
 */
export function lostPrivateContent(source: Dataset, cleaned: Dataset): number | undefined {
  if (PUBLIC_CONTENT.some((tag) => source.get(tag)?.isEmpty === false)) return undefined;
  const sopClass = source.text(Tag.SOPClassUID);
  const isContentPrivate = CLASSES_WITHOUT_IMAGE.includes(sopClass) || !sopClass.startsWith(STANDARD_CLASS);
  if (!isContentPrivate && !isImageClass(sopClass)) return undefined;
  const payload = payloadOf(source, cleaned);
  if (payload?.isKept) return undefined;
  // A packed header that stands alone is the content, and is never kept whole.
  if (isContentPrivate) return (payload?.element ?? source.elements.find(isPrivateValue))?.tag;
  const { tag = 0, length = 0 } = payload?.element ?? {};
  return length >= SMALLEST_IMAGE_BYTES || groupOf(tag) === DATA_GROUP ? tag : undefined;
}
