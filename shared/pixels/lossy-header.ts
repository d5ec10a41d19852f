import type { Dataset } from '../dicom/dataset.ts';
import { Tag } from '../dicom/dictionary.ts';
import { appendItem, dcmCode, deriveInstance } from './header/derived-header.ts';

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
