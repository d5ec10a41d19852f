import { expect, it } from 'vitest';
import { FUNCTIONS } from '../../infra/functions.ts';
import { sampleEvent, useCloud } from '../support/aws/cloud.js';
import { SECONDARY_CAPTURE } from '../support/objects.js';
import { uploadSlice, uploadSlices } from './study.js';

const HOUR = 3_600_000;
const cloud = useCloud();
const published = () => cloud.said.filter((line) => line.includes('"_aws"')).map((line) => JSON.parse(line));
const total = (name) => published().reduce((sum, line) => sum + (line[name] ?? 0), 0);

async function sweepAfter(milliseconds) {
  cloud.time += milliseconds;
  await cloud.invoke('sweep', sampleEvent('sweep'));
  return published().at(-1);
}

it('counts what is released and held, under one dimension', async () => {
  const capture = await uploadSlice(cloud, 3, { SOPClassUID: SECONDARY_CAPTURE });
  await cloud.deliver(...(await uploadSlices(cloud, [1, 2])), capture);
  await cloud.run();
  expect(['ObjectsReleased', 'ObjectsHeld', 'ObjectsFailed'].map(total)).toEqual([2, 1, 0]);
  for (const { _aws } of published()) {
    expect(_aws.CloudWatchMetrics).toMatchObject([{ Namespace: 'DicomAirlock', Dimensions: [['service']] }]);
  }
});

it('ages a study from when it opened, whatever arrives later, and anew when it reopens', async () => {
  await cloud.deliver(await uploadSlice(cloud, 1));
  expect(await sweepAfter(HOUR)).toMatchObject({ OpenStudies: 1, OldestOpenStudyAge: 3600 });
  await cloud.deliver(await uploadSlice(cloud, 2));
  expect(await sweepAfter(HOUR)).toMatchObject({ OpenStudies: 1, OldestOpenStudyAge: 7200 });
  await cloud.run();
  expect(await sweepAfter(HOUR)).toMatchObject({ OpenStudies: 0, OldestOpenStudyAge: 0 });
  await cloud.deliver(await uploadSlice(cloud, 3));
  expect(await sweepAfter(1000)).toMatchObject({ OpenStudies: 1, OldestOpenStudyAge: 1 });
});

it.each(Object.keys(FUNCTIONS))('has a sample event for %s', (name) => {
  expect(Object.keys(sampleEvent(name))).not.toEqual([]);
});
