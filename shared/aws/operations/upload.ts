import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { memberId } from '../../archives/member-id.ts';
import { eachMember, unpackFile } from '../../archives/unpack.ts';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { overlap } from '../../io/concurrently.ts';
import { checksumOf } from '../../release/checksum.ts';
import type { Input } from '../../release/ports.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';
import { CloudError, httpStatusOf } from '../errors.ts';
import { enqueue } from '../ingest/queue-message.ts';
import { LONGEST_KEY } from '../s3/s3-limits.ts';
import { unquoted } from '../s3/s3-source.ts';
import { putUpload } from './put-upload.ts';

export interface LocalFile {
  /** Its key below the project's prefix. */
  readonly name: string;
  open<Result>(use: (source: ByteSource) => Promise<Result>): Promise<Result>;
}

export interface UploadOptions {
  readonly replace?: boolean | undefined;
  /** Also queues a file that is in the inbox but has no outcome, as after `forget`: S3 will send no event for it. */
  readonly willWait?: boolean | undefined;
  onProgress(done: number): void;
  onFailure(name: string, error: unknown): void;
}

/** Uploads what the inbox lacks. Returns every input, sent now or before, and with `willWait` archives' members too. */
export async function upload(project: StackProject, files: readonly LocalFile[], options: UploadOptions) {
  const { s3 } = project.runtime.clients;
  const { prefix } = project;
  const Bucket = project.runtime.nameOf('inbox');
  const foreign = files.find(({ name }) => !project.owns(prefix + name));
  if (foreign) throw new ConfigError(`${prefix}${foreign.name} would go to another project. Give --as another name.`);

  const unchanged = new Map<LocalFile, string>();
  const conflicts: string[] = [];
  const failed = new Set<LocalFile>();
  const fail = (file: LocalFile) => (error: unknown) => {
    failed.add(file);
    options.onFailure(file.name, error);
  };
  // All are compared before any is sent, because overwriting a key loses the source that it had.
  const present = new Set<string>();
  for (const top of new Set(files.map(({ name }) => name.replace(/\/.*/s, '/'))))
    for await (const keys of project.keys('inbox', prefix + top)) for (const key of keys) present.add(key);
  const compare = async (file: LocalFile) => {
    const { ETag = '', Metadata } = await s3.send(new HeadObjectCommand({ Bucket, Key: prefix + file.name }));
    const [algorithm, expected] = Metadata?.sha256 ? ['sha256', Metadata.sha256] : ['md5', unquoted(ETag)];
    if ((await file.open((source) => checksumOf(source, algorithm))) === expected) unchanged.set(file, unquoted(ETag));
    else conflicts.push(prefix + file.name);
  };
  const known = files.filter(({ name }) => present.has(prefix + name));
  await overlap(known, AT_ONCE, (file) => compare(file).catch(fail(file)));
  if (conflicts.length > 0 && !options.replace) {
    throw new ConfigError([
      `The inbox has other content under ${conflicts.length} of these keys, such as ${conflicts.sort()[0]}. Nothing was sent.`,
      'For another folder, give --as a name of its own. For corrected files, add --replace.',
      'A file with the same SOP Instance UID then replaces its release. Another instance is added, and withdraws nothing.',
    ]);
  }

  const inputs: Input[] = [];
  const counts = { uploaded: 0, unchanged: unchanged.size };
  const send = async (file: LocalFile, source: ByteSource) => {
    const Key = prefix + file.name;
    if (Buffer.byteLength(Key) > LONGEST_KEY) throw new CloudError(`its key would be longer than ${LONGEST_KEY} bytes`);
    let version = unchanged.get(file);
    if (version === undefined) {
      const target = { Bucket, Key, sha256: await checksumOf(source), mayReplace: present.has(Key) };
      version = await putUpload(s3, target, source).catch((error) => {
        throw httpStatusOf(error) === 412 ? new CloudError('its key was taken meanwhile') : error;
      });
      counts.uploaded++;
    } else if (options.willWait && (await project.ledger.entryOf(Key))?.version !== version) {
      await enqueue(project.runtime, { action: 'process', key: Key });
    }
    inputs.push({ id: Key, version });
    const unpacked = options.willWait ? await unpackFile(source, Key) : source;
    if (!('members' in unpacked)) return;
    for await (const [{ name }] of eachMember(source, unpacked)) inputs.push({ id: memberId(Key, name), version });
  };
  let done = 0;
  await overlap(files, AT_ONCE, async (file) => {
    if (!failed.has(file)) await file.open((source) => send(file, source)).catch(fail(file));
    options.onProgress(++done);
  });
  return { ...counts, inputs };
}
