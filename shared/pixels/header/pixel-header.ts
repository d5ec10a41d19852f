import { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Codestream } from '../codestreams/codestream.ts';
import type { FrameFormat } from '../frames/frame.ts';

const FRAGMENT_INDEXES = new Set([
  Tag.ExtendedOffsetTable,
  Tag.ExtendedOffsetTableLengths,
  Tag.EncapsulatedPixelDataValueTotalLength,
]);

/** A copy whose top level can be changed. Items are shared. */
export function copyOfHeader(source: Dataset, without?: ReadonlySet<number>): Dataset {
  const dataset = new Dataset();
  dataset.elements = source.elements.filter((element) => !without?.has(element.tag));
  return dataset;
}

/** The same, without the attributes that index the old fragments. */
export const headerForNewPixels = (source: Dataset): Dataset => copyOfHeader(source, FRAGMENT_INDEXES);

/** Makes the header state the frames' size and depth. Returns whether it had stated others. */
export function describeGeometry(dataset: Dataset, format: FrameFormat): boolean {
  const { rows, columns, samplesPerPixel, bitsAllocated, bitsStored } = format;
  const wrong = (
    [
      [Tag.Rows, rows],
      [Tag.Columns, columns],
      [Tag.SamplesPerPixel, samplesPerPixel],
      [Tag.BitsAllocated, bitsAllocated],
      [Tag.BitsStored, bitsStored],
      [Tag.HighBit, bitsStored - 1],
    ] as const
  ).filter(([tag, value]) => dataset.number(tag) !== value);
  for (const [tag, value] of wrong) dataset.set(tag, value);
  if (samplesPerPixel === 1 && wrong.some(([tag]) => tag === Tag.SamplesPerPixel)) {
    dataset.delete(Tag.PlanarConfiguration);
  }
  return wrong.length > 0;
}

export function describeColour(dataset: Dataset, photometric: string, planar = false): void {
  if (dataset.string(Tag.PhotometricInterpretation) !== photometric) {
    dataset.set(Tag.PhotometricInterpretation, photometric);
  }
  if (dataset.number(Tag.SamplesPerPixel) !== 1) dataset.set(Tag.PlanarConfiguration, planar ? 1 : 0);
}

const LOSSY_METHODS: Partial<Record<Codestream['kind'], string>> = {
  jpeg: 'ISO_10918_1',
  'jpeg-ls': 'ISO_14495_1',
  'jpeg-2000': 'ISO_15444_1',
  htj2k: 'ISO_15444_15',
  'jpeg-xl': 'ISO_18181_1',
};

/** Once its stream is gone, only the header can say that an image has been through lossy coding: PS3.3 C.7.6.1.1.5. */
export function markAsLossy(dataset: Dataset, stream: Codestream): void {
  if (dataset.string(Tag.LossyImageCompression) === '01') return;
  const plainBytes = stream.rows * stream.columns * stream.components * Math.ceil(stream.precision / 8);
  dataset.assign({
    LossyImageCompression: '01',
    LossyImageCompressionRatio: (plainBytes / stream.bytes.length).toFixed(2),
    LossyImageCompressionMethod: LOSSY_METHODS[stream.kind],
  });
}
