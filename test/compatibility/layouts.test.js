// What version 1 wrote in the mirror layout, into a named file, under flat names and with UIDs kept. It kept no checksum of the first two.
import { renameSync, utimesSync } from 'node:fs';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { dryRun } from '../../shared/local/run/dry-run.ts';
import { filesIn, fixturesOf, LISTED, UNLISTED, WITHDRAWN } from './site.js';
import { thawSite } from './thaw.js';

const fixtures = fixturesOf('v1-layouts');
const MIRROR = { layout: 'mirror', thumbnails: 'instance', burnedIn: 'allow' };

function thaw() {
  const space = thawSite(fixtures);
  return { ...space, airlock: (...args) => space.cli([...args, '--state', 'state'], {}) };
}

it('has nothing to redo until told, and says which files have known leaks', async () => {
  const { run, files, airlock } = thaw();
  const names = files();
  expect(await run(MIRROR)).toMatchObject({ unchanged: 2, failed: 0, outdated: { knownLeaks: 2, otherSettings: 0 } });
  expect(airlock('status').stdout).toMatch(
    /released 4, held 1.*4 instances made by a version with known leaks.*--redo/s,
  );
  expect(await run(MIRROR, { redo: true })).toMatchObject({ unchanged: 0, failed: 0, outdated: { knownLeaks: 0 } });
  expect(files()).toEqual(names);
});

it('withdraws and replaces its files from a moved source, and only the thumbnails that it drew', async () => {
  const { run, files, path, write } = thaw();
  renameSync(path('in'), path('moved'));
  await write('out/IM1.thumbnail.png', 'a week of work');
  const summary = await run({ layout: 'mirror', preset: 'strict' }, { source: path('moved') });
  expect(summary).toMatchObject({ withdrawn: 1, replaced: 1, failed: 0, left: { count: 1 } });
  expect(files()).toEqual(['IM1.thumbnail.png', 'visit/IM1']);
});

it('finds an instance whose UID the settings have changed, though its source was touched', async () => {
  const { run, files, path, airlock } = thaw();
  const [output, source] = [path('kept-uids'), path('other')];
  utimesSync(path('other/IM1'), 1, 1);
  expect(await run({ thumbnails: 'none' }, { source, output })).toMatchObject({ released: 1, withdrawn: 1 });
  expect(files('kept-uids')).toHaveLength(3);
  expect(JSON.parse(airlock('status', '--json').stdout).counts.released).toBe(4);
});

it("spares a picture that somebody put in the place of a series' thumbnail", async () => {
  const { run, files, path, write } = thaw();
  const thumbnail = files('kept-uids').find((file) => file.endsWith('thumbnail.jpg'));
  const picture = sharp({ create: { width: 300, height: 200, channels: 3, background: 'red' } });
  await write(`kept-uids/${thumbnail}`, picture.jpeg().toBuffer());
  const settings = { options: ['retain-uids'], thumbnails: 'none' };
  expect(await run(settings, { source: path('other'), output: path('kept-uids') })).toMatchObject({
    failed: 0,
    left: { count: 1 },
  });
  expect(files('kept-uids')).toContain(thumbnail);
});

it('spares what somebody put in the place of a mirrored file', async () => {
  const { run, read, write } = thaw();
  await write('out/visit/IM1', read('in/visit/IM1'));
  expect(await run({ ...MIRROR, preset: 'strict' })).toMatchObject({ released: 1, failed: 1 });
  expect(read('out/visit/IM1')).toEqual(read('in/visit/IM1'));
});

it('lets each patient withdraw from every layout', () => {
  const { airlock, files, read } = thaw();
  for (const id of [LISTED.patientId, UNLISTED.patientId, WITHDRAWN])
    expect(airlock('forget', id, '--yes').status).toBe(0);
  expect(['out', 'single', 'flat', 'kept-uids'].flatMap(files)).toEqual(['mapping.json']);
  expect(JSON.parse(read('flat/mapping.json'))).toEqual({ SeriesInstanceUID: {}, StudyInstanceUID: {} });
});

it('takes the same calls again', () => {
  const { airlock, files } = thaw();
  const json = (...args) => JSON.parse(airlock(...args, '--json').stdout);
  expect(json('dicom-anonymizer', 'one.dcm', 'single/anonymous.dcm')).toMatchObject({
    released: 1,
    failed: 0,
    withdrawn: 0,
  });
  expect(json('anonymize', '-i', 'in', '-o', 'flat', '-m')).toMatchObject({ unchanged: 1, failed: 0 });
  expect(files('single')).toEqual(['anonymous.dcm']);
});

it('is read by a dry run, which does not even migrate it', async () => {
  const { path } = thaw();
  const before = filesIn(path());
  const paths = { source: path('in'), output: path('out'), state: path('state') };
  expect(await dryRun({ ...paths, config: parseConfig({ layout: 'mirror' }), jobs: 1 })).toMatchObject({
    withdrawn: 1,
  });
  expect(filesIn(path())).toEqual(before);
});
