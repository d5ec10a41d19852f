import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { button, giveReason, lacksBrowser, useChromium } from '../review/browser.js';
import { startReview } from '../review/support.js';
import { drawnFrame, fileOf } from '../support/drawn-text.js';
import { EMULATOR_TIMEOUT } from '../support/emulator.js';
import { KEY_TEXT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';
import { startLocalStack } from './local-stack.js';

const HOLDING = { project: 'holding' };
const REDACTING = { project: 'redacting', burnedIn: 'redact' };
const PATIENCE = { timeout: 100_000, interval: 500 };

const planted = (text) => drawnFrame([{ text, size: 20, x: 16, y: 10 }], { rows: 384, columns: 384 });
const toApprove = await planted('MARROWGATE TINDRA');
const toRedact = await planted('OAKHOLLOW BRISA 1961');
const folder = mkdtempSync(join(tmpdir(), 'airlock-test-'));
let stack, s3;

/** By their paths in the project's folder. */
async function released({ project }) {
  const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket: stack.release, Prefix: `${project}/` }));
  const files = {};
  for (const { Key } of Contents) {
    const { Body } = await s3.send(new GetObjectCommand({ Bucket: stack.release, Key }));
    files[Key.slice(project.length + 1)] = Buffer.from(await Body.transformToByteArray());
  }
  return files;
}

async function onlyImageOf(files) {
  const images = Object.keys(files).filter((path) => path.endsWith('.dcm'));
  expect(images).toHaveLength(1);
  const image = await readDicom(files[images[0]]);
  return { dataset: image.dataset, samples: (await (await openFrames(image)).read(0)).samples };
}

beforeAll(async () => {
  const args = [HOLDING, REDACTING].flatMap((settings) => {
    const file = join(folder, `${settings.project}.json`);
    writeFileSync(file, JSON.stringify(settings));
    return ['--config', file];
  });
  stack = await startLocalStack({ state: folder, key: KEY_TEXT, args });
  s3 = new S3Client(stack.clientConfig);
  for (const [Key, frame] of Object.entries({ 'holding/ct.dcm': toApprove, 'redacting/ct.dcm': toRedact }))
    await s3.send(new PutObjectCommand({ Bucket: stack.inbox, Key, Body: await fileOf([frame]) }));
}, EMULATOR_TIMEOUT);

afterAll(async () => {
  await stack?.stop();
  rmSync(folder, { recursive: true });
});

test('text that no header tells of is redacted, with the same bytes as in a folder', async () => {
  const space = workspace();
  await space.write('in/ct.dcm', fileOf([toRedact]));
  await space.run(REDACTING);
  const fromFolder = Object.fromEntries(space.files().map((path) => [path, space.read('out', path)]));
  await vi.waitFor(async () => expect(Object.keys(await released(REDACTING))).toEqual(space.files()), PATIENCE);
  const fromBucket = await released(REDACTING);
  expect(fromBucket).toEqual(fromFolder);

  const { samples } = await onlyImageOf(fromBucket);
  expect(new Set(toRedact.marks[0].map((at) => samples[at])).size).toBe(1);
  const lowerHalf = samples.length / 2;
  expect(samples.subarray(lowerHalf)).toEqual(toRedact.samples.subarray(lowerHalf));
});

describe.skipIf(lacksBrowser)('on the review page', () => {
  const openPage = useChromium();

  test('an image that is held for such text is shown, approved and released', { timeout: 240_000 }, async () => {
    const args = ['--local', '--state', folder, '--project', HOLDING.project];
    const review = await startReview(args, { AWS_EC2_METADATA_DISABLED: 'true' });
    onTestFinished(review.stop);
    await vi.waitFor(async () => {
      await review.post('rescan', {});
      expect((await review.get('summary')).reasons).toMatchObject([{ reason: 'burned-in-text', count: 1 }]);
    }, PATIENCE);
    expect(await released(HOLDING)).toEqual({});

    const page = await openPage(review);
    await page.goto(review.url);
    await page.locator('.stage rect.text').first().waitFor();
    await button(page, 'Approve…').click();
    await giveReason(page, 'The name is invented');
    await expect.poll(() => page.getByRole('status').textContent(), { timeout: 130_000 }).toBe('1 released.');
    await page.getByText('Nothing is held.').waitFor();

    const { dataset, samples } = await onlyImageOf(await released(HOLDING));
    expect(samples).toEqual(toApprove.samples);
    expect(dataset.text(Tag.PatientID)).toMatch(/^ANON/);
  });
});
