import { createHash } from 'node:crypto';
import { existsSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { rulingsFrom } from '../../../shared/decisions/rulings.ts';
import { BufferSource, concatenate, wholeOf } from '../../../shared/dicom/byte-source.ts';
import { Syntax } from '../../../shared/dicom/transfer-syntax.ts';
import { Database } from '../../../shared/local/state/database.ts';
import { sqliteDecisions } from '../../../shared/local/state/sqlite-decisions.ts';
import { FaultBoundary } from '../../../shared/outcomes/fault-boundary.ts';
import { drawnFile } from '../../support/drawn-text.js';
import { ctFile, nativePixels, PATIENT, strangerFile } from '../../support/objects.js';
import { zipOf } from '../../support/zip.js';
import { folderSite, stackSite, WHO } from './sites.js';

const NAME = { text: 'Quillfeather, Odo' };
const TEXT = { BurnedInAnnotation: 'YES' };
const withText = (InstanceNumber = 1, options = {}) => ctFile({ InstanceNumber, ...TEXT }, options);
const OTHER_PIXELS = { pixels: nativePixels(new Uint8Array(512).fill(7)) };
const video = (text) =>
  ctFile(
    {},
    {
      transferSyntax: '1.2.840.10008.1.2.4.102',
      pixels: {
        kind: 'encapsulated',
        offsetTable: [],
        fragments: [wholeOf(new BufferSource(Buffer.from(text.padEnd(64))))],
      },
    },
  );
const cutShort = async () => (await ctFile()).subarray(0, -100);
const manifestIn = (files) => JSON.parse(Object.entries(files).find(([path]) => path.endsWith('series.json'))[1]);

async function siteWith(open, sources, settings) {
  const site = await open(settings);
  // One run each, so that on a stack too the first has the instance.
  for (const [name, bytes] of Object.entries(sources)) {
    await site.write(name, bytes);
    if (site.cloud) await site.run();
  }
  await site.run();
  return site;
}

describe.each([
  ['a folder', folderSite],
  ['a stack', stackSite],
])('on %s', (_, open) => {
  it('an approval releases a de-identified instance at once, and lasts for those bytes only', async () => {
    const site = await siteWith(open, { a: withText(1), b: withText(2) });
    expect(await site.decide('approved', 'a')).toMatchObject({ results: [{ outcome: { status: 'released' } }] });
    const files = await site.files();
    expect(manifestIn(files)).toMatchObject({ thumbnail: 'thumbnail.jpg', instances: [{ notes: ['approved'] }] });
    const everything = Buffer.concat(Object.values(files)).toString('latin1') + JSON.stringify(site.cloud?.said);
    for (const secret of [PATIENT.PatientID, 'Marrowgate', WHO.by, WHO.reason])
      expect(everything).not.toContain(secret);

    await site.remove('a');
    await site.write('moved', withText(1));
    await site.redo({ preset: 'research' });
    expect(await site.fates('moved', 'b')).toEqual(['released', 'burned-in-text']);
    await site.write('moved', withText(1, OTHER_PIXELS));
    await site.run();
    expect(await site.fates('moved')).toEqual(['burned-in-text']);
  });

  it('a rejection withdraws at once, lasts, and can be taken back', async () => {
    const site = await siteWith(open, { a: ctFile(), b: ctFile({ InstanceNumber: 2 }) }, { thumbnails: 'instance' });
    const before = await site.files();
    const { instance } = (await site.entryOf('a')).outcome.pseudonyms;
    await site.decide('approved', 'a');
    expect(await site.files()).toEqual(before);

    expect(await site.decide('rejected', 'a')).toMatchObject({
      results: [{ outcome: { status: 'skipped', reason: 'rejected' } }],
      removals: [{ action: 'withdrawn', cause: 'rejected', count: 1 }],
    });
    const after = await site.files();
    expect(Object.keys(after).join() + JSON.stringify(manifestIn(after))).not.toContain(instance);
    await site.write('again', ctFile());
    await site.redo();
    expect(await site.fates('a', 'again', 'b')).toEqual(['rejected', 'rejected', 'released']);

    await site.decide('approved', 'a');
    expect(await site.files()).toEqual(before);
    expect(await site.curation.decisions()).toMatchObject([
      { ...WHO, verdict: 'approved', stands: false },
      { verdict: 'rejected', stands: false },
      { verdict: 'approved', stands: true, input: { id: site.idOf('a') } },
    ]);
  });

  it('no copy of a rejected image takes its place, even one approved before, but a corrected one does', async () => {
    const copies = {
      a: ctFile(),
      b: ctFile({}, { transferSyntax: Syntax.implicit }),
      c: ctFile({ StudyID: 'X', SeriesNumber: 9 }),
    };
    const site = await siteWith(open, copies);
    expect(await site.fates('a', 'b', 'c')).toEqual(['released', 'duplicate', 'instance-conflict']);
    await site.decide('approved', 'b');
    await site.decide('rejected', 'a');
    await site.run();
    expect(await site.fates('a', 'b', 'c')).toEqual(['rejected', 'rejected-copy', 'rejected-copy']);
    expect(await site.instances()).toEqual([]);

    await site.write('corrected', ctFile({}, OTHER_PIXELS));
    await site.run();
    await site.redo();
    expect(await site.fates('corrected')).toEqual(['released']);
    expect(await site.instances()).toHaveLength(1);
  });

  it("an approval of a release lifts later holds only if it showed the source's pixels", async () => {
    const redacted = await siteWith(open, { a: drawnFile([NAME]) }, { burnedIn: 'redact' });
    expect(await redacted.decide('approved', 'a')).toMatchObject({ results: [{ outcome: { status: 'released' } }] });
    expect(await redacted.curation.decisions()).toMatchObject([{ verdict: 'approved', stands: true }]);
    await redacted.redo({ burnedIn: 'hold' });
    expect(await redacted.fates('a')).toEqual(['burned-in-text']);

    const whole = await siteWith(open, { a: drawnFile([NAME]) }, { burnedIn: 'allow' });
    await whole.decide('approved', 'a');
    await whole.redo({ burnedIn: 'hold' });
    expect(await whole.fates('a')).toEqual(['released']);
  });

  it('an approval under redact lifts the hold, and found text is still blanked', async () => {
    const masks = [{ boxes: [{ y: 900, height: 10 }] }];
    const site = await siteWith(open, { a: drawnFile([NAME]) }, { burnedIn: 'redact', masks });
    expect(await site.fates('a')).toEqual(['burned-in-text']);
    await site.decide('approved', 'a');
    expect(manifestIn(await site.files()).instances).toMatchObject([
      { notes: ['approved'], redacted: [{ source: 'detector' }] },
    ]);
  });

  it('a rejection of a duplicate withdraws its instance', async () => {
    const site = await siteWith(open, { a: ctFile(), b: ctFile({}, { transferSyntax: Syntax.implicit }) });
    expect((await site.decide('rejected', 'b')).removals).toMatchObject([{ action: 'withdrawn', count: 1 }]);
    expect(await site.instances()).toEqual([]);
    await site.decide('approved', 'a');
    expect(await site.fates('a', 'b')).toEqual(['released', 'rejected']);
  });

  it('a rejection names the rival with other pixels that it lets in', async () => {
    const site = await siteWith(open, { a: ctFile(), b: ctFile({}, OTHER_PIXELS) });
    expect(await site.decide('rejected', 'a')).toMatchObject({
      results: [{ successor: site.idOf('b') }],
      removals: [{ action: 'replaced', cause: 'rejected' }],
    });
  });

  it('an approved copy stays while another copy is held', async () => {
    const site = await siteWith(open, { a: withText(), b: withText(1, OTHER_PIXELS), same: withText() });
    await site.decide('approved', 'a');
    await site.redo();
    expect((await site.fates('a', 'b', 'same')).sort()).toEqual(['burned-in-text', 'duplicate', 'released']);
    expect(await site.instances()).toHaveLength(1);
  });

  it('a release is rejected after its source has gone, and the source is held when it returns', async () => {
    const site = await siteWith(open, { a: withText() });
    await site.decide('approved', 'a');
    await site.remove('a');
    expect((await site.decide('rejected', 'a')).removals).toMatchObject([{ action: 'withdrawn', count: 1 }]);
    expect(await site.files()).toEqual({});
    await site.write('back', withText());
    await site.run();
    expect(await site.fates('back')).toEqual(['rejected-copy']);
  });

  it('only holds of judgement are approved, while a damaged file can be rejected', async () => {
    const site = await siteWith(open, { cut: cutShort(), notes: Buffer.from('Not DICOM'), a: withText(2) });
    expect((await site.decide('approved', 'cut', 'notes', 'absent', 'a')).results).toMatchObject([
      { obstacle: 'not-allowed', message: expect.stringContaining('truncated') },
      { obstacle: 'not-allowed' },
      { obstacle: 'unknown' },
      { status: 'decided' },
    ]);
    expect(await site.curation.decisions()).toHaveLength(1);
    await site.decide('rejected', 'cut');
    await site.redo();
    expect(await site.fates('cut')).toEqual(['rejected']);
    expect((await site.decide('approved', 'cut')).results).toMatchObject([{ outcome: { reason: 'truncated' } }]);
  });

  it('approved video keeps its note, and is still searched for the patient', async () => {
    const site = await siteWith(open, { a: video('nothing here') });
    expect(await site.fates('a')).toEqual(['unchecked-pixels']);
    await site.decide('approved', 'a');
    expect(manifestIn(await site.files()).instances[0].notes.sort()).toEqual(['approved', 'stream-not-inspected']);
    await site.write('a', video(`title: ${PATIENT.PatientID}`));
    await site.run();
    expect((await site.decide('approved', 'a')).results).toMatchObject([{ outcome: { reason: 'identity-in-data' } }]);
  });

  it('bytes that were not judged, or not shown, are neither shown nor approved', async () => {
    const site = await siteWith(open, { a: withText() });
    const shown = await site.entryOf('a');
    const bytesOf = (source) => concatenate([wholeOf(source)]);
    expect(await site.curation.readSource(shown, bytesOf)).toEqual(await withText());
    await site.write('a', withText(1, OTHER_PIXELS));
    expect(await site.curation.readSource(shown, bytesOf)).toBeUndefined();
    const approve = () => site.curation.decide([shown], { ...WHO, verdict: 'approved' });
    expect((await approve()).results).toMatchObject([{ obstacle: 'changed' }]);
    await site.run();
    expect((await approve()).results).toMatchObject([{ obstacle: 'changed' }]);
    expect(await site.curation.decisions()).toEqual([]);
  });

  it('members of nested archives are decided one by one', async () => {
    const inner = zipOf(['1.dcm', withText(1)], ['2.dcm', withText(2)]);
    const site = await siteWith(open, { 'all.zip': zipOf(['inner.zip', inner]) });
    const [{ under }] = await site.curation.inputsAt([site.idOf('all.zip')]);
    const [first, second] = under
      .flatMap(({ id, outcome }) => (outcome.status === 'held' ? id.slice(id.indexOf('all.zip')) : []))
      .sort();
    await site.decide('approved', first);
    expect(await site.fates(first, second)).toEqual(['released', 'burned-in-text']);
    await site.decide('rejected', first);
    await site.redo();
    expect(await site.fates(first, second)).toEqual(['rejected', 'burned-in-text']);
    expect(await site.instances()).toEqual([]);
  });

  it('a path stands for a file, what is under a folder, or the input of a released file', async () => {
    const site = await siteWith(open, { 'ct/1': ctFile(), 'ct/deep/2': withText(2), 'ct2/3': withText(3) });
    const [released] = await site.instances();
    const paths = [
      `${site.idOf('ct')}/`,
      site.idOf('ct2/3'),
      site.space?.path('out', released) ?? `default/${released}`,
      site.idOf('c'),
    ];
    const found = (await site.curation.inputsAt(paths)).map(({ named, under }) =>
      [...named, ...under].map(({ id }) => id).sort(),
    );
    expect(found).toEqual([['ct/1', 'ct/deep/2'], ['ct2/3'], ['ct/1'], []].map((names) => names.map(site.idOf)));
  });

  it("forget takes the patient's decisions, and leaves the others'", async () => {
    const own = zipOf(['1.dcm', withText(1)], ['cut.dcm', cutShort()]);
    const site = await siteWith(open, { 'Marrowgate.zip': own, other: strangerFile(TEXT) });
    await site.decide('approved', 'other', 'Marrowgate.zip!/1.dcm');
    await site.decide('rejected', 'Marrowgate.zip!/cut.dcm');
    expect(await site.curation.decisions()).toHaveLength(3);
    await site.forget(PATIENT.PatientID);
    expect(await site.curation.decisions()).toMatchObject([{ input: { id: site.idOf('other') } }]);
    expect(site.stored()).not.toContain('Marrowgate');
  });
});

it('a folder and a stack release the same bytes after the same decisions', async () => {
  const releases = [];
  for (const open of [folderSite, stackSite]) {
    const site = await siteWith(open, {
      a: withText(1),
      b: ctFile({ InstanceNumber: 2 }),
      c: ctFile({ InstanceNumber: 3 }),
    });
    await site.decide('approved', 'a');
    await site.decide('rejected', 'b');
    releases.push(await site.files());
  }
  expect(manifestIn(releases[0]).instances).toHaveLength(2);
  expect(releases[1]).toEqual(releases[0]);
});

it('an object is read for its checksum only where a decision has its instance', async () => {
  const bytes = await ctFile();
  let reads = 0;
  const source = { size: bytes.length, read: async (at, length) => ++reads && bytes.subarray(at, at + length) };
  const decision = { verdict: 'approved', sha256: createHash('sha256').update(bytes).digest('hex') };
  const rulingOn = rulingsFrom(async (key) => (key === '2.25.1' ? [decision] : []));
  expect([await rulingOn(source, { instance: '2.25.2' }, new FaultBoundary()), reads]).toEqual([undefined, 0]);
  expect(await rulingOn(source, { instance: '2.25.1' }, new FaultBoundary())).toBe('approved');
});

describe('on a stack alone', () => {
  it('a batch asks once whether the project has decisions', async () => {
    const site = await stackSite();
    const asked = [];
    site.cloud.intercept = ({ input }, send) => {
      asked.push(...(JSON.stringify(input.ExpressionAttributeValues ?? input.Key ?? '').match(/deci\w+#/g) ?? []));
      return send();
    };
    for (const InstanceNumber of [1, 2, 3, 4]) await site.write(`${InstanceNumber}`, ctFile({ InstanceNumber }));
    await site.run();
    expect(asked).toEqual(['decided#']);
  });

  it('a rejection is announced without its reason, and one that was taken back in time does nothing', async () => {
    const site = await siteWith(stackSite, { a: ctFile() });
    const queue = (verdict) => site.curation.decide([{ id: 'a' }], { ...WHO, verdict }, { waitSeconds: 0 });
    expect((await queue('rejected')).results).toEqual([{ status: 'decided', id: 'a', outcome: undefined }]);
    await queue('approved');
    await site.run();
    expect(await site.instances()).toHaveLength(1);
    await site.cloud.events();
    await site.decide('rejected', 'a');
    const events = await site.cloud.events();
    expect(events.map(({ detail }) => detail)).toContainEqual(
      expect.objectContaining({ action: 'withdrawn', cause: 'rejected' }),
    );
    expect(JSON.stringify([events, site.cloud.said, site.cloud.history])).not.toMatch(/Quillon|ruler/);
  });
});

describe('on a folder alone', () => {
  it.each([{ layout: 'mirror' }, { transferSyntax: 'jpeg-ls-near' }, { options: ['retain-uids'] }])(
    'decisions reach every output, and a later one, with %j',
    async (settings) => {
      const site = await siteWith(folderSite, { 'ct/a': withText(1), 'ct/b': ctFile({ InstanceNumber: 2 }) });
      const { space } = site;
      const into = (name) => space.run(settings, { output: space.path(name) });
      await into('second');
      await site.decide('approved', 'ct/a');
      expect((await site.decide('rejected', 'ct/b')).removals).toMatchObject([{ count: 2 }]);
      expect(await into('third')).toMatchObject({ released: 1, held: 0, skipped: 1 });
      expect(space.outputs('', 'second')).toEqual(space.outputs('', 'third'));
    },
  );

  it('a rejection reaches an output that has the instance from an earlier path, and warns of one that is gone', async () => {
    const site = await siteWith(folderSite, { a: ctFile() });
    const { space } = site;
    renameSync(site.idOf('a'), site.idOf('b'));
    for (const name of ['second', 'unmounted']) await space.run({}, { output: space.path(name) });
    rmSync(space.path('unmounted'), { recursive: true });
    expect(await site.decide('rejected', 'b')).toMatchObject({
      warnings: [expect.stringContaining('unmounted is gone')],
      hasFailed: true,
    });
    expect([space.files(), space.files('second'), existsSync(space.path('unmounted'))]).toEqual([[], [], false]);
  });

  it('the next run carries out a rejection that was recorded just before a crash', async () => {
    const site = await siteWith(folderSite, { a: ctFile() });
    const { id, version, outcome } = await site.entryOf('a');
    const sha256 = createHash('sha256').update(site.space.read('in/a')).digest('hex');
    const database = new Database(site.space.path('state/state.sqlite'));
    const decision = { ...WHO, verdict: 'rejected', input: { id, version }, key: outcome.pseudonyms.instance, sha256 };
    await sqliteDecisions(database, 'default').add([decision]);
    database.close();
    expect(await site.run()).toMatchObject({ withdrawn: 1, skipped: 1 });
  });

  it('a decision releases no other file, and sees a swap that kept the size and the time', async () => {
    const site = await folderSite();
    for (const number of [1, 2]) await site.write(`${number}`, withText(number));
    utimesSync(site.idOf('2'), 1000, 1000);
    await site.run();
    await site.write('new', ctFile({ InstanceNumber: 3 }));
    await site.write('2', withText(2, OTHER_PIXELS));
    utimesSync(site.idOf('2'), 1000, 1000);
    expect((await site.decide('approved', '1', '2')).results).toMatchObject([
      { status: 'decided' },
      { obstacle: 'changed' },
    ]);
    expect(await site.instances()).toHaveLength(1);
  });

  it('a state of version 2 is migrated, and keeps its ledger', async () => {
    const site = await siteWith(folderSite, { a: withText(1), b: ctFile({ InstanceNumber: 2 }) });
    const database = new Database(site.space.path('state/state.sqlite'));
    database.exec('DROP TABLE decisions; PRAGMA user_version = 2');
    database.close();
    await site.decide('approved', 'a');
    expect(await site.run()).toMatchObject({ released: 2, unchanged: 2 });
  });
});
