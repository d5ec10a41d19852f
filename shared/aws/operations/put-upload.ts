import { Readable } from 'node:stream';
import { AbortMultipartUploadCommand, type S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { type ByteSource, buffersOf, wholeOf } from '../../dicom/byte-source.ts';
import { MOST_PARTS } from '../s3/s3-limits.ts';
import { unquoted } from '../s3/s3-source.ts';

const PART_BYTES = 8 * 1024 * 1024;
const PARTS_AT_ONCE = 2;

export interface UploadTarget {
  readonly Bucket: string;
  readonly Key: string;
  readonly sha256: string;
  readonly mayReplace: boolean;
}

/** Returns the ETag. Under KMS that is no checksum, so the object carries its SHA-256 for a later upload to compare. */
export async function putUpload(s3: S3Client, { sha256, mayReplace, ...at }: UploadTarget, source: ByteSource) {
  const content =
    source.size <= PART_BYTES
      ? { Body: await source.read(0, source.size) }
      : {
          Body: Readable.from(buffersOf([wholeOf(source)]), { objectMode: false }),
          ChecksumAlgorithm: 'CRC32' as const,
        };
  const upload = new Upload({
    client: s3,
    params: { ...at, ...content, Metadata: { sha256 }, IfNoneMatch: mayReplace ? undefined : '*' },
    partSize: Math.max(PART_BYTES, Math.ceil(source.size / MOST_PARTS)),
    queueSize: PARTS_AT_ONCE,
    // Where the library's own abort fails, its error hides the one that stopped the upload.
    leavePartsOnError: true,
  });
  try {
    return unquoted((await upload.done()).ETag ?? '');
  } catch (error) {
    const UploadId = upload.uploadId;
    if (UploadId) await s3.send(new AbortMultipartUploadCommand({ ...at, UploadId })).catch(() => {});
    throw error;
  }
}
