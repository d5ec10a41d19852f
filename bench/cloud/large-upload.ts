// Sends a 300 MB object through a stack on the emulator, and compares each release with the folder door's.
import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { GetObjectCommand, ListMultipartUploadsCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { writeLargeObject } from '../large-object.ts';
import { S3ReleaseStore } from '../../shared/aws/s3/s3-release-store.ts';
import { startLocalStack } from '../../test/emulator/local-stack.js';

const PATIENCE_MS = 600_000;
const [transferSyntax = 'jpeg-ls'] = process.argv.slice(2);
const key = randomBytes(32).toString('hex');
const folder = mkdtempSync(join(tmpdir(), 'airlock-upload-'));
const [source, output, config] = ['source.dcm', 'output', 'config.json'].map((name) => join(folder, name));

async function sha256(stream) {
  const hash = createHash('sha256');
  for await (const bytes of stream) hash.update(bytes);
  return hash.digest('hex');
}

async function throughFolder() {
  const args = ['cli/main.ts', 'run', source, output, '--state', join(folder, 'state'), '--config', config];
  await promisify(execFile)(process.execPath, args, { env: { ...process.env, AIRLOCK_KEY: key } });
  const name = readdirSync(output, { recursive: true }).find((path) => path.endsWith('.dcm'));
  return sha256(createReadStream(join(output, name)));
}

async function throughBucket(stack) {
  const s3 = new S3Client(stack.clientConfig);
  const inbox = new S3ReleaseStore(s3, stack.inbox, 'scans');
  await inbox.commit(await inbox.stage('large object.dcm', createReadStream(source, { highWaterMark: 1 << 22 })));
  const Bucket = stack.release;
  for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await sleep(1000)) {
    const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket }));
    if (!Contents.some(({ Key }) => Key.endsWith('study.json'))) continue;
    const { Key, Size } = Contents.find((object) => object.Key.endsWith('.dcm'));
    const { Uploads = [] } = await s3.send(new ListMultipartUploadsCommand({ Bucket }));
    console.log(`${transferSyntax}: released ${Size} bytes, with ${Uploads.length} uploads left open`);
    if (Uploads.length > 0) process.exitCode = 1;
    return sha256((await s3.send(new GetObjectCommand({ Bucket, Key }))).Body);
  }
  throw new Error('The stack released nothing');
}

let stack;
try {
  writeFileSync(config, JSON.stringify({ transferSyntax, burnedIn: 'allow' }));
  await writeLargeObject(source, 300);
  stack = await startLocalStack({ state: join(folder, 'stack'), key, args: ['--config', config] });
  const [fromFolder, fromBucket] = await Promise.all([throughFolder(), throughBucket(stack)]);
  console.log(`folder ${fromFolder}\nbucket ${fromBucket}\n${fromFolder === fromBucket ? 'identical' : 'DIFFERENT'}`);
  if (fromFolder !== fromBucket) process.exitCode = 1;
} finally {
  await stack?.stop();
  rmSync(folder, { recursive: true, force: true });
}
