import {
  AbortMultipartUploadCommand,
  DeleteObjectsCommand,
  ListMultipartUploadsCommand,
  ListObjectVersionsCommand,
  type ObjectIdentifier,
  type S3Client,
} from '@aws-sdk/client-s3';
import { CloudError } from '../errors.ts';

/** Every version and delete marker, in pages of at most 1,000. */
export async function* versionsUnder(s3: S3Client, Bucket: string, Prefix: string): AsyncGenerator<ObjectIdentifier[]> {
  for (let after = {}; ; ) {
    const page = await s3.send(new ListObjectVersionsCommand({ Bucket, Prefix, ...after }));
    const versions = [...(page.Versions ?? []), ...(page.DeleteMarkers ?? [])];
    if (versions.length > 0) yield versions.map(({ Key, VersionId }) => ({ Key, VersionId }));
    if (!page.IsTruncated) return;
    after = { KeyMarker: page.NextKeyMarker, VersionIdMarker: page.NextVersionIdMarker };
  }
}

/** Leaves nothing of the chosen keys under a prefix, not even the parts of an unfinished upload. */
export async function removeVersions(
  s3: S3Client,
  Bucket: string,
  Prefix: string,
  isChosen: (key: string) => boolean,
): Promise<void> {
  // All are listed first, as each page of the listing starts after a version that would be gone.
  const pages: ObjectIdentifier[][] = [];
  for await (const page of versionsUnder(s3, Bucket, Prefix)) pages.push(page.filter(({ Key = '' }) => isChosen(Key)));
  for (const Objects of pages) {
    if (Objects.length === 0) continue;
    const { Errors = [] } = await s3.send(new DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet: true } }));
    if (Errors[0]) throw new CloudError(`S3 refused to delete ${Errors.length} versions: ${Errors[0].Code}`);
  }
  for (let after = {}; ; ) {
    const page = await s3.send(new ListMultipartUploadsCommand({ Bucket, Prefix, ...after }));
    for (const { Key, UploadId } of page.Uploads ?? [])
      if (Key?.startsWith(Prefix) && isChosen(Key))
        await s3.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId }));
    if (!page.IsTruncated) return;
    after = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
  }
}
