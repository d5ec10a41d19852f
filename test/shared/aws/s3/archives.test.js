import { expect, test } from 'vitest';
import { record } from '../../../../shared/aws/ingest/ingest.ts';
import { UNPLACED } from '../../../../shared/aws/workflow/backlog.ts';
import { useCloud } from '../../../support/aws/cloud.js';
import { ctFile } from '../../../support/objects.js';
import { gzipOf, noise, tarOf, tgzOf } from '../../../support/tar.js';
import { patchDirectory, zipOf } from '../../../support/zip.js';

const cloud = useCloud();

test('an uploaded archive is released member by member, and a corrupt member is held without its name', async () => {
  const entries = Array.from({ length: 13 }, (_, index) => [
    `Marrowgate/${index}`,
    ctFile({ InstanceNumber: index + 1 }),
  ]);
  const zip = patchDirectory(await zipOf(...entries), (entry) => entry.writeUInt32LE(1, 16));
  const notification = await cloud.upload('Marrowgate study.zip', zip);
  expect(await cloud.deliver(notification, notification)).toEqual([]);
  await cloud.run();
  const released = await cloud.released();
  expect(Object.keys(released).filter((key) => key.endsWith('.dcm'))).toHaveLength(12);
  const events = await cloud.events();
  expect(events.filter((event) => event['detail-type'] === 'Object Held').at(-1).detail.reason).toBe('bad-archive');
  expect(JSON.stringify([events, cloud.said, Object.keys(released)])).not.toMatch(/marrowgate/i);
});

const slice = (InstanceNumber) => ctFile({ InstanceNumber });
const instances = async () => Object.keys(await cloud.released()).filter((key) => key.endsWith('.dcm'));

test('tar, gzip and an inner archive are released, within the sizes of a message and of an item', async () => {
  const sizes = [];
  cloud.intercept = ({ input }, send) => {
    sizes.push(input.MessageBody?.length ?? (input.Item?.data?.B ?? input.Item?.data)?.length ?? 0);
    return send();
  };
  // After this much, each slice comes with a place to resume from, which packs no smaller.
  const filler = ['filler', gzipOf(noise(3_000_000)).then((bytes) => bytes.subarray(10))];
  const slices = Array.from({ length: 30 }, (_, index) => [`Marrowgate/${index}`, slice(index + 1)]);
  const uploads = {
    'Marrowgate.tgz': tgzOf(filler, ...slices, ['Marrowgate.zip', zipOf(['a', slice(31)])]),
    'a!/b.zip': zipOf(['Marrowgate.tgz', tgzOf(filler, ['a.gz', gzipOf(slice(32))])]),
    'c.tar': tarOf(['a', slice(33)], ['Marrowgate.7z', Buffer.from('377abcaf271c', 'hex')]),
    'd.dcm.gz': gzipOf(slice(34)),
  };
  for (const [key, body] of Object.entries(uploads)) {
    expect(await cloud.deliver(await cloud.upload(key, await body))).toEqual([]);
  }
  await cloud.run();
  expect(await instances()).toHaveLength(34);
  const events = await cloud.events();
  const held = events.filter((event) => event['detail-type'] === 'Object Held');
  expect(held.map(({ detail }) => detail.reason)).toEqual(['bad-archive']);
  expect(JSON.stringify([events, cloud.said])).not.toMatch(/marrowgate/i);
  expect(Math.max(...sizes)).toBeGreaterThan(100_000);
  expect(Math.max(...sizes)).toBeLessThan(256 * 1024);
});

test.each([
  ['an archive', () => tarOf(['a', slice(1)], ['filler', Buffer.alloc(40_000_000, 'x')])],
  ['an inner archive', () => zipOf(['in', tarOf(['a', slice(1)], ['filler', Buffer.alloc(40_000_000, 'x')])])],
])('%s that is too long for ingest is listed by process', async (_, pack) => {
  const senders = [];
  cloud.intercept = ({ handler, input }, send) => {
    if (input.MessageBody?.includes('filler')) senders.push(handler);
    return send();
  };
  await cloud.deliver(await cloud.upload('large', await pack()));
  await cloud.run();
  expect(await instances()).toHaveLength(1);
  expect(new Set(senders)).toEqual(new Set(['process']));
});

test('an archive that an earlier ingest took for a plain object is still unpacked', async () => {
  const notification = await cloud.upload('a.tgz', await tgzOf(['a', slice(1)]));
  const { key, eTag: etag, size, sequencer } = JSON.parse(notification).Records[0].s3.object;
  const placed = { project: 'default', ...UNPLACED, arrival: { key, etag, size, sequencer } };
  await record(cloud.runtimeOf('ingest'), [placed]);
  await cloud.deliver(JSON.stringify({ version: 1, airlock: { action: 'resume', project: 'default', ...UNPLACED } }));
  await cloud.run();
  expect(await instances()).toHaveLength(1);
});
