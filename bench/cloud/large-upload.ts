// Sends a large object through a stack on the emulator, and compares each release with a folder run's.
// Usage: node bench/cloud/large-upload.ts [TRANSFER SYNTAX] [MB]
import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { GetObjectCommand, ListMultipartUploadsCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { S3ReleaseStore } from '../../shared/aws/s3/s3-release-store.ts';
import { type LocalStack, startLocalStack } from '../../test/emulator/local-stack.js';
import { writeLargeObject } from '../large-object.ts';

const PATIENCE_MS = 600_000;
const [transferSyntax = 'jpeg-ls', megabytes = '300'] = process.argv.slice(2);
const key = randomBytes(32).toString('hex');
const folder = mkdtempSync(join(tmpdir(), 'airlock-upload-'));
const [source, output, config] = [join(folder, 'source.dcm'), join(folder, 'output'), join(folder, 'config.json')];

async function sha256(stream: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of stream) hash.update(bytes);
  return hash.digest('hex');
}

async function throughFolder(): Promise<string> {
  const args = ['cli/main.ts', 'run', source, output, '--state', join(folder, 'state'), '--config', config];
  await promisify(execFile)(process.execPath, args, { env: { ...process.env, AIRLOCK_KEY: key } });
  const name = readdirSync(output, { recursive: true, encoding: 'utf8' }).find((path) => path.endsWith('.dcm'));
  if (!name) throw new Error('The folder run released nothing');
  return sha256(createReadStream(join(output, name)));
}

async function throughBucket(stack: LocalStack): Promise<string> {
  const s3 = new S3Client(stack.clientConfig);
  const inbox = new S3ReleaseStore(s3, stack.inbox, 'scans');
  await inbox.commit(await inbox.stage('large object.dcm', createReadStream(source, { highWaterMark: 1 << 22 })));
  const Bucket = stack.release;
  for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await sleep(1000)) {
    const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket }));
    if (!Contents.some(({ Key }) => Key?.endsWith('study.json'))) continue;
    const { Key, Size } = Contents.find((object) => object.Key?.endsWith('.dcm')) ?? {};
    const { Uploads = [] } = await s3.send(new ListMultipartUploadsCommand({ Bucket }));
    console.log(`${transferSyntax}: released ${Size} bytes, with ${Uploads.length} uploads left open`);
    if (Uploads.length > 0) process.exitCode = 1;
    const { Body } = await s3.send(new GetObjectCommand({ Bucket, Key }));
    return sha256(Body as AsyncIterable<Uint8Array>);
  }
  throw new Error('The stack released nothing');
}

let stack: LocalStack | undefined;
try {
  writeFileSync(config, JSON.stringify({ transferSyntax, burnedIn: 'allow' }));
  await writeLargeObject(source, Number(megabytes));
  stack = await startLocalStack({ state: join(folder, 'stack'), key, args: ['--config', config] });
  const [fromFolder, fromBucket] = await Promise.all([throughFolder(), throughBucket(stack)]);
  console.log(`folder ${fromFolder}\nbucket ${fromBucket}\n${fromFolder === fromBucket ? 'identical' : 'DIFFERENT'}`);
  if (fromFolder !== fromBucket) process.exitCode = 1;
} finally {
  await stack?.stop();
  rmSync(folder, { recursive: true, force: true });
}
