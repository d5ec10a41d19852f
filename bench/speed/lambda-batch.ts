// One row of the speed table: how busy `process` keeps its CPU when each S3 request takes 50 ms longer.
// The real handler and SDK run in this process, with the services in memory so that no server competes for the CPU.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cloud } from '../../test/support/aws/cloud.js';
import { filesIn, givenBench, median, report } from './measure.ts';

const files = filesIn(givenBench().source).slice(0, 200);
const shares: number[] = [];
for (let round = 0; round < 3; round++) {
  const cloud = await new Cloud().reset();
  const notifications: string[] = [];
  for (const [index, file] of files.entries())
    notifications.push(await cloud.upload(String(index), readFileSync(file)));
  await cloud.deliver(...notifications);
  cloud.intercept = ({ input }, send) => (input.Bucket ? sleep(50).then(() => send()) : send());
  const invoke = cloud.invoke.bind(cloud);
  cloud.invoke = async (handler, ...rest) => {
    const before = performance.eventLoopUtilization();
    const result = await invoke(handler, ...rest);
    if (handler === 'process') shares.push(performance.eventLoopUtilization(before).utilization);
    return result;
  };
  await cloud.run();
  const released = Object.keys(await cloud.released()).filter((key) => key.endsWith('.dcm'));
  if (released.length !== files.length) throw new Error('The batch was not released');
}
const busy = median(shares);
report(
  'A batch in the function, with 50 ms added to each S3 request',
  `${files.length} slices`,
  `busy ${(100 * busy).toFixed(0)}% of the time`,
  '80%',
  busy >= 0.8,
);
