import { DicomError } from '../../dicom/errors.ts';

/** One compressed frame without hidden data, and what it says of itself. */
export interface Codestream {
  readonly kind: 'jpeg' | 'jpeg-ls' | 'jpeg-2000' | 'htj2k' | 'jpeg-xl' | 'rle' | 'deflated' | 'plain';
  readonly bytes: Buffer;
  readonly rows: number;
  readonly columns: number;
  readonly components: number;
  readonly precision: number;
  /** False where the stream is cut short, which some decoders do not report. */
  readonly complete: boolean;
  /** The source had no end marker, and `bytes` has one. */
  readonly endAdded?: boolean;
  /**
   * The evidence, without decoding, that no sample is missing: every code was followed, or the stated lengths add up.
   */
  readonly accountedBy?: 'codes' | 'lengths' | undefined;
  /** What was cut off may be more samples, or another frame. */
  readonly hadSurplus?: boolean;
  readonly lossy?: boolean;
  readonly signed?: boolean;
  /** What a decoder gives, where the stream settles it. */
  readonly colour?: 'RGB' | 'YBR_FULL' | undefined;
  readonly planar?: boolean;
  readonly subsampled?: boolean;
  /** JPEG 2000's multiple component transformation. */
  readonly colourTransform?: boolean;
}

export const END_MARKER = Buffer.of(0xff, 0xd9);

/** The size of the cell that a decoder gives a sample of this precision. */
export const cellBits = (precision: number): number => (precision <= 8 ? 8 : precision <= 16 ? 16 : 32);

export const uncheckable = (cause: string): DicomError =>
  new DicomError('malformed', `A compressed frame cannot be checked for hidden text: ${cause}`);

/** Joins the parts of a cleaned stream, without a copy where they are an unbroken start of the original. */
export function joinParts(original: Buffer, parts: readonly Buffer[]): Buffer {
  let end = 0;
  for (const part of parts) {
    if (part.buffer !== original.buffer || part.byteOffset !== original.byteOffset + end) return Buffer.concat(parts);
    end += part.length;
  }
  return original.subarray(0, end);
}

export const startsWith = (bytes: Buffer, prefix: Buffer): boolean => prefix.equals(bytes.subarray(0, prefix.length));
