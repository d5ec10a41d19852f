import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { overlap } from '../../io/concurrently.ts';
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

/** Gives the ETag. Under KMS that is no checksum, so the object carries its SHA-256 for a later upload to compare. */
export async function putUpload(s3: S3Client, { sha256, mayReplace, ...at }: UploadTarget, source: ByteSource) {
  const [Metadata, IfNoneMatch] = [{ sha256 }, mayReplace ? undefined : '*'];
  if (source.size <= PART_BYTES) {
    const Body = await source.read(0, source.size);
    return unquoted((await s3.send(new PutObjectCommand({ ...at, Body, Metadata, IfNoneMatch }))).ETag ?? '');
  }
  const ChecksumAlgorithm = 'CRC32';
  const { UploadId } = await s3.send(new CreateMultipartUploadCommand({ ...at, Metadata, ChecksumAlgorithm }));
  const upload = { ...at, UploadId };
  const size = Math.max(PART_BYTES, Math.ceil(source.size / MOST_PARTS));
  const Parts: CompletedPart[] = Array.from({ length: Math.ceil(source.size / size) }, () => ({}));
  try {
    let hasFailed = false;
    await overlap(Parts.keys(), PARTS_AT_ONCE, async (index) => {
      if (hasFailed) return;
      const PartNumber = index + 1;
      try {
        const Body = await source.read(index * size, Math.min(size, source.size - index * size));
        const sent = await s3.send(new UploadPartCommand({ ...upload, PartNumber, Body, ChecksumAlgorithm }));
        Parts[index] = { PartNumber, ETag: sent.ETag, ChecksumCRC32: sent.ChecksumCRC32 };
      } catch (error) {
        hasFailed = true;
        throw error;
      }
    });
    const command = new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts }, IfNoneMatch });
    return unquoted((await s3.send(command)).ETag ?? '');
  } catch (error) {
    await s3.send(new AbortMultipartUploadCommand(upload)).catch(() => {});
    throw error;
  }
}
