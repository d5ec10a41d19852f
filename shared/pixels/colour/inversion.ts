import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { bytesOf, type Frame } from '../frames/frame.ts';
import { FrameAttributes } from '../render/frame-attributes.ts';
import { asWord, readDescriptor, readTable } from '../render/lookup-table.ts';
import { modalityTransform, storedRange } from '../render/modality.ts';

/** CR, the digital X-rays, MR and secondary capture. CT allows both terms too, but its values are Hounsfield units. */
const ALLOWS_MONOCHROME1 = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(1(\.[123](\.1)?)?|4|7)$/;
const CT = '1.2.840.10008.5.1.4.1.1.2';

/** These give stored values a meaning that mirroring would make false. */
const BINDS_VALUES = [
  Tag.ModalityLUTSequence,
  Tag.RealWorldValueMappingSequence,
  Tag.PresentationLUTSequence,
  Tag.HistogramSequence,
  Tag.RedPaletteColorLookupTableDescriptor,
  Tag.SharedFunctionalGroupsSequence,
  Tag.PerFrameFunctionalGroupsSequence,
];

const shapeOf = (isMonochrome1: boolean) => (isMonochrome1 ? 'INVERSE' : 'IDENTITY');

/** A value and its mirror image add up to this. */
const storedSum = (frame: Frame) => storedRange(frame)[0] + storedRange(frame)[1];

function rescaled(dataset: Dataset, frame: Frame) {
  const { apply, signed } = modalityTransform(frame, new FrameAttributes(dataset, 0));
  return { sum: apply(storedSum(frame)) + apply(0), signed };
}

/** Each VOI LUT turned end for end and upside down; undefined for one that has no such form. */
function mirroredTables(dataset: Dataset, frame: Frame) {
  const { sum, signed } = rescaled(dataset, frame);
  return dataset.items(Tag.VOILUTSequence).map((item) => {
    const descriptor = readDescriptor(item, Tag.LUTDescriptor, signed);
    const table = descriptor && readTable(descriptor, item.get(Tag.LUTData)?.bytes);
    if (!table) return undefined;
    const first = sum - (table.first + table.entries.length - 1);
    if (asWord(first, signed) !== first) return undefined;
    const entries = table.entries.map((entry) => table.fullScale - entry).reverse();
    const words = Uint16Array.of(entries.length, first, Math.log2(table.fullScale + 1));
    return { item, descriptor: bytesOf(words), data: bytesOf(entries), signed };
  });
}

/** Whether MONOCHROME1 and MONOCHROME2 can be exchanged without changing the picture or making the header wrong. */
export function canInvert(dataset: Dataset, frame: Frame): boolean {
  const isMonochrome1 = frame.photometric === 'MONOCHROME1';
  const sopClass = dataset.text(Tag.SOPClassUID);
  return (
    !frame.float &&
    (isMonochrome1 || ALLOWS_MONOCHROME1.test(sopClass)) &&
    sopClass !== CT &&
    ['US', undefined].includes(dataset.string(Tag.RescaleType)) &&
    [shapeOf(isMonochrome1), undefined].includes(dataset.string(Tag.PresentationLUTShape)) &&
    BINDS_VALUES.every((tag) => dataset.get(tag)?.isEmpty !== false) &&
    !mirroredTables(dataset, frame).includes(undefined)
  );
}

export function invert(frame: Frame): Frame {
  const sum = storedSum(frame);
  const photometric = frame.photometric === 'MONOCHROME1' ? 'MONOCHROME2' : 'MONOCHROME1';
  return { ...frame, photometric, samples: frame.samples.map((value) => sum - value) };
}

const MIRRORED_VALUES = [
  [Tag.PixelPaddingValue, Tag.PixelPaddingValue],
  [Tag.PixelPaddingRangeLimit, Tag.PixelPaddingRangeLimit],
  [Tag.SmallestImagePixelValue, Tag.LargestImagePixelValue],
  [Tag.LargestImagePixelValue, Tag.SmallestImagePixelValue],
  [Tag.SmallestPixelValueInSeries, Tag.LargestPixelValueInSeries],
  [Tag.LargestPixelValueInSeries, Tag.SmallestPixelValueInSeries],
] as const;

/** Mirrors what refers to the values of `source`, a frame as it was before `invert`. */
export function describeInverted(dataset: Dataset, source: Frame): void {
  const values = MIRRORED_VALUES.map(([from, to]) => [to, dataset.number(from)] as const);
  const [lowest, highest] = storedRange(source);
  for (const [tag, value] of values) {
    const mirrored = value === undefined ? Number.NaN : storedSum(source) - asWord(value, source.signed);
    // A value outside the stored range described no sample.
    if (mirrored >= lowest && mirrored <= highest && asWord(mirrored, source.signed) === mirrored)
      dataset.set(tag, mirrored);
    else dataset.delete(tag);
  }

  const { sum } = rescaled(dataset, source);
  // A LINEAR window is centred half a value below its Window Center, PS3.3 C.11.2.1.2.1.
  const shift = (dataset.string(Tag.VOILUTFunction) ?? 'LINEAR') === 'LINEAR' ? 1 : 0;
  const centers = dataset
    .numbers(Tag.WindowCenter)
    .map((center) => String(Number((sum - center + shift).toPrecision(10))));
  if (centers.length > 0) dataset.set(Tag.WindowCenter, centers);
  for (const table of mirroredTables(dataset, source)) {
    table?.item.set(Tag.LUTDescriptor, table.descriptor, table.signed ? 'SS' : 'US').set(Tag.LUTData, table.data, 'OW');
  }

  if (dataset.has(Tag.PresentationLUTShape))
    dataset.set(Tag.PresentationLUTShape, shapeOf(source.photometric !== 'MONOCHROME1'));
  const sign = dataset.number(Tag.PixelIntensityRelationshipSign);
  if (sign) dataset.set(Tag.PixelIntensityRelationshipSign, -sign);
}
