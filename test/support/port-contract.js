import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import { BufferSource, ByteRange } from '../../shared/dicom/byte-source.ts';
import { ENGINE_REVISION } from '../../shared/release/commit/claims.ts';
import { publish } from '../../shared/release/ports.ts';

const MIB = 1024 * 1024;

export const instanceRecord = (fields = {}) => ({
  patient: 'P1',
  study: '2.25.1',
  series: '2.25.2',
  instance: '2.25.3',
  sopClass: '1.2.840.10008.5.1.4.1.1.2',
  transferSyntax: '1.2.840.10008.1.2.4.80',
  position: [-0.1, 1e300, 1e-200],
  bytes: 1000,
  sha256: 'ab'.repeat(32),
  renderable: true,
  notes: [],
  configuration: 'c1',
  ...fields,
});

const contentOf = (release, path) =>
  release.read(path, async (source) => Buffer.from(await source.read(0, source.size)));
const sortedBy = (field, rows) => rows.toSorted((a, b) => a[field].localeCompare(b[field]));

/**
 * What every implementation of the ports must do. `open` gives empty `{ release, mappings, ledger, queries,
 * decisions }` for one test, and the `otherLedger` and `otherDecisions` of a second project in the same tables.
 */
export function describePorts(name, open) {
  describe(`the ports on ${name}`, () => {
    const ports = {};
    beforeEach(async () => {
      Object.assign(ports, await open());
    });
    describe.each([
      ['small', 1000],
      ['large', 17 * MIB],
    ])('a %s object', (_, size) => objectContract(ports, size));
    describe('the release store', () => releaseContract(ports));
    describe('the mapping table', () => mappingContract(ports));
    describe('the subject list', () => subjectContract(ports));
    describe('the ledger', () => ledgerContract(ports));
    describe("the ledger's queries", () => queriesContract(ports));
    describe('the decisions', () => decisionContract(ports));
  });
}

function objectContract(ports, size) {
  const bytes = randomBytes(size);
  const chunks = () => [bytes.subarray(0, 10), new ByteRange(new BufferSource(bytes), 10, size - 10)];

  it('appears whole on commit, and not before', async () => {
    const staged = await ports.release.stage('a/b/c.dcm', chunks());
    expect(await contentOf(ports.release, 'a/b/c.dcm')).toBeUndefined();
    await ports.release.commit(staged);
    expect((await contentOf(ports.release, 'a/b/c.dcm')).equals(bytes)).toBe(true);
    expect(await ports.release.read('a/b/c.dcm', (source) => source.read(size - 7, 5))).toEqual(bytes.subarray(-7, -2));
  });

  it('leaves the earlier one in place when it is discarded', async () => {
    await publish(ports.release, 'a.dcm', Buffer.from('earlier'));
    await ports.release.discard(await ports.release.stage('a.dcm', chunks()));
    expect(String(await contentOf(ports.release, 'a.dcm'))).toBe('earlier');
  });

  it('rejects with the error of its content, and leaves nothing', async () => {
    const error = new Error('the codec gave up');
    async function* failing() {
      yield* chunks();
      throw error;
    }
    await expect(ports.release.stage('a.dcm', failing())).rejects.toBe(error);
    expect(await contentOf(ports.release, 'a.dcm')).toBeUndefined();
  });
}

function releaseContract(ports) {
  it('replaces an object, even by an empty one', async () => {
    await publish(ports.release, 'a.json', Buffer.from('first'));
    await publish(ports.release, 'a.json', Buffer.alloc(0));
    expect(await contentOf(ports.release, 'a.json')).toHaveLength(0);
  });

  it('removes an object, and does not mind doing so twice', async () => {
    await publish(ports.release, 'a/b.json', Buffer.from('first'));
    await ports.release.remove('a/b.json');
    await ports.release.remove('a/b.json');
    expect(await contentOf(ports.release, 'a/b.json')).toBeUndefined();
  });
}

function mappingContract(ports) {
  const patient = { kind: 'patient', source: "O'Müller #1", qualifier: 'A', pseudonym: 'P1' };

  it('finds a row in both directions, once, however often it is stored', async () => {
    await ports.mappings.put([patient, patient]);
    await ports.mappings.put([patient]);
    expect(await ports.mappings.bySource('patient', patient.source)).toEqual([patient]);
    expect(await ports.mappings.byPseudonym('patient', 'P1')).toEqual([patient]);
    expect(await ports.mappings.bySource('study', patient.source)).toEqual([]);
    expect(await ports.mappings.byPseudonym('study', 'P1')).toEqual([]);
  });

  it.each([patient.source, ''])('keeps apart patients who share the ID "%s"', async (source) => {
    const rows = [
      { ...patient, source },
      { ...patient, source, qualifier: 'B', pseudonym: 'P2' },
    ];
    await ports.mappings.put(rows);
    expect(sortedBy('pseudonym', await ports.mappings.bySource('patient', source))).toEqual(rows);
  });

  it("keeps a row's owner, and removes a row in both directions", async () => {
    const other = { ...patient, source: 'other', pseudonym: 'P2' };
    await ports.mappings.put([patient], 'P1');
    await ports.mappings.put([other]);
    const owned = async () => sortedBy('pseudonym', await Array.fromAsync(ports.mappings.ownedRows()));
    expect(await owned()).toEqual([{ ...patient, owner: 'P1' }, other]);
    await ports.mappings.remove([patient, patient]);
    expect(await owned()).toEqual([other]);
    expect(await ports.mappings.byPseudonym('patient', 'P1')).toEqual([]);
  });

  it('stores many rows at once', async () => {
    const row = (_, n) => ({ kind: 'instance', source: `1.2.${n}`, qualifier: '', pseudonym: `2.25.${n}` });
    const rows = Array.from({ length: 30 }, row);
    await ports.mappings.put(rows);
    const found = await Promise.all(rows.map(({ pseudonym }) => ports.mappings.byPseudonym('instance', pseudonym)));
    expect(found.flat()).toEqual(rows);
  });

  it('lists every row of the kinds asked for, once', async () => {
    const row = (_, n) => ({ kind: 'instance', source: `1.2.${n}`, qualifier: '', pseudonym: `2.25.${n}` });
    const rows = [{ ...patient, source: '' }, ...Array.from({ length: 1005 }, row)];
    await ports.mappings.put([...rows, { ...row(0, 1), kind: 'study' }]);
    const listed = await Array.fromAsync(ports.mappings.rows(['patient', 'instance']));
    expect(sortedBy('pseudonym', listed)).toEqual(sortedBy('pseudonym', rows));
  });
}

function subjectContract(ports) {
  const subject = (n, fields) => ({ patientId: `00${n}`, issuer: '', subjectId: `S${n}`, ...fields });

  it('is empty at first, and can be emptied again', async () => {
    expect(await ports.mappings.subjectList()).toEqual({ revision: 0, subjects: [] });
    await ports.mappings.replaceSubjects([subject(1)], 0);
    await ports.mappings.replaceSubjects([], 1);
    expect(await ports.mappings.subjectList()).toEqual({ revision: 2, subjects: [] });
    expect(await ports.mappings.subjectLookup()('001', '')).toBeUndefined();
  });

  it('finds each patient of a long list, and nobody else', async () => {
    const subjects = Array.from({ length: 700 }, (_, n) => subject(n, { dateOffset: -1 - n }));
    await ports.mappings.replaceSubjects(subjects, 0);
    const lookup = ports.mappings.subjectLookup();
    expect(await Promise.all(subjects.map(({ patientId }) => lookup(patientId, '')))).toMatchObject(subjects);
    expect(await lookup('1', '')).toBeUndefined();
    expect((await ports.mappings.subjectList()).subjects).toHaveLength(700);
  });

  it('prefers the row of the issuer, and gives that row to no other', async () => {
    const rows = [subject(1), subject(1, { issuer: 'B', subjectId: 'SB' }), subject(2, { issuer: 'B' })];
    await ports.mappings.replaceSubjects(rows, 0);
    const lookup = ports.mappings.subjectLookup();
    const found = [
      await lookup('001', 'A'),
      await lookup('001', 'B'),
      await lookup('002', 'A'),
      await lookup('002', ''),
    ];
    expect(found).toMatchObject([rows[0], rows[1], undefined, undefined]);
  });

  it('takes one of the imports that come at once, whole', async () => {
    const lists = [1, 2, 3].map((n) => [subject(n), subject(n * 10)]);
    const stored = await Promise.all(lists.map((list) => ports.mappings.replaceSubjects(list, 0)));
    expect(stored.filter(Boolean)).toHaveLength(1);
    expect(await ports.mappings.subjectList()).toEqual({ revision: 1, subjects: lists[stored.indexOf(true)] });
  });
}

function ledgerContract(ports) {
  const record = instanceRecord();

  it("keeps an input's latest entry", async () => {
    const id = `Müller + Söhne/${'x'.repeat(900)}`;
    const held = {
      id,
      version: '1',
      configuration: 'c1',
      outcome: { status: 'held', reason: 'truncated', detail: 'cut' },
    };
    const { patient, study, series, instance } = record;
    const outcome = { status: 'released', pseudonyms: { patient, study, series, instance } };
    expect(await ports.ledger.entryOf(id)).toBeUndefined();
    for (const entry of [held, { ...held, version: '2', outcome }]) {
      await ports.ledger.putEntry(entry);
      expect(await ports.ledger.entryOf(id)).toEqual(entry);
    }
  });

  it('gives a study to one of the patients who claim it at once', async () => {
    const owners = await Promise.all(['P1', 'P2', 'P3'].map((patient) => ports.ledger.claimStudy('2.25.1', patient)));
    expect(new Set(owners).size).toBe(1);
    expect(await ports.ledger.claimStudy('2.25.1', 'P4')).toBe(owners[0]);
    expect(await ports.ledger.claimStudy('2.25.9', 'P4')).toBe('P4');
  });

  it('gives an instance to one of the inputs that claim it at once', async () => {
    const claims = ['a', 'b', 'c'].map((owner) => ({ owner, record }));
    const rivals = await Promise.all(claims.map((claim) => ports.ledger.claimInstance(claim)));
    const winner = claims[rivals.indexOf(undefined)];
    expect(rivals.filter(Boolean)).toEqual([winner, winner]);
    expect(await ports.ledger.claimOf(record.instance)).toEqual(winner);
  });

  it('knows a withdrawn patient by any of their marks, and nobody else', async () => {
    expect(await ports.ledger.isWithdrawn(['P1'])).toBe(false);
    await ports.ledger.markWithdrawn(['P1', 'mark']);
    await ports.ledger.markWithdrawn(['P1']);
    expect(await ports.ledger.isWithdrawn(['P1'])).toBe(true);
    expect(await ports.ledger.isWithdrawn(['P2', 'mark'])).toBe(true);
    expect(await ports.ledger.isWithdrawn(['P2'])).toBe(false);
  });

  it('overwrites and removes a claim', async () => {
    await ports.ledger.claimInstance({ owner: 'a', record });
    await ports.ledger.putClaim({ owner: 'b', record });
    expect((await ports.ledger.claimOf(record.instance)).owner).toBe('b');
    await ports.ledger.removeClaim(record.instance);
    expect(await ports.ledger.claimInstance({ owner: 'c', record })).toBeUndefined();
  });

  it('lists each instance once, under its own study and series', async () => {
    const [second, replaced] = [instanceRecord({ instance: '2.25.4' }), instanceRecord({ bytes: 5 })];
    const elsewhere = [
      instanceRecord({ series: '2.25.22', instance: '2.25.5' }),
      instanceRecord({ study: '2.25.11', instance: '2.25.6' }),
    ];
    for (const each of [record, second, replaced, ...elsewhere]) await ports.ledger.putInstance(each);
    expect(sortedBy('instance', await ports.ledger.instancesOf(record))).toEqual([replaced, second]);
    await ports.ledger.removeInstance(second);
    expect(await ports.ledger.instancesOf(record)).toEqual([replaced]);
  });

  it('lists a series of more than a megabyte of records', async () => {
    const bulky = (_, n) =>
      instanceRecord({ instance: `2.25.${100 + n}`, notes: [randomBytes(100_000).toString('hex')] });
    const records = Array.from({ length: 14 }, bulky);
    for (const each of records) await ports.ledger.putInstance(each);
    expect(sortedBy('instance', await ports.ledger.instancesOf(record))).toEqual(records);
  });

  it('lists each series once, under its own study', async () => {
    const summary = { patient: 'P1', study: '2.25.1', series: '2.25.2', instances: 1, bytes: 10 };
    const grown = { ...summary, instances: 2, thumbnail: 'thumbnail.jpg' };
    for (const each of [summary, grown, { ...summary, study: '2.25.11' }]) await ports.ledger.putSeries(each);
    expect(await ports.ledger.seriesOf('2.25.1')).toEqual([grown]);
    await ports.ledger.removeSeries(summary);
    expect(await ports.ledger.seriesOf('2.25.1')).toEqual([]);
    expect(await ports.ledger.seriesOf('2.25.11')).toHaveLength(1);
  });
}

function queriesContract(ports) {
  const record = instanceRecord({ revision: ENGINE_REVISION });
  const pseudonyms = { patient: 'P1', study: record.study, series: record.series, instance: record.instance };
  const entry = (id, outcome) => ({ id, version: '1', configuration: 'c1', outcome });
  const held = (id, reason) => entry(id, { status: 'held', reason, detail: 'why', pseudonyms });
  const skipped = (id) => entry(id, { status: 'skipped', reason: 'not-dicom' });

  it('find nothing of another project', async () => {
    await ports.otherLedger.putInstance(instanceRecord());
    for (const each of [held('a', 'truncated'), skipped('b')]) await ports.otherLedger.putEntry(each);
    expect(await ports.queries.tally()).toEqual({ released: 0, skipped: 0, outdated: { knownLeaks: 0 } });
    expect(await ports.queries.heldRecords()).toEqual([]);
    expect(await ports.queries.openStudies()).toEqual([]);
  });

  it('count each instance and each skipped input once, and what an earlier engine released', async () => {
    for (const each of [record, record, instanceRecord({ instance: '2.25.4' })]) await ports.ledger.putInstance(each);
    for (const each of [skipped('a'), skipped('a'), held('b', 'truncated')]) await ports.ledger.putEntry(each);
    expect(await ports.queries.tally()).toEqual({ released: 2, skipped: 1, outdated: { knownLeaks: 1 } });
  });

  it('list the inputs whose latest entry is held', async () => {
    for (const each of [held('a', 'truncated'), held('b', 'truncated'), skipped('a')])
      await ports.ledger.putEntry(each);
    expect(await ports.queries.heldRecords()).toMatchObject([
      { entry: held('b', 'truncated'), order: expect.any(Number) },
    ]);
  });

  it.each([
    ['instance-conflict', 'first'],
    ['patient-conflict', 'first'],
    ['truncated', undefined],
  ])('give an input that is held as %s the prior %s', async (reason, prior) => {
    await ports.ledger.putClaim({ owner: 'first', record });
    await ports.ledger.putInstance(record);
    await ports.ledger.putSeries({
      patient: 'P1',
      study: record.study,
      series: record.series,
      instances: 1,
      bytes: 10,
    });
    await ports.ledger.putEntry(held('second', reason));
    const [found] = await ports.queries.heldRecords();
    expect(await found.findPrior()).toBe(prior);
  });
}

function decisionContract(ports) {
  const decisionOn = (key, reason, at = '2024-05-06T07:08:09.000Z') => ({
    ...{ verdict: 'approved', by: 'curator', reason, at, key, sha256: 'ab'.repeat(32) },
    input: { id: 'tête/1.dcm', version: 'v1' },
  });

  it('come back in the order of their recording, whatever their clocks say, and to one project only', async () => {
    expect(await ports.decisions.under('2.25.3')).toEqual([]);
    const first = Array.from({ length: 11 }, (_, number) => decisionOn('2.25.3', `look ${number}`));
    const [last, unread] = [
      decisionOn('2.25.3', 'a slow clock', '2020-01-01T00:00:00.000Z'),
      decisionOn('size-9', 'cut'),
    ];
    await ports.decisions.add(first);
    await ports.decisions.add([last, unread]);
    expect(await ports.decisions.under('2.25.3')).toEqual([...first, last]);
    expect(await ports.decisions.under('size-9')).toEqual([unread]);
    expect(await ports.decisions.under('2.25.30')).toEqual([]);
    expect((await ports.decisions.all()).filter(({ key }) => key === '2.25.3')).toEqual([...first, last]);
    expect([await ports.otherDecisions.all(), await ports.otherDecisions.under('2.25.3')]).toEqual([[], []]);
  });

  it('are all kept when several curators decide at once', async () => {
    await Promise.all(['a', 'b', 'c'].map((reason) => ports.decisions.add([decisionOn('2.25.3', reason)])));
    expect((await ports.decisions.under('2.25.3')).map(({ reason }) => reason).sort()).toEqual(['a', 'b', 'c']);
  });
}
