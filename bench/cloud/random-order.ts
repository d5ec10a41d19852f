// Uploads a folder of releasable slices to a stack on the emulator in random order, and then one more slice.
// After each, the release bucket must hold the same bytes as a folder run. Usage: node test/measurements/random-order.js DIR
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { GetObjectCommand, PutObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import dcmjs from 'dcmjs';
import { overlap } from '../../shared/io/concurrently.ts';
import { startLocalStack } from '../../test/emulator/local-stack.js';

const PATIENCE_MS = 900_000;
const AT_ONCE = 8;
const LATE = 'late slice.dcm';
const [workload] = process.argv.slice(2);
if (!workload) throw new Error('Give a folder of DICOM files');
const key = randomBytes(32).toString('hex');
const folder = mkdtempSync(join(tmpdir(), 'airlock-order-'));
const [source, output] = [join(folder, 'source'), join(folder, 'output')];

const filesIn = (root) => readdirSync(root, { recursive: true }).filter((name) => statSync(join(root, name)).isFile());
const shuffled = (items) =>
  items
    .map((item) => [Math.random(), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);
const count = (files, ending) => [...files.keys()].filter((name) => name.endsWith(ending)).length;

function anotherSliceLike(bytes) {
  const file = dcmjs.data.DicomMessage.readFile(new Uint8Array(bytes).buffer);
  const uid = { vr: 'UI', Value: [dcmjs.data.DicomMetaDictionary.uid()] };
  Object.assign(file.meta, { '00020003': uid });
  Object.assign(file.dict, { '00080018': uid, '00200013': { vr: 'IS', Value: [999_999] } });
  return Buffer.from(file.write());
}

async function folderRelease() {
  const args = ['cli/main.ts', 'run', source, output, '--state', join(folder, 'state')];
  await promisify(execFile)(process.execPath, args, { env: { ...process.env, AIRLOCK_KEY: key } });
  const names = filesIn(output).filter((name) => /\.(dcm|json|jpg)$/.test(name));
  return new Map(names.map((name) => [`default/${name}`, readFileSync(join(output, name))]));
}

/** Uploads, and waits until the bucket is as `expected`. */
async function deliver({ clientConfig, inbox, release: Bucket }, names, expected) {
  const client = new S3Client(clientConfig);
  const start = Date.now();
  const seconds = () => Math.round((Date.now() - start) / 1000);
  await overlap(names, AT_ONCE, (Key) =>
    client.send(new PutObjectCommand({ Bucket: inbox, Key, Body: readFileSync(join(source, Key)) })),
  );
  console.log(`Uploaded ${names.length} in ${seconds()} s`);
  const equal = new Set();
  for (; Date.now() - start < PATIENCE_MS; await sleep(3000)) {
    const objects = [];
    for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket })) objects.push(...Contents);
    const unchecked = () => objects.filter(({ Key, ETag }) => !equal.has(Key + ETag));
    console.log(`  ${seconds()} s: ${objects.length} of ${expected.size} objects`);
    if (objects.length !== expected.size) continue;
    await overlap(unchecked(), AT_ONCE, async ({ Key }) => {
      const { Body, ETag } = await client.send(new GetObjectCommand({ Bucket, Key }));
      const bytes = await Body.transformToByteArray();
      if (expected.get(Key)?.equals(bytes)) equal.add(Key + ETag);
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
  const before = await folderRelease();
  if (count(before, '.dcm') !== names.length) throw new Error('Not every file of this folder is released');
  writeFileSync(join(source, LATE), anotherSliceLike(readFileSync(join(source, names[0]))));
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
