import { randomBytes } from 'node:crypto';
import { GetObjectCommand, ListMultipartUploadsCommand } from '@aws-sdk/client-s3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createClients } from '../../../../shared/aws/clients.ts';
import { httpStatusOf } from '../../../../shared/aws/errors.ts';
import { putUpload } from '../../../../shared/aws/operations/put-upload.ts';
import { BufferSource } from '../../../../shared/dicom/byte-source.ts';
import { useCloud } from '../../../support/aws/cloud.js';

const MIB = 1024 * 1024;
const cloud = useCloud();
const at = () => ({ Bucket: cloud.names.inbox, Key: 'a + é.dcm' });
const put = (source, s3 = cloud.clients.s3, mayReplace = false) =>
  putUpload(s3, { ...at(), sha256: 'ab', mayReplace }, source);
const zeros = (size) => ({ size, read: async (_, length) => Buffer.alloc(length) });
const openUploads = async () =>
  (await cloud.clients.s3.send(new ListMultipartUploadsCommand({ Bucket: cloud.names.inbox }))).Uploads ?? [];

/** A client that calls `before` with each command's name and input. */
function watchedClient(before) {
  const { s3 } = createClients(cloud.clientConfig);
  onTestFinished(() => s3.destroy());
  const watch =
    (next, { commandName }) =>
    async (args) => {
      await before(commandName, args.input);
      return next(args);
    };
  s3.middlewareStack.add(watch, { step: 'initialize' });
  return s3;
}

describe.each([
  ['an empty file', 0, 1],
  ['a file of one part', 8 * MIB, 1],
  ['a file of exactly two parts', 16 * MIB, 4],
  ['a file with a short last part', 16 * MIB + 1, 5],
])('%s', (_, size, requests) => {
  it('arrives whole with its checksum, and replaces a key only when it may', async () => {
    const bytes = randomBytes(size);
    const commands = [];
    const etag = await put(
      new BufferSource(bytes),
      watchedClient((name) => commands.push(name)),
    );
    expect(commands).toHaveLength(requests);
    expect(await put(zeros(size)).catch(httpStatusOf)).toBe(412);
    expect(await openUploads()).toEqual([]);
    const stored = await cloud.clients.s3.send(new GetObjectCommand(at()));
    expect(stored).toMatchObject({ ETag: `"${etag}"`, Metadata: { sha256: 'ab' } });
    expect(bytes.equals(await stored.Body.transformToByteArray())).toBe(true);
    expect(await put(zeros(1), cloud.clients.s3, true)).not.toBe(etag);
  });
});

it('leaves no parts where the file cannot be read to its end', async () => {
  const error = new Error('the disk gave up');
  const read = async (offset, length) => (offset < 12 * MIB ? Buffer.alloc(length) : Promise.reject(error));
  await expect(put({ size: 32 * MIB, read })).rejects.toBe(error);
  expect(await openUploads()).toEqual([]);
});

it('cuts a very large file into 10,000 parts, reads few ahead, and keeps the first error', async () => {
  const errors = { UploadPartCommand: new Error('refused'), AbortMultipartUploadCommand: new Error('denied') };
  const sizes = new Set();
  const s3 = watchedClient((name, { Body }) => {
    if (Body) sizes.add(Body.length);
    if (errors[name]) throw errors[name];
  });
  let furthest = 0;
  const read = async (offset, length) => {
    furthest = offset + length;
    return Buffer.alloc(length);
  };
  await expect(put({ size: 100_000 * MIB, read }, s3)).rejects.toBe(errors.UploadPartCommand);
  expect([...sizes]).toEqual([10 * MIB]);
  expect(furthest).toBeLessThanOrEqual(40 * MIB);
});
