import { DeleteObjectCommand, PutBucketVersioningCommand } from '@aws-sdk/client-s3';
import { describe, expect, it } from 'vitest';
import { DEATH, sampleEvent, useCloud } from '../support/aws/cloud.js';
import { ctFile, UID_ROOT } from '../support/objects.js';
import {
  contentsOf,
  denied,
  keyOf,
  outcomeOf,
  SECOND_SERIES,
  SECOND_STUDY,
  uploadSlice,
  uploadSlices,
} from './study.js';

const cloud = useCloud();
const isInboxRead = ({ handler, command, input }) =>
  handler === 'process' && command === 'GetObject' && input.Bucket === cloud.names.inbox;

describe('a study', () => {
  it('is released by series, with every input accounted for and announced', async () => {
    await cloud.deliver(
      ...(await uploadSlices(cloud, [3, 1, 2])),
      await uploadSlice(cloud, 4, SECOND_SERIES),
      await uploadSlice(cloud, 5, { BurnedInAnnotation: 'YES' }),
      await cloud.upload('Marrowgate.txt', Buffer.from('a letter about Tindra Marrowgate')),
      await cloud.upload('empty', Buffer.alloc(0)),
      await cloud.upload('cut', (await ctFile({ InstanceNumber: 6 })).subarray(0, 400)),
    );
    expect(await cloud.run()).toEqual(['succeeded', 'succeeded']);
    expect(await contentsOf(cloud)).toEqual({ series: [[1, 2, 3], [4]], studies: [4], files: 4 });
    const outcomes = await Promise.all(
      [keyOf(5), 'Marrowgate.txt', 'empty', 'cut'].map((key) => outcomeOf(cloud, key)),
    );
    expect(outcomes.map(({ reason }) => reason)).toEqual(['burned-in-text', 'not-dicom', 'not-dicom', 'truncated']);

    const [events, released] = [await cloud.events(), await cloud.released()];
    const detailsOf = (type) => events.filter((event) => event['detail-type'] === type).map(({ detail }) => detail);
    expect(detailsOf('Study Released')).toMatchObject([{ version: 1, project: 'default', series: 2, instances: 4 }]);
    expect(
      detailsOf('Object Held')
        .map(({ reason }) => reason)
        .sort(),
    ).toEqual(['burned-in-text', 'truncated']);
    const named = detailsOf('Series Released').flatMap(({ manifest, thumbnail }) => [manifest, thumbnail]);
    expect(named.filter((key) => key in released)).toHaveLength(4);
    const shown = [JSON.stringify(events), ...cloud.said, ...Object.entries(released).flat()].join();
    expect(shown).not.toMatch(new RegExp(`Marrowgate|Tindra|MRN4418206|${UID_ROOT}`, 'i'));
  });

  it('is reopened by a late slice, and only that is read', async () => {
    const early = await uploadSlices(cloud, [1, 3]);
    await cloud.deliver(...early);
    await cloud.run();
    const read = [];
    cloud.intercept = (request, send) => {
      if (isInboxRead(request)) read.push(request.input.Key);
      return send();
    };
    await cloud.deliver(...early, await uploadSlice(cloud, 2));
    await cloud.run();
    expect(read).toEqual([keyOf(2)]);
    expect(await contentsOf(cloud)).toEqual({ series: [[1, 2, 3]], studies: [3], files: 3 });
  });

  it.each(['series.json', 'study.json'])('takes in a slice that arrives as %s is written', async (manifest) => {
    await cloud.deliver(await uploadSlice(cloud, 1));
    const late = [await uploadSlice(cloud, 2)];
    cloud.intercept = async ({ command, input }, send) => {
      if (command === 'PutObject' && input.Key.endsWith(manifest) && late.length > 0) await cloud.deliver(late.pop());
      return send();
    };
    expect(await cloud.run()).toEqual(['succeeded']);
    expect(await contentsOf(cloud)).toEqual({ series: [[1, 2]], studies: [2], files: 2 });
  });

  it('is processed within the longest wait, though its uploads never pause', async () => {
    const began = cloud.time;
    let number = 1;
    let processedAt;
    await cloud.deliver(await uploadSlice(cloud, number));
    cloud.intercept = async ({ handler, command }, send) => {
      if (handler === 'process') processedAt ??= cloud.time;
      if (handler === 'plan' && command === 'GetItem' && !processedAt && number < 30)
        await cloud.deliver(await uploadSlice(cloud, ++number));
      return send();
    };
    await cloud.run();
    expect(processedAt - began).toBe(15 * 60_000);
    expect((await contentsOf(cloud)).files).toBe(number);
  });
});

describe('an object that changes', () => {
  it.each(['Enabled', 'Suspended'])(
    'is released as last uploaded, in any order, with versioning %s',
    async (Status) => {
      await cloud.clients.s3.send(
        new PutBucketVersioningCommand({ Bucket: cloud.names.inbox, VersioningConfiguration: { Status } }),
      );
      const [first, second] = [await uploadSlice(cloud, 1, {}, 'a'), await uploadSlice(cloud, 2, {}, 'a')];
      for (const body of [second, first]) {
        await cloud.deliver(body);
        await cloud.run();
      }
      expect(await contentsOf(cloud)).toEqual({ series: [[2]], studies: [1], files: 1 });
    },
  );

  it('leaves its old study when it is uploaded again under another', async () => {
    await cloud.deliver(...(await uploadSlices(cloud, [1, 2])));
    await cloud.run();
    await cloud.deliver(await uploadSlice(cloud, 2, SECOND_STUDY));
    await cloud.run();
    expect(await contentsOf(cloud)).toEqual({ series: [[1], [2]], studies: [1, 1], files: 2 });
  });

  it('does not hold up its series when it is deleted before its turn', async () => {
    await cloud.deliver(...(await uploadSlices(cloud, [1, 2])));
    await cloud.clients.s3.send(new DeleteObjectCommand({ Bucket: cloud.names.inbox, Key: keyOf(2) }));
    expect(await cloud.run()).toEqual(['succeeded']);
    expect(await contentsOf(cloud)).toEqual({ series: [[1]], studies: [1], files: 1 });
  });

  it('gives a version that a dying task had stored its manifest, though its key is overwritten', async () => {
    await cloud.deliver(await uploadSlice(cloud, 1, {}, 'a'));
    let hasDied = false;
    cloud.intercept = async ({ command, input }, send) => {
      const reply = await send();
      if (hasDied || command !== 'PutObject' || !input.Key.endsWith('.dcm')) return reply;
      hasDied = true;
      await cloud.deliver(await uploadSlice(cloud, 2, SECOND_STUDY, 'a'));
      throw DEATH;
    };
    await cloud.run();
    expect(await contentsOf(cloud)).toEqual({ series: [[1], [2]], studies: [1, 1], files: 2 });
  });
});

describe('a fault', () => {
  it('of one object stops neither its series nor its study, names no key, and is tried again', async () => {
    await cloud.deliver(...(await uploadSlices(cloud, [1, 2])), await uploadSlice(cloud, 3, SECOND_SERIES));
    cloud.intercept = ({ input }, send) => (input.Key === keyOf(2) ? Promise.reject(denied(input.Key)) : send());
    expect(await cloud.run()).toEqual(['failed']);
    expect(await contentsOf(cloud)).toEqual({ series: [[1], [3]], studies: [2], files: 2 });
    expect(await outcomeOf(cloud, keyOf(2))).toBeUndefined();
    expect((await cloud.events()).map((event) => event['detail-type'])).toEqual(['Series Released']);
    expect(cloud.said.join()).toContain('1 of 1 objects failed: AccessDenied');
    expect(cloud.said.join()).not.toMatch(/Marrowgate/i);

    cloud.intercept = (_, send) => send();
    cloud.time += 5 * 60_000;
    await cloud.invoke('sweep', sampleEvent('sweep'));
    expect(await cloud.run()).toEqual(['succeeded']);
    expect(await contentsOf(cloud)).toEqual({ series: [[1, 2], [3]], studies: [3], files: 3 });
  });

  it("leaves a handler without the SDK's message", async () => {
    cloud.intercept = () => Promise.reject(denied(keyOf(1)));
    await expect(cloud.invoke('process', sampleEvent('process'))).rejects.toThrow('AccessDenied');
    expect(cloud.said.join()).not.toMatch(/Marrowgate/i);
  });

  it('that keeps ending the function is traced to its object, which alone is held', async () => {
    await cloud.deliver(...(await uploadSlices(cloud, [1, 2, 3, 4])));
    cloud.intercept = (request, send) =>
      isInboxRead(request) && request.input.Key === keyOf(3) ? Promise.reject(DEATH) : send();
    expect(await cloud.run()).toEqual(['succeeded']);
    expect(await outcomeOf(cloud, keyOf(3))).toMatchObject({ status: 'held', reason: 'limit-exceeded' });
    expect(await contentsOf(cloud)).toEqual({ series: [[1, 2, 4]], studies: [3], files: 3 });
  });

  it('that keeps ending the function at the thumbnail costs the series only that', async () => {
    await cloud.deliver(await uploadSlice(cloud, 1));
    cloud.intercept = ({ command, input }, send) =>
      command === 'GetObject' && input.Bucket === cloud.names.release && input.Key.endsWith('.dcm')
        ? Promise.reject(DEATH)
        : send();
    expect(await cloud.run()).toEqual(['succeeded']);
    expect(await contentsOf(cloud)).toEqual({ series: [[1]], studies: [1], files: 1 });
    expect(Object.keys(await cloud.released())).toHaveLength(3);
  });

  it('in storing a mapping keeps its object back', async () => {
    await cloud.deliver(await uploadSlice(cloud, 1));
    cloud.intercept = ({ command }, send) => (command === 'BatchWriteItem' ? Promise.reject(denied('table')) : send());
    expect(await cloud.run()).toEqual(['failed']);
    expect(await cloud.released()).toEqual({});
  });

  it('after any one write of the workflow changes nothing in the release', { timeout: 300_000 }, async () => {
    const runDyingAt = async (fatal) => {
      await cloud.reset(cloud.clientConfig);
      await cloud.deliver(await uploadSlice(cloud, 1));
      let writes = 0;
      cloud.intercept = async ({ command }, send) => {
        const reply = await send();
        if (/^(Put|Update|Delete|BatchWrite)/.test(command) && ++writes === fatal) throw DEATH;
        return reply;
      };
      const endings = await cloud.run();
      const types = new Set((await cloud.events()).map((event) => event['detail-type']));
      return { writes, result: { endings, types, released: await cloud.released() } };
    };
    const clean = await runDyingAt(0);
    expect(Object.keys(clean.result.released)).toHaveLength(4);
    for (let fatal = 1; fatal <= clean.writes; fatal++) expect((await runDyingAt(fatal)).result).toEqual(clean.result);
  });
});
