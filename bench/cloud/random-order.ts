// Uploads a folder of releasable slices to a stack on the emulator in random order, and then one more slice.
// After each, the release bucket must hold the same bytes as a folder run. Usage: node bench/cloud/random-order.ts DIR
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type _Object, GetObjectCommand, PutObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { uuidAsUid } from '../../shared/dicom/values.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { overlap } from '../../shared/io/concurrently.ts';
import { type LocalStack, startLocalStack } from '../../test/emulator/local-stack.js';

const PATIENCE_MS = 900_000;
const AT_ONCE = 8;
const LATE = 'late slice.dcm';
const [workload] = process.argv.slice(2);
if (!workload) throw new Error('Give a folder of DICOM files');
const key = randomBytes(32).toString('hex');
const folder = mkdtempSync(join(tmpdir(), 'airlock-order-'));
const [source, output] = [join(folder, 'source'), join(folder, 'output')];

/** Content by key. */
type Release = ReadonlyMap<string, Buffer>;

const filesIn = (root: string) =>
  readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) => statSync(join(root, name)).isFile());
const shuffled = (items: readonly string[]) =>
  items
    .map((item) => [Math.random(), item] as const)
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);
const count = (files: Release, ending: string) => [...files.keys()].filter((name) => name.endsWith(ending)).length;

async function anotherSliceLike(bytes: Buffer): Promise<Buffer> {
  const file = await readDicom(bytes);
  file.dataset.set(Tag.SOPInstanceUID, uuidAsUid(randomBytes(16))).set(Tag.InstanceNumber, 999_999);
  return dicomBytes(file);
}

async function folderRelease(): Promise<Release> {
  const args = ['cli/main.ts', 'run', source, output, '--state', join(folder, 'state')];
  await promisify(execFile)(process.execPath, args, { env: { ...process.env, AIRLOCK_KEY: key } });
  const names = filesIn(output).filter((name) => /\.(dcm|json|jpg)$/.test(name));
  return new Map(names.map((name) => [`default/${name}`, readFileSync(join(output, name))]));
}

/** Uploads, and waits until the bucket is as `expected`. */
async function deliver({ clientConfig, inbox, release: Bucket }: LocalStack, names: string[], expected: Release) {
  const client = new S3Client(clientConfig);
  const start = Date.now();
  const seconds = () => Math.round((Date.now() - start) / 1000);
  await overlap(names, AT_ONCE, async (Key) => {
    await client.send(new PutObjectCommand({ Bucket: inbox, Key, Body: readFileSync(join(source, Key)) }));
  });
  console.log(`Uploaded ${names.length} in ${seconds()} s`);
  const equal = new Set<string>();
  for (; Date.now() - start < PATIENCE_MS; await sleep(3000)) {
    const objects: _Object[] = [];
    for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket })) objects.push(...Contents);
    const unchecked = () => objects.filter(({ Key, ETag }) => !equal.has(`${Key} ${ETag}`));
    console.log(`  ${seconds()} s: ${objects.length} of ${expected.size} objects`);
    if (objects.length !== expected.size) continue;
    await overlap(unchecked(), AT_ONCE, async ({ Key = '' }) => {
      const { Body, ETag } = await client.send(new GetObjectCommand({ Bucket, Key }));
      const bytes = await Body?.transformToByteArray();
      if (bytes && expected.get(Key)?.equals(bytes)) equal.add(`${Key} ${ETag}`);
    });
    if (unchecked().length > 0) continue;
    const [slices, series, studies] = ['.dcm', 'series.json', 'study.json'].map((ending) => count(expected, ending));
    return console.log(`${slices} slices, ${series} series and ${studies} studies equal the folder run's`);
  }
  throw new Error("The release bucket did not come to equal the folder run's");
}

cpSync(workload, source, { recursive: true });
const starting = startLocalStack({ state: join(folder, 'stack'), key });
try {
  const names = shuffled(filesIn(source));
  const [first] = names;
  if (!first) throw new Error('The folder is empty');
  const before = await folderRelease();
  if (count(before, '.dcm') !== names.length) throw new Error('Not every file of this folder is released');
  writeFileSync(join(source, LATE), await anotherSliceLike(readFileSync(join(source, first))));
  const after = await folderRelease();
  const changed = new Map([...after].filter(([name, bytes]) => !before.get(name)?.equals(bytes)));
  if (count(changed, 'series.json') !== 1) throw new Error('The late slice must change one series manifest');

  await deliver(await starting, names, before);
  await deliver(await starting, [LATE], after);
  console.log("The late slice updated its series' manifest");
} finally {
  await (await starting).stop();
  rmSync(folder, { recursive: true, force: true });
}
