// How a decision knows the content that it is about.
import { createHash } from 'node:crypto';
import type { ByteSource } from '../dicom/byte-source.ts';
import { DicomError } from '../dicom/errors.ts';
import { readDicom } from '../dicom/read/read-dicom.ts';
import type { Traced } from '../outcomes/outcome.ts';
import { openFrames } from '../pixels/frames/frame-reader.ts';
import { originOf } from '../release/commit/claims.ts';

const SIZE = 'size-';

/** What is known of an object before it is hashed: its instance, or where that cannot be read, its size. */
export const keyOfContent = (pseudonyms: Traced | undefined, bytes: number): string =>
  pseudonyms ? originOf(pseudonyms) : `${SIZE}${bytes}`;

export const kindOfKey = (key: string): 'size' | 'instance' => (key.startsWith(SIZE) ? 'size' : 'instance');

/** The same under any header and any lossless encoding. Undefined where there is no image that can be decoded. */
export async function checksumOfSamples(source: ByteSource): Promise<string | undefined> {
  try {
    const frames = await openFrames(await readDicom(source));
    const hash = createHash('sha256');
    for (let index = 0; index < frames.count; index++) hash.update((await frames.read(index)).samples);
    return hash.digest('hex');
  } catch (error) {
    if (error instanceof DicomError) return undefined;
    throw error;
  }
}
