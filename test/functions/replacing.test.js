// What an upload does to the releases that are already there.
import { createHash } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import { pack, unpack } from '../../shared/aws/dynamo/packed-json.ts';
import { Cloud, DEATH, project } from '../support/aws/cloud.js';
import { ctFile, UID_ROOT } from '../support/objects.js';
import { zipOf } from '../support/zip.js';
import { kindOfWrite } from './schedule.js';
import { contentsOf, outcomeOf, SECOND_SERIES, SECOND_STUDY, uploadSlice } from './study.js';

const cloud = new Cloud();
beforeEach(() => cloud.reset());

const BURNED = { BurnedInAnnotation: 'YES' };
const THICKER = { SliceThickness: 3 };
const CORRECTED = { PatientID: 'OTHER77' };
const RETAINING = { options: ['retain-uids'] };

async function settle(...bodies) {
  await cloud.deliver(...(await Promise.all(bodies)));
  return cloud.run();
}
const slice = (key, number, attributes) => uploadSlice(cloud, number, attributes, key);
const archive = async (key, ...members) =>
  cloud.upload(
    key,
    await zipOf(
      ...members.map(([name, InstanceNumber, attributes]) => [name, ctFile({ InstanceNumber, ...attributes })]),
    ),
  );
const again = (key) => JSON.stringify({ version: 1, airlock: { action: 'process', key, force: true } });
const fates = (...keys) =>
  Promise.all(keys.map((key) => outcomeOf(cloud, key).then((each) => each.reason ?? each.status)));
const itemsOf = (kind) => cloud.memory.tables.ledger.items().filter(({ pk }) => pk.startsWith(`${kind}#`));
const claims = () => itemsOf('claim').map(({ data }) => unpack(data));
const withdrawals = async () =>
  (await cloud.events()).filter((event) => event['detail-type'] === 'Instance Withdrawn').map(({ detail }) => detail);
const told = async () => (await withdrawals()).map(({ action, cause }) => `${action} ${cause}`);

/** Each instance file is in a manifest with its checksum and has a claim, and neither names any other. */
async function expectWhole() {
  const files = Object.entries(await cloud.released());
  const ending = (suffix) => files.filter(([key]) => key.endsWith(suffix)).map(([, bytes]) => bytes);
  const stored = ending('.dcm').map((bytes) => createHash('sha256').update(bytes).digest('hex'));
  const listed = ending('series.json').flatMap((bytes) => JSON.parse(bytes).instances.map(({ sha256 }) => sha256));
  expect(listed.sort()).toEqual(stored.sort());
  expect([...new Set(claims().map(({ record }) => record.sha256))].sort()).toEqual(stored);
  return stored;
}

describe('a reused key', () => {
  it.each([
    ['another slice', () => slice('a', 2), [[1, 2]]],
    ['a slice that is held', () => slice('a', 2, BURNED), [[1]]],
    ['no DICOM', () => cloud.upload('a', Buffer.from('a letter')), [[1]]],
    ['a cut copy of its slice', async () => cloud.upload('a', (await ctFile()).subarray(0, -9)), [[1]]],
  ])('withdraws nothing when it gets %s', async (_, upload, series) => {
    await settle(slice('a', 1));
    await settle(upload());
    expect((await contentsOf(cloud)).series).toEqual(series);
    expect(await told()).toEqual([]);
    await expectWhole();
  });

  it('loses no slice when all keys of a series change places at once', async () => {
    const numbers = [1, 2, 3, 4, 5, 6];
    await settle(...numbers.map((number) => slice(`${number}`, number)));
    await settle(...numbers.map((number) => slice(`${(number % 6) + 1}`, number, THICKER)));
    expect(await fates(...numbers.map(String))).toEqual(numbers.map(() => 'released'));
    expect(await told()).toEqual(numbers.map(() => 'replaced source-changed'));
    expect(
      claims()
        .map(({ owner }) => owner)
        .sort(),
    ).toEqual(numbers.map(String));
    expect(await expectWhole()).toHaveLength(6);
  });

  it.each([
    ['one series', {}],
    ['two series', SECOND_SERIES],
  ])('leaves its instance to only one of two rivals in %s', async (_, place) => {
    await settle(slice('a', 1));
    await settle(slice('a', 2));
    await cloud.deliver(await slice('b', 1, THICKER), await slice('c', 1, { SliceThickness: 4, ...place }));
    await cloud.run();
    expect((await fates('b', 'c')).sort()).toEqual(['instance-conflict', 'released']);
    expect(await expectWhole()).toHaveLength(2);
  });

  it('does not give its instance to an unrelated object, nor retry that without end', async () => {
    await settle(slice('a', 1));
    await settle(slice('b', 1, { ...SECOND_STUDY, ...CORRECTED }));
    await settle(slice('a', 2));
    expect(await fates('b')).toEqual(['instance-conflict']);
    expect((await contentsOf(cloud)).series).toEqual([[1, 2]]);
  });
});

describe('an instance that comes again', () => {
  it.each([
    ['held', {}, BURNED, 'burned-in-text'],
    ['filtered', { filters: [{ exclude: { SliceThickness: { above: 2 } } }] }, THICKER, 'filtered'],
  ])(
    'leaves the release when it is %s under another key, and is announced by its pseudonyms',
    async (_, config, change, cause) => {
      await settle(slice('a', 1), slice('b', 2));
      const { patient, study, series, instance } = (await outcomeOf(cloud, 'a')).pseudonyms;
      cloud.projects = [project('', config)];
      await settle(slice('moved', 1, change));
      expect(await contentsOf(cloud)).toEqual({ series: [[2]], studies: [1], files: 1 });
      const ids = { patientId: patient, studyInstanceUid: study, seriesInstanceUid: series, sopInstanceUid: instance };
      expect(await withdrawals()).toEqual([{ version: 1, project: 'default', ...ids, action: 'withdrawn', cause }]);
    },
  );

  it('is not released again from a copy after another key has withdrawn it', async () => {
    await settle(slice('a', 1));
    await settle(slice('copy', 1));
    await settle(slice('b', 1, BURNED));
    expect(await cloud.released()).toEqual({});
  });

  it('is taken from a member that its archive no longer has', async () => {
    await settle(archive('disc.zip', ['1', 1], ['2', 2]));
    await settle(archive('disc.zip', ['2', 2]));
    await settle(slice('loose', 1, THICKER));
    expect(await fates('loose')).toEqual(['released']);
    expect(await told()).toEqual(['replaced source-changed']);
    expect(await expectWhole()).toHaveLength(2);
  });

  it('is taken from a key that has other content, before that has had its turn', async () => {
    await settle(slice('a', 1));
    await slice('a', 2);
    await settle(slice('b', 1, THICKER));
    expect(await fates('b')).toEqual(['released']);
  });

  const underKms = async (key) => {
    const notification = await slice(key, 1);
    const object = cloud.memory.buckets.inbox.get(key);
    const etag = object.ETag.replaceAll('"', '');
    object.ETag = '"no-checksum"';
    return notification.replace(etag, 'no-checksum');
  };
  const nested = async (key) => cloud.upload(key, await zipOf(['inner.zip', zipOf(['1', ctFile()])]));
  it.each([
    ['an object', () => slice('a', 1)],
    ['an object with another ETag', () => underKms('a')],
    ['a member', () => archive('a', ['1', 1])],
    ['a member of an inner archive', () => nested('a')],
  ])('is made anew from a copy, if %s was released under other settings', async (_, upload) => {
    await settle(upload());
    const [before] = await expectWhole();
    cloud.projects = [project('', RETAINING)];
    await settle(slice('other', 1, THICKER));
    await settle(slice('copy', 1));
    expect(await fates('copy', 'other')).toEqual(['released', 'instance-conflict']);
    expect(await told()).toEqual(['withdrawn settings']);
    expect(await expectWhole()).toEqual([expect.not.stringContaining(before)]);
  });

  it('is made anew from a copy, if a version with known leaks released it', async () => {
    await settle(slice('a', 1));
    for (const { stamp: _, ...item } of itemsOf('claim')) {
      const { owner, record } = unpack(item.data);
      const data = pack({ owner, record: { ...record, revision: undefined, sha256: 'leaky' } });
      cloud.memory.tables.ledger.PutItem({ Item: { ...item, data } });
    }
    await settle(slice('copy', 1));
    expect(await told()).toEqual(['replaced redone']);
    expect(await expectWhole()).toHaveLength(1);
  });

  it('goes to an input that waited under its earlier UID', async () => {
    cloud.projects = [project('', RETAINING)];
    await settle(slice('a', 1));
    cloud.projects = [project('', {})];
    await settle(slice('b', 1, THICKER));
    expect(await fates('b')).toEqual(['instance-conflict']);
    await settle(slice('a', 2));
    expect(await fates('b')).toEqual(['released']);
    expect(Object.keys(await cloud.released()).join()).not.toContain(UID_ROOT);
    expect(await expectWhole()).toHaveLength(2);
  });
});

describe('a task that dies at any write, with a source that then goes', () => {
  const CHANGES = {
    'a new slice': [() => slice('b', 2), 1],
    'a correction': [() => slice('a', 1, THICKER), 1],
    'a correction under another key': [() => cloud.memory.buckets.inbox.delete('a') && slice('b', 1, THICKER), 1],
    'a move to another series': [() => slice('a', 1, SECOND_SERIES), 0],
    'a hold': [() => slice('a', 1, BURNED), 0],
  };
  const cases = Object.keys(CHANGES).flatMap((change) => [
    [change, 'default', {}],
    [change, 'retained', RETAINING],
  ]);

  it.each(cases)('leaves a whole release after %s, with %s UIDs', async (change, _, config) => {
    const [upload, fewest] = CHANGES[change];
    let fatal = 0;
    for (let writes = 1; fatal++ < writes; ) {
      await cloud.reset();
      cloud.projects = [project('', config)];
      await settle(slice('a', 1));
      const [before] = await expectWhole();
      writes = 0;
      cloud.intercept = async (request, send) => {
        const reply = await send();
        if (request.handler !== 'process' || !kindOfWrite(request) || ++writes !== fatal) return reply;
        cloud.memory.buckets.inbox.clear();
        throw DEATH;
      };
      await settle(upload());
      const after = await expectWhole();
      expect(after.length).toBeGreaterThanOrEqual(fewest);
      if (!after.includes(before)) expect(await told()).not.toEqual([]);
    }
    expect(fatal).toBeGreaterThan(10);
  });
});

it('keeps a release whose source, read again, keeps ending the function', async () => {
  await settle(slice('a', 1));
  cloud.projects = [project('', { burnedIn: 'allow' })];
  cloud.intercept = ({ handler, input }, send) =>
    handler === 'process' && input.Key === 'a' ? Promise.reject(DEATH) : send();
  await settle(again('a'));
  expect(await fates('a')).toEqual(['limit-exceeded']);
  expect(await expectWhole()).toHaveLength(1);
});

describe('a corrected Patient ID', () => {
  const patients = async () =>
    Object.entries(await cloud.released())
      .filter(([key]) => key.endsWith('.json'))
      .map(([, bytes]) => JSON.parse(bytes).patientId);
  const study = (attributes) => [
    slice('1', 1, attributes),
    slice('2', 2, attributes),
    slice('3', 3, { ...SECOND_SERIES, ...attributes }),
  ];

  it('takes one upload, queues each input once, and can be taken back', async () => {
    await settle(...study());
    const before = await cloud.released();
    const queued = [];
    cloud.intercept = ({ command, input }, send) => {
      if (command === 'SendMessage') queued.push(JSON.parse(input.MessageBody).airlock.key);
      return send();
    };
    await settle(...study(CORRECTED));
    expect(await fates('1', '2', '3')).toEqual(['released', 'released', 'released']);
    expect(queued.sort()).toEqual(['1', '2', '3']);
    const { patient } = (await outcomeOf(cloud, '1')).pseudonyms;
    expect(await patients()).toEqual([patient, patient, patient]);
    await settle(...study());
    expect(await cloud.released()).toEqual(before);
  });

  it('takes one upload of an archive, which is read again once', async () => {
    await settle(archive('disc.zip', ['1', 1], ['2', 2]));
    const queued = [];
    cloud.intercept = ({ handler, command, input }, send) => {
      if (handler === 'plan' && command === 'SendMessage') queued.push(JSON.parse(input.MessageBody).airlock.key);
      return send();
    };
    await cloud.deliver(await archive('disc.zip', ['1', 1, CORRECTED], ['2', 2, CORRECTED]));
    await cloud.run();
    expect(await fates('disc.zip!/1', 'disc.zip!/2')).toEqual(['released', 'released']);
    expect(queued).toEqual(['disc.zip']);
  });

  it('waits while the study has a slice of the earlier patient', async () => {
    await settle(...study());
    await settle(slice('1', 1, CORRECTED), slice('2', 2, CORRECTED));
    expect(await fates('1', '2', '3')).toEqual(['patient-conflict', 'patient-conflict', 'released']);
    await settle(slice('3', 3, { ...SECOND_SERIES, ...CORRECTED }));
    expect(await contentsOf(cloud)).toEqual({ series: [[1, 2], [3]], studies: [3], files: 3 });
    expect(new Set(await patients()).size).toBe(1);
  });

  it('gives the study to one of two patients who want it', async () => {
    await settle(slice('1', 1), slice('2', 2));
    await settle(slice('1', 1, CORRECTED), slice('2', 2, { PatientID: 'THIRD3' }));
    expect((await fates('1', '2')).sort()).toEqual(['patient-conflict', 'released']);
  });
});

describe("somebody else's picture in the release bucket", () => {
  const pictures = async () => Object.keys(await cloud.released()).filter((key) => !/\.(dcm|json)$/.test(key));

  it('outlasts changes of thumbnails and a withdrawal, which remove all of their own', async () => {
    const drawing = (format) => [project('', { thumbnails: 'instance', thumbnail: { format } })];
    cloud.projects = drawing('jpeg');
    await settle(slice('a', 1));
    const own = await pictures();
    expect(own).toHaveLength(2);
    const theirs = own.map((key) => key.replace(/jpg$/, 'png'));
    for (const Key of theirs) cloud.memory.PutObject({ Bucket: 'release', Key, Body: Buffer.from('theirs') });

    cloud.projects = drawing('webp');
    await settle(again('a'));
    expect(await pictures()).toEqual([...theirs, ...own.map((key) => key.replace(/jpg$/, 'webp'))].sort());
    cloud.projects = [project('', { thumbnails: 'none', thumbnail: { format: 'png' } })];
    await settle(slice('a', 1, BURNED));
    expect(Object.keys(await cloud.released())).toEqual(theirs);
  });
});
