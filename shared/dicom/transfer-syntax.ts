/** Transfer syntax UIDs, PS3.6 Annex A. */
export const Syntax = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  encapsulatedUncompressed: '1.2.840.10008.1.2.1.98',
  deflate: '1.2.840.10008.1.2.1.99',
  bigEndian: '1.2.840.10008.1.2.2',
  jpegBaseline: '1.2.840.10008.1.2.4.50',
  jpegExtended: '1.2.840.10008.1.2.4.51',
  jpegLosslessAnyPredictor: '1.2.840.10008.1.2.4.57',
  jpegLossless: '1.2.840.10008.1.2.4.70',
  jpegLs: '1.2.840.10008.1.2.4.80',
  jpegLsNear: '1.2.840.10008.1.2.4.81',
  j2k: '1.2.840.10008.1.2.4.90',
  j2kLossy: '1.2.840.10008.1.2.4.91',
  jpegXl: '1.2.840.10008.1.2.4.110',
  jpegXlRecompressed: '1.2.840.10008.1.2.4.111',
  jpegXlLossy: '1.2.840.10008.1.2.4.112',
  htj2k: '1.2.840.10008.1.2.4.201',
  htj2kRpcl: '1.2.840.10008.1.2.4.202',
  htj2kLossy: '1.2.840.10008.1.2.4.203',
  rle: '1.2.840.10008.1.2.5',
  deflatedFrames: '1.2.840.10008.1.2.8.1',
} as const;

/** How a transfer syntax lays out elements. */
export interface DatasetEncoding {
  readonly explicit: boolean;
  readonly littleEndian: boolean;
}

export const IMPLICIT: DatasetEncoding = { explicit: false, littleEndian: true };
export const EXPLICIT: DatasetEncoding = { explicit: true, littleEndian: true };
export const BIG_ENDIAN: DatasetEncoding = { explicit: true, littleEndian: false };

export function encodingOf(syntax: string): DatasetEncoding {
  if (syntax === Syntax.implicit) return IMPLICIT;
  return syntax === Syntax.bigEndian ? BIG_ENDIAN : EXPLICIT;
}

const NATIVE = new Set<string>([Syntax.implicit, Syntax.explicit, Syntax.deflate, Syntax.bigEndian]);

/** Whether pixel data is stored as plain samples rather than in fragments. */
export const isNative = (syntax: string): boolean => NATIVE.has(syntax);
