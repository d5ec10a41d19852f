import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { EMULATOR_TIMEOUT } from '../support/emulator.js';
import { ctFile, KEY_TEXT, PATIENT, SECONDARY_CAPTURE, UID_ROOT } from '../support/objects.js';
import { startLocalStack } from './local-stack.js';

const PROJECT = 'lung-trial';
const secondSeries = { SeriesInstanceUID: `${UID_ROOT}.20`, SeriesNumber: 3 };
const RELEASABLE = {
  // Larger than the head that ingest reads.
  'Marrowgate Tindra/CT thorax/slice 1.dcm': await ctFile({ InstanceNumber: 1, Rows: 512, Columns: 512 }),
  'Marrowgate Tindra/CT thorax/slice+1.dcm': await ctFile({ InstanceNumber: 2 }),
  'Marrowgate Tindra/CT thorax/slice%201.dcm': await ctFile({ InstanceNumber: 3 }),
  'Marrowgate Tindra/Série crâne + cou/é 4': await ctFile({ InstanceNumber: 4, ...secondSeries }),
  'Marrowgate Tindra/Série crâne + cou/画像 & 5=?': await ctFile({ InstanceNumber: 5, ...secondSeries }),
};
const UPLOADS = {
  'Marrowgate Tindra/notes.txt': Buffer.from('Not DICOM, and about Tindra Marrowgate.'),
  'Marrowgate Tindra/dose sheet.dcm': await ctFile({
    InstanceNumber: 6,
    SOPClassUID: SECONDARY_CAPTURE,
    SeriesInstanceUID: `${UID_ROOT}.21`,
  }),
  ...RELEASABLE,
};

const folder = mkdtempSync(join(tmpdir(), 'airlock-test-'));
let stack, fromFolder, fromBucket;

const named = (files, pattern) => Object.keys(files).filter((name) => pattern.test(name));

async function runFolderDoor(config) {
  const [source, output] = [join(folder, 'source'), join(folder, 'output')];
  for (const [key, bytes] of Object.entries(UPLOADS)) {
    mkdirSync(dirname(join(source, key)), { recursive: true });
    writeFileSync(join(source, key), bytes);
  }
  const args = ['cli/main.ts', 'run', source, output, '--state', join(folder, 'state'), '--config', config];
  await promisify(execFile)(process.execPath, args, { env: { ...process.env, AIRLOCK_KEY: KEY_TEXT } }).catch(
    (error) => {
      // Status 3 says that something was held: the dose sheet.
      if (error.code !== 3) throw error;
    },
  );
  const names = readdirSync(output, { recursive: true }).filter((name) => /\.(dcm|json|jpg)$/.test(name));
  return Object.fromEntries(names.map((name) => [`${PROJECT}/${name}`, readFileSync(join(output, name))]));
}

async function runBucketDoor() {
  const s3 = new S3Client(stack.clientConfig);
  for (const [Key, Body] of Object.entries(UPLOADS)) {
    await s3.send(new PutObjectCommand({ Bucket: stack.inbox, Key, Body }));
  }
  const download = async () => {
    const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket: stack.release }));
    const files = {};
    for (const { Key } of Contents) {
      const { Body } = await s3.send(new GetObjectCommand({ Bucket: stack.release, Key }));
      files[Key] = Buffer.from(await Body.transformToByteArray());
    }
    // A study may be released in part first, when some of its uploads are noticed late.
    const [study] = named(files, /study\.json$/);
    expect(study, `study.json among ${Object.keys(files)}`).toBeDefined();
    expect(JSON.parse(files[study])).toEqual(JSON.parse(fromFolder[study]));
    return files;
  };
  return vi.waitFor(download, { timeout: 180_000, interval: 500 });
}

beforeAll(async () => {
  const config = join(folder, 'airlock.yaml');
  writeFileSync(config, `project: ${PROJECT}\n`);
  fromFolder = await runFolderDoor(config);
  stack = await startLocalStack({ state: join(folder, 'local'), key: KEY_TEXT, args: ['--config', config] });
  fromBucket = await runBucketDoor();
}, EMULATOR_TIMEOUT);

afterAll(async () => {
  await stack?.stop();
  rmSync(folder, { recursive: true });
});

it('releases each slice, with manifests and a thumbnail per series, and holds back the rest', () => {
  expect(named(fromBucket, /\.dcm$/)).toHaveLength(Object.keys(RELEASABLE).length);
  expect(named(fromBucket, /series\.json$/)).toHaveLength(2);
  const thumbnails = named(fromBucket, /thumbnail\.jpg$/);
  expect(thumbnails.map((name) => fromBucket[name].toString('hex', 0, 2))).toEqual(['ffd8', 'ffd8']);
});

it('releases the same bytes as the folder run', () => {
  expect(fromBucket).toEqual(fromFolder);
});

it('releases nothing that names the patient', () => {
  const everything = Object.entries(fromBucket).map(([name, bytes]) => name + bytes.toString('latin1'));
  for (const value of ['Marrowgate', PATIENT.PatientID, UID_ROOT]) expect(everything.join()).not.toContain(value);
});

it('maps the patient, and each study, series and instance, in DynamoDB', async () => {
  const scan = new ScanCommand({ TableName: stack.outputs.MappingTable });
  const rows = (await new DynamoDBClient(stack.clientConfig).send(scan)).Items.map((item) => JSON.stringify(item));
  const pseudonyms = new Set(named(fromBucket, /\.dcm$/).flatMap((name) => name.match(/2\.25\.\d+/g)));
  expect(pseudonyms.size).toBe(1 + 2 + 5);
  for (const pseudonym of pseudonyms) expect(rows.find((row) => row.includes(pseudonym))).toContain(UID_ROOT);
  expect(rows.join()).toContain(PATIENT.PatientID);
});

it('cleans up when interrupted', async () => {
  expect(await stack.stop()).toBe(0);
  expect([stack.file, stack.certificate].filter(existsSync)).toEqual([]);
});
