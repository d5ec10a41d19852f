import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import type { ByteSource, Chunk, Chunks } from '../../dicom/byte-source.ts';
import type { ReleaseStore } from '../../release/ports.ts';
import { CloudError, isNamed } from '../errors.ts';
import { MOST_PARTS } from './s3-limits.ts';
import { partsOf } from './s3-parts.ts';
import { copySourceOf, openObject, rethrowAsGone } from './s3-source.ts';

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  dcm: 'application/dicom',
  json: 'application/json',
  jpg: 'image/jpeg',
  png: 'image/png',
  webp: 'image/webp',
};

/** A small object waits in memory; a large one as a multipart upload that is not yet completed. */
export type StagedObject = { readonly path: string; readonly body: Buffer } | Upload;

interface Upload {
  readonly path: string;
  readonly uploadId: string | undefined;
  readonly parts: CompletedPart[];
}

/** One project's folder in the release bucket. */
export class S3ReleaseStore implements ReleaseStore<StagedObject> {
  readonly #s3: S3Client;
  readonly #bucket: string;
  readonly #project: string;

  constructor(s3: S3Client, bucket: string, project: string) {
    this.#s3 = s3;
    this.#bucket = bucket;
    this.#project = project;
  }

  async stage(path: string, chunks: Chunks): Promise<StagedObject> {
    let upload: Upload | undefined;
    let sending: Promise<void> | undefined;
    try {
      for await (const { body, isLast } of partsOf(chunks)) {
        if (isLast && !upload && Buffer.isBuffer(body)) return { path, body };
        upload ??= await this.#begin(path);
        // One part is sent while the next is made. Its failure surfaces at the next await.
        await sending;
        sending = this.#sendPart(upload, body);
        sending.catch(() => {});
      }
      await sending;
      return upload as Upload;
    } catch (error) {
      // A part that lands after the abort would stay, and be billed.
      await sending?.catch(() => {});
      if (upload) await this.discard(upload).catch(() => {});
      throw error;
    }
  }

  async commit(staged: StagedObject): Promise<void> {
    if ('body' in staged) {
      await this.#s3.send(new PutObjectCommand({ ...this.#typed(staged.path), Body: staged.body }));
      return;
    }
    const upload = { ...this.#at(staged.path), UploadId: staged.uploadId };
    await this.#s3.send(new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts: staged.parts } }));
  }

  async discard(staged: StagedObject): Promise<void> {
    if ('body' in staged) return;
    await this.#s3
      .send(new AbortMultipartUploadCommand({ ...this.#at(staged.path), UploadId: staged.uploadId }))
      .catch((error) => (isNamed(error, 'NoSuchUpload') ? undefined : Promise.reject(error)));
  }

  async read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined> {
    const object = await openObject(this.#s3, { bucket: this.#bucket, key: this.#at(path).Key });
    return object && use(object.source);
  }

  async remove(path: string): Promise<void> {
    await this.#s3.send(new DeleteObjectCommand(this.#at(path)));
  }

  async #begin(path: string): Promise<Upload> {
    const command = new CreateMultipartUploadCommand({ ...this.#typed(path), ChecksumAlgorithm: 'CRC32' });
    return { path, uploadId: (await this.#s3.send(command)).UploadId, parts: [] };
  }

  async #sendPart({ path, uploadId, parts }: Upload, body: Chunk): Promise<void> {
    const PartNumber = parts.length + 1;
    if (PartNumber > MOST_PARTS) throw new CloudError('An object needs more parts than S3 allows');
    const part = { ...this.#at(path), UploadId: uploadId, PartNumber };
    const stored = Buffer.isBuffer(body)
      ? await this.#s3.send(new UploadPartCommand({ ...part, Body: body, ChecksumAlgorithm: 'CRC32' }))
      : (await this.#s3.send(new UploadPartCopyCommand({ ...part, ...copySourceOf(body) })).catch(rethrowAsGone))
          .CopyPartResult;
    parts.push({ PartNumber, ETag: stored?.ETag, ChecksumCRC32: stored?.ChecksumCRC32 });
  }

  #at(path: string) {
    return { Bucket: this.#bucket, Key: `${this.#project}/${path}` };
  }

  #typed(path: string) {
    return { ...this.#at(path), ContentType: CONTENT_TYPES[path.slice(path.lastIndexOf('.') + 1)] };
  }
}
