// What status, held and upload --wait make of the ledger.

import { beforeEach, describe, expect, it } from 'vitest';
import { dynamoStackLedger } from '../../../../shared/aws/dynamo/dynamo-stack-ledger.ts';
import { pack, unpack } from '../../../../shared/aws/dynamo/packed-json.ts';
import { awaitOutcomes } from '../../../../shared/aws/operations/await-outcomes.ts';
import { markReported, netRemovals } from '../../../../shared/aws/operations/reported-removals.ts';
import { stackHeld, stackStatus } from '../../../../shared/aws/operations/stack-status.ts';
import { SECOND_STUDY, uploadSlice } from '../../../functions/study.js';
import { Cloud, DEATH, project } from '../../../support/aws/cloud.js';
import { refusal } from '../../../support/aws/memory-table.js';

const BURNED = { BurnedInAnnotation: 'YES' };
const CORRECTED = { PatientID: 'OTHER77' };
const cloud = new Cloud();
let stack;

/** The operator's view, with each request going through `through`. */
function stackThrough(through) {
  const clients = cloud.memory.clients(through);
  const runtime = cloud.runtimeOf('process', clients);
  return {
    name: 'default',
    runtime,
    ledger: dynamoStackLedger(runtime, 'default'),
    deployment: { clients, output: String },
  };
}

beforeEach(async () => {
  await cloud.reset();
  cloud.memory.GetQueueAttributes = () => ({});
  stack = stackThrough();
});

/** Uploads `[key, number, attributes]` slices, and gives them as inputs. */
async function send(...slices) {
  const bodies = await Promise.all(slices.map(([key, number, more]) => uploadSlice(cloud, number, more, key)));
  await cloud.deliver(...bodies);
  return bodies.map((body, index) => ({ id: slices[index][0], version: JSON.parse(body).Records[0].s3.object.eTag }));
}

async function release(...slices) {
  const inputs = await send(...slices);
  await cloud.run();
  return inputs;
}

describe('status', () => {
  it('counts each instance once, whatever became of its keys', async () => {
    cloud.projects = [project('', { options: ['retain-uids'] })];
    await release(['a', 1], ['b', 2], ['c', 3]);
    await release(['a', 4]);
    cloud.memory.buckets.inbox.delete('b');
    await release(['moved', 2], ['copy', 4], ['held', 3, BURNED]);
    expect(await stackStatus(stack, true)).toMatchObject({
      counts: { released: 3, held: 1, skipped: 1 },
      outdated: { otherSettings: 0, knownLeaks: 0 },
    });
  });

  it('counts what was made under other settings than the latest, or by a version with known leaks', async () => {
    await release(['a', 1], ['b', 2]);
    const { ledger } = cloud.memory.tables;
    const item = ledger.items().find(({ pk }) => pk.startsWith('instances#'));
    ledger.PutItem({ Item: { ...item, data: pack({ ...unpack(item.data), revision: undefined }) } });
    cloud.projects = [project('', { burnedIn: 'allow' })];
    await release(['c', 3]);
    expect((await stackStatus(stack, true)).outdated).toEqual({ otherSettings: 2, knownLeaks: 1 });
    await cloud.deliver(
      ...['a', 'b'].map((key) => JSON.stringify({ version: 1, airlock: { action: 'process', key, force: true } })),
    );
    await cloud.run();
    expect((await stackStatus(stack, true)).outdated).toEqual({ otherSettings: 0, knownLeaks: 0 });
  });

  it('does not guess at the settings before an input has shown them', async () => {
    expect((await stackStatus(stack, true)).outdated).toEqual({ knownLeaks: 0 });
  });
});

describe('held', () => {
  const rows = async (of = stack) =>
    (await stackHeld(of))
      .map(({ entry, prior, isGone }) =>
        [entry.id, entry.outcome.reason, prior, isGone && 'gone'].filter(Boolean).join(' '),
      )
      .sort();

  it('names the key that has the instance or the study', async () => {
    await release(['a', 1]);
    await release(['b', 1, { SliceThickness: 3 }], ['c', 2, CORRECTED]);
    expect(await rows()).toEqual(['b instance-conflict a', 'c patient-conflict a']);
    await release(['b', 1, { ...SECOND_STUDY, ...CORRECTED }], ['a', 3, BURNED]);
    const named = expect.stringMatching(/conflict the released instance 2\.25\.\d+$/);
    expect(await rows()).toEqual(['a burned-in-text', named, named]);
  });

  it('lists a moved instance once, and not at all when it has been released', async () => {
    await release(['a', 1, BURNED]);
    cloud.memory.buckets.inbox.delete('a');
    await release(['b', 1, BURNED]);
    expect(await rows()).toEqual(['b burned-in-text']);
    cloud.memory.buckets.inbox.delete('b');
    expect(await rows()).toEqual(['b burned-in-text gone']);
    await release(['c', 1]);
    expect(await rows()).toEqual([]);
  });

  it('keeps an instance whose key another has taken, until it is released', async () => {
    await release(['a', 1, BURNED]);
    await release(['a', 2, BURNED]);
    expect(await rows()).toEqual(['a burned-in-text', 'a burned-in-text gone']);
    await release(['a', 2]);
    expect(await rows()).toEqual(['a burned-in-text gone']);
    expect((await stackStatus(stack, true)).counts).toEqual({ released: 1, held: 1, skipped: 0 });
    await release(['b', 1]);
    expect(await rows()).toEqual([]);
  });

  it('works for a role that may not read the inbox', async () => {
    await release(['a', 1, BURNED]);
    const narrow = stackThrough((command, input, send) =>
      command === 'HeadObject' ? Promise.reject(refusal('Forbidden', 403)) : send(input),
    );
    expect(await rows(narrow)).toEqual(['a burned-in-text']);
  });
});

describe('a wait', () => {
  const fates = (ends) => ends.map(({ outcome }) => outcome && (outcome.reason ?? outcome.status));

  it('outlasts the conflict that a corrected Patient ID begins with, and counts replacements', async () => {
    await release(['a', 1], ['b', 2]);
    const inputs = await send(['a', 1, CORRECTED], ['b', 2, CORRECTED]);
    await cloud.runExecution((await cloud.running())[0]);
    expect(fates(await awaitOutcomes(stack, inputs, 0))).toEqual([undefined, undefined]);
    await cloud.run();
    const ends = await awaitOutcomes(stack, inputs, 0);
    expect(fates(ends)).toEqual(['released', 'released']);
    expect(await netRemovals(stack, ends)).toEqual(inputs.map(() => ({ action: 'replaced', cause: 'source-changed' })));
  });

  it('ends at a conflict that stays', async () => {
    await release(['a', 1], ['b', 2]);
    const ends = await awaitOutcomes(stack, await release(['a', 1, CORRECTED]), 0);
    expect(fates(ends)).toEqual(['patient-conflict']);
    expect(await netRemovals(stack, ends)).toEqual([{ action: 'withdrawn', cause: 'patient-conflict' }]);
  });

  it('learns of a removal whose task died before it wrote the entry', async () => {
    await release(['a', 1]);
    let hasDied = false;
    cloud.intercept = ({ input }, send) => {
      if (hasDied || !input.Item?.entry) return send();
      hasDied = true;
      throw DEATH;
    };
    const ends = await awaitOutcomes(stack, await release(['b', 1, BURNED]), 0);
    expect(hasDied).toBe(true);
    expect(await netRemovals(stack, ends)).toEqual([{ action: 'withdrawn', cause: 'burned-in-text' }]);
  });

  it('does not call an input released whose instance another has withdrawn', async () => {
    const inputs = await release(['a', 1]);
    await release(['b', 1, BURNED]);
    expect(fates(await awaitOutcomes(stack, inputs, 0))).toEqual(['instance-conflict']);
  });

  it('tells a role that may not delete of a removal each time', async () => {
    await release(['a', 1]);
    const inputs = await release(['a', 1, BURNED]);
    const narrow = stackThrough((command, input, send) =>
      command === 'DeleteItem' ? Promise.reject(refusal('AccessDeniedException')) : send(input),
    );
    await markReported(narrow, await awaitOutcomes(narrow, inputs, 0));
    expect(await netRemovals(narrow, await awaitOutcomes(narrow, inputs, 0))).toHaveLength(1);
  });
});
