import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../shared/config/load-config.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { workspace } from '../support/workspace.js';
import { asNewer, filesIn, fixturesOf, LISTED, manifestOf, sliceOf, UNLISTED, VERSIONS, WITHDRAWN } from './site.js';
import { thawSite } from './thaw.js';

describe.each(VERSIONS)('a state folder and a release of %s', (version) => {
  const fixtures = fixturesOf(version);
  const frozen = fixtures.files('out');
  const listed = manifestOf(frozen, LISTED.subjectId);

  /** The site as that version left it. The key comes from its own file. */
  function thaw(moreSql = '') {
    const space = thawSite(fixtures, moreSql);
    const airlock = (...args) => space.cli([...args, '--state', 'state', '--project', 'lung'], {});
    return {
      ...space,
      airlock,
      json: (...args) => JSON.parse(airlock(...args, '--json').stdout),
      released: () => filesIn(space.path('out')),
      run: async () => space.run({}, { key: undefined, config: await loadConfig(space.path('site/airlock.yaml')) }),
    };
  }

  it('leave a later run nothing to redo', async () => {
    const { run, released } = thaw();
    const summary = fixtures.json('summary.json');
    expect((await run()).toJSON()).toMatchObject({ ...summary, unchanged: summary.released, series: 0 });
    expect(released()).toEqual(frozen);
  });

  it('take a late slice into its series, under its subject and date offset', async () => {
    const { run, write, released } = thaw();
    await write('in/late.dcm', sliceOf(LISTED.patientId, 3));
    const removals = [{ action: 'withdrawn', cause: 'derived', count: 2 }];
    expect(await run()).toMatchObject({ released: 4, unchanged: 3, failed: 0, removals });
    const files = released();
    const { path, instances } = manifestOf(files, LISTED.subjectId);
    expect(path).toBe(listed.path);
    expect(instances).toMatchObject([...listed.instances, { instanceNumber: 3 }]);
    const { dataset } = await readDicom(files[`${dirname(path)}/${instances[2].file}`]);
    expect([dataset.text(Tag.PatientID), dataset.text(Tag.StudyDate)]).toEqual([LISTED.subjectId, '20230606']);
    // What steps made of two slices has given way to what they make of three.
    const derived = Object.keys(files).filter((each) => each.includes(`/${listed.derivedSeries}/2.25.`));
    expect(derived.filter((each) => each in frozen)).toEqual([]);
    expect(derived).toHaveLength(6);
  });

  it('have manifests whose every field is still written', async () => {
    const { run, released } = thaw('UPDATE releases SET finish = NULL');
    expect(await run()).toMatchObject({ series: 4, unchanged: 3 });
    const files = released();
    // The bytes of derived instances are written anew, and a later writer may change them.
    const withoutSizes = (name, value) => (['bytes', 'sha256'].includes(name) ? expect.anything() : value);
    const manifests = Object.keys(frozen).filter((path) => path.endsWith('.json'));
    expect(manifests).toHaveLength(8);
    for (const path of manifests) expect(JSON.parse(files[path])).toMatchObject(JSON.parse(frozen[path], withoutSizes));
  });

  it("still refuse a withdrawn patient, and another object under a released instance's UID", async () => {
    const { run, write, json } = thaw();
    await write('in/withdrawn-2.dcm', sliceOf(WITHDRAWN, 2, { IssuerOfPatientID: 'Another ward' }));
    await write('in/other.dcm', sliceOf(LISTED.patientId, 1, { KVP: 80 }));
    expect(await run()).toMatchObject({ released: 3, held: 4 });
    const reasons = json('held').held.map(({ reason }) => reason);
    expect(reasons.sort()).toEqual(['burned-in-text', 'instance-conflict', 'withdrawn-patient', 'withdrawn-patient']);
  });

  it('lead back from pseudonyms, and give the same export', () => {
    const { json, airlock } = thaw();
    expect(json('mapping', 'lookup', UNLISTED.pseudonym)).toMatchObject([{ source: UNLISTED.patientId }]);
    expect(airlock('mapping', 'export', '-').stdout).toBe(fixtures.text('mappings.csv'));
  });

  it('can be retried under the stored configuration', async () => {
    const { write, json } = thaw();
    await write('in/with-text.dcm', sliceOf(UNLISTED.patientId, 2));
    expect(json('retry', '--all').runs).toMatchObject([{ released: 4, unchanged: 3, failed: 0 }]);
  });

  it('let a patient withdraw', () => {
    const { airlock, path } = thaw();
    expect(airlock('forget', LISTED.subjectId, '--yes').status).toBe(0);
    expect(existsSync(path('out', listed.studyInstanceUid))).toBe(false);
    const { stdout } = airlock('mapping', 'export', '-');
    expect(stdout).not.toContain(LISTED.patientId.slice(3));
    expect(stdout).toContain(UNLISTED.patientId);
  });

  it('can be reviewed', () => {
    const { airlock, read } = thaw();
    expect(airlock('review', 'out', '--export', 'report.html')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('6 instances'),
    });
    expect(/>held<\D+(\d+)/.exec(read('report.html'))?.[1]).toBe('2');
  });

  it('can be rebuilt from the exported table', () => {
    const { cli } = workspace();
    expect(cli(['mapping', 'import', fixtures.path('mappings.csv')]).status).toBe(0);
    expect(cli(['mapping', 'export', '-']).stdout).toBe(fixtures.text('mappings.csv'));
  });

  it('are refused, and left as they are, once a later release has had the state', () => {
    const { airlock, released } = thaw('PRAGMA user_version = 99');
    for (const command of [['run', 'in', 'out'], ['status'], ['mapping', 'export', '-']])
      expect(airlock(...command)).toMatchObject({ status: 2, stderr: expect.stringMatching(/99.*Upgrade/) });
    expect(released()).toEqual(frozen);
  });

  it.each(['series.json', 'step-files.json'])(
    "fail a series rather than replace a later release's %s",
    async (name) => {
      const { run, write, read } = thaw();
      const path = `out/${dirname(listed.path)}/${name}`;
      const newer = asNewer(read(path));
      await write(path, newer);
      await write('in/late.dcm', sliceOf(LISTED.patientId, 3));
      const { reasons } = (await run()).toJSON();
      expect(reasons).toContainEqual({
        status: 'failed',
        reason: expect.stringMatching(/version 99/),
        count: 1,
      });
      expect(String(read(path))).toBe(newer);
    },
  );
});
