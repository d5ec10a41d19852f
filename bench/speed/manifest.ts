// Finishes a series of 100,000 instances as the process function does, with the table and the bucket in memory.
import { setImmediate } from 'node:timers/promises';
import type { SeriesManifest } from '../../index.ts';
import { dynamoLedger } from '../../shared/aws/dynamo/dynamo-ledger.ts';
import { uidOf } from '../../test/functions/large-run.js';
import { uploadSlice } from '../../test/functions/study.js';
import { Cloud, sampleEvent } from '../../test/support/aws/cloud.js';

const count = Number(process.argv[2] ?? 100_000);
const task = sampleEvent('process');
const cloud = await new Cloud().reset();
await cloud.deliver(await uploadSlice(cloud, 1));
await cloud.run();
const ledger = dynamoLedger(cloud.runtimeOf('process').table('ledger'), task.project);
const [model] = await ledger.instancesOf(task);
if (!model) throw new Error('The first slice was not released');
for (let number = 3; number <= count; number++) {
  // Real requests let the event loop turn, which zlib needs to free its memory.
  if (number % 100 === 0) await setImmediate();
  const position = [-249.51171875, -412.51171875, number * 0.625] as const;
  await ledger.putInstance({ ...model, instance: uidOf(String(number)), instanceNumber: number, position });
}

await cloud.deliver(await uploadSlice(cloud, 2));
let pages = 0;
cloud.intercept = async ({ command, input }, send) => {
  await setImmediate();
  if (command === 'Query' && String(input.ExpressionAttributeValues?.[':pk']).startsWith('instances#')) pages++;
  return send();
};
const [rss, cpu] = [process.memoryUsage.rss(), process.cpuUsage()];
await cloud.invoke('process', task);
const { user, system } = process.cpuUsage(cpu);
const peak = process.resourceUsage().maxRSS * 1024;
const [, written] = [...(cloud.memory?.buckets.release ?? [])].find(([key]) => key.endsWith('series.json')) ?? [];
if (!written) throw new Error('The series has no manifest');
const manifest: SeriesManifest = JSON.parse(new TextDecoder().decode(written.bytes));
const mib = (size: number) => Math.round(size / 2 ** 20);
console.table({
  'instances listed': manifest.instances.length,
  'manifest, MiB': mib(written.bytes.length),
  'pages read': pages,
  'CPU seconds': Math.round((user + system) / 1e5) / 10,
  'memory before, MiB': mib(rss),
  'memory at peak, MiB': mib(peak),
});
