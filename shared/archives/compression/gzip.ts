import { createGunzip } from 'node:zlib';
import { BufferSource, type ByteSource } from '../../dicom/byte-source.ts';
import { DicomError } from '../../dicom/errors.ts';
import { IN_MEMORY_BYTES, inflateWith, pieceBytesFor } from '../../dicom/read/inflated-source.ts';
import type { Held } from '../../outcomes/outcome.ts';
import { isBlankFrom } from '../../pixels/frames/surplus.ts';
import { badArchive } from '../archive.ts';
import type { Allowance } from '../limits.ts';

export interface CheckedGzip {
  readonly bytes: number;
  /** Where it is small. */
  readonly content: BufferSource | undefined;
}

/** Inflates a gzip file once, as only that shows its size and whether it is whole. Rejects where the source does. */
export async function checkGzip(packed: ByteSource, allowance: Allowance): Promise<CheckedGzip | Held> {
  const gunzip = createGunzip({ chunkSize: pieceBytesFor(packed) });
  const pieces: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const piece of inflateWith(gunzip, packed)) {
      bytes += piece.length;
      if (bytes > allowance.bytes) return allowance.refusal;
      if (bytes <= IN_MEMORY_BYTES) pieces.push(piece);
      else pieces.length = 0;
    }
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    return badArchive(`The gzip file is ${error.fault === 'truncated' ? 'cut short' : 'corrupt'}`);
  }
  // zlib stops at a zero between two streams, whatever follows it.
  if (!(await isBlankFrom(packed, gunzip.bytesWritten)))
    return badArchive('The gzip file has other data after its end');
  return { bytes, content: bytes <= IN_MEMORY_BYTES ? new BufferSource(Buffer.concat(pieces)) : undefined };
}
