import { randomBytes } from 'node:crypto';
import { ListMultipartUploadsCommand, PutBucketVersioningCommand } from '@aws-sdk/client-s3';
import { expect, it } from 'vitest';
import { ObjectGoneError } from '../../../../shared/aws/errors.ts';
import { partsOf } from '../../../../shared/aws/s3/s3-parts.ts';
import { S3ReleaseStore } from '../../../../shared/aws/s3/s3-release-store.ts';
import { openObject } from '../../../../shared/aws/s3/s3-source.ts';
import { ByteRange, concatenate, wholeOf } from '../../../../shared/dicom/byte-source.ts';
import { itemHeader } from '../../../../shared/dicom/delimiters.ts';
import { useCloud } from '../../../support/aws/cloud.js';
import { engineFor, prepare } from '../../../support/engine.js';
import { ctFile, nativePixels } from '../../../support/objects.js';

const MIB = 1024 * 1024;
const KEY = 'scans/é 1+2%?.dcm';
const KEEP = { transferSyntax: 'keep' };
const cloud = useCloud();
const native = await ctFile(
  { Rows: 1024, Columns: 1024, NumberOfFrames: 10 },
  { pixels: nativePixels(randomBytes(20 * MIB)) },
);
const SOURCES = { native, encapsulated: (await prepare(native, { transferSyntax: 'rle' })).bytes };

/** Stages an upload through the engine. Gives the parts that S3 was asked for. */
async function stage(bytes, beforeCopy) {
  const { s3 } = cloud.clients;
  const { versionId, eTag: etag } = JSON.parse(await cloud.upload(KEY, bytes)).Records[0].s3.object;
  const parts = [];
  const watch = (next) => async (args) => {
    const { PartNumber, Body, CopySourceRange } = args.input;
    const [first, last] = CopySourceRange?.match(/\d+/g) ?? [];
    if (PartNumber) parts.push({ copied: !Body, size: Body?.length ?? last - first + 1 });
    if (CopySourceRange) await beforeCopy?.();
    return next(args);
  };
  s3.middlewareStack.add(watch, { step: 'initialize' });
  const store = new S3ReleaseStore(s3, cloud.names.release, 'default');
  const { source } = await openObject(s3, { bucket: cloud.names.inbox, key: KEY, versionId, etag });
  const { staged } = await engineFor(KEEP).prepare(source, store, 'a.dcm');
  await store.commit(staged);
  return { parts, released: await store.read('a.dcm', (object) => concatenate([wholeOf(object)])) };
}

/** An object of any size, of which nothing but zeros is ever fetched. */
async function zeros(size) {
  const send = async ({ input }) => {
    const [first, last] = input.Range.match(/\d+/g);
    const transformToByteArray = async () => new Uint8Array(last - first + 1);
    return { ContentRange: `bytes ${first}-${last}/${size}`, ETag: '"e"', Body: { transformToByteArray } };
  };
  return (await openObject({ send }, { bucket: 'b', key: 'k' })).source;
}

it.each([
  ['native', 'Suspended'],
  ['native', 'Enabled'],
  ['encapsulated', 'Enabled'],
])('copies %s pixels within S3, with versioning %s', async (kind, Status) => {
  await cloud.clients.s3.send(
    new PutBucketVersioningCommand({ Bucket: cloud.names.inbox, VersioningConfiguration: { Status } }),
  );
  const { parts, released } = await stage(SOURCES[kind]);
  expect(released.equals((await prepare(SOURCES[kind], KEEP)).bytes)).toBe(true);
  expect(parts.filter(({ copied }) => copied).map(({ size }) => size > 11 * MIB)).toEqual([true]);
  expect(parts.slice(0, -1).filter(({ size }) => size < 5 * MIB)).toEqual([]);
});

it('leaves no object and no upload when a copy fails', async () => {
  const refusal = Object.assign(new Error('changed'), { $metadata: { httpStatusCode: 412 } });
  await expect(stage(native, () => Promise.reject(refusal))).rejects.toThrow(ObjectGoneError);
  const { Uploads = [] } = await cloud.clients.s3.send(
    new ListMultipartUploadsCommand({ Bucket: cloud.names.release }),
  );
  expect([Uploads, await cloud.released()]).toEqual([[], {}]);
});

it.each([9 * MIB, 16 * MIB, 264 * MIB + 1, 5 * 2 ** 40])("keeps within S3's limits for %d bytes", async (size) => {
  const sizes = [];
  for await (const { body } of partsOf([Buffer.alloc(700), wholeOf(await zeros(size)), Buffer.alloc(2)])) {
    sizes.push(body.size ?? body.length);
  }
  expect(sizes.reduce((sum, part) => sum + part)).toBe(size + 702);
  expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThanOrEqual(5 * MIB);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(5 * 2 ** 30);
  expect(sizes.length).toBeLessThanOrEqual(10_000);
});

it('never copies source bytes in place of others that it was given', async () => {
  const source = await zeros(40 * MIB);
  const chunks = [new ByteRange(source, 0, 20 * MIB), itemHeader(2), new ByteRange(source, 20 * MIB + 8, 19 * MIB)];
  const bodies = [];
  for await (const { body } of partsOf(chunks)) bodies.push(body);
  expect((await concatenate(bodies)).equals(await concatenate(chunks))).toBe(true);
});
