import type { ByteSource } from '../../dicom/byte-source.ts';
import type { FrameFormat } from './frame.ts';

const PIECE_BYTES = 1024 * 1024;

/** A header that is off by a row or a column leaves at least this many pixels over. Fewer are stray bytes. */
export const fewestLostPixels = ({ rows, columns }: FrameFormat): number => Math.max(2, Math.min(rows, columns));

export const isBlank = (bytes: Buffer): boolean => bytes.equals(Buffer.alloc(bytes.length));

/** Whether so many bytes past the last plain frame can be samples that the header does not count. */
export function hasRoomForSamples(surplusBytes: number, format: FrameFormat): boolean {
  // One-bit frames that were each padded to a whole byte leave only a few bytes over.
  const fewest =
    format.bitsAllocated === 1 ? 2 : (fewestLostPixels(format) * format.samplesPerPixel * format.bitsAllocated) / 8;
  return surplusBytes >= fewest;
}

export async function isBlankFrom(source: ByteSource, start: number): Promise<boolean> {
  for (let at = start; at < source.size; at += PIECE_BYTES) {
    if (!isBlank(await source.read(at, Math.min(PIECE_BYTES, source.size - at)))) return false;
  }
  return true;
}
