import { Syntax } from '../../dicom/transfer-syntax.ts';
import type { PixelLayout } from '../frames/pixel-layout.ts';
import { type Codestream, uncheckable } from './codestream.ts';
import { inspectJpeg, startsJpeg } from './jpeg.ts';
import { inspectJpeg2000, startsJpeg2000 } from './jpeg-2000.ts';
import { inspectJpegXl, startsJpegXl } from './jpeg-xl.ts';
import { inspectDeflated, inspectPlain } from './plain.ts';
import { inspectRle, startsRle } from './rle.ts';

export interface StreamFamily {
  /** Throws a `DicomError` where the stream's structure cannot be followed. */
  inspect(bytes: Buffer, layout: PixelLayout): Codestream;
  /** Whether a fragment that begins so begins a frame. Absent where streams have no signature. */
  readonly startsFrame?: (head: Buffer) => boolean;
}

/** Trusts the signature over the transfer syntax, which is sometimes that of a related codec. */
export function inspectBySignature(bytes: Buffer): Codestream {
  if (startsJpeg(bytes)) return inspectJpeg(bytes);
  if (startsJpeg2000(bytes)) return inspectJpeg2000(bytes);
  if (startsJpegXl(bytes)) return inspectJpegXl(bytes);
  throw uncheckable('it does not start as its transfer syntax demands');
}

const JPEG_LIKE: StreamFamily = {
  inspect: inspectBySignature,
  startsFrame: (head) => startsJpeg(head) || startsJpeg2000(head),
};
const JPEG_XL: StreamFamily = { inspect: inspectBySignature, startsFrame: startsJpegXl };

/** Undefined for video, and for syntaxes newer than this table. */
export function familyOf(syntax: string): StreamFamily | undefined {
  if (syntax === Syntax.rle) return { inspect: inspectRle, startsFrame: startsRle };
  if (syntax === Syntax.deflatedFrames) return { inspect: inspectDeflated };
  if (syntax === Syntax.encapsulatedUncompressed) return { inspect: inspectPlain };
  if (/^1\.2\.840\.10008\.1\.2\.4\.11[0-2]$/.test(syntax)) return JPEG_XL;
  // Every JPEG process, the retired ones too, JPEG-LS, both parts of JPEG 2000, and HTJ2K.
  return /^1\.2\.840\.10008\.1\.2\.4\.(5\d|6[0-6]|70|8[01]|9[0-3]|20[1-3])$/.test(syntax) ? JPEG_LIKE : undefined;
}
