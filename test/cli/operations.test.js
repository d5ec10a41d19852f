import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { looserSettings } from '../../shared/local/operations/looser-settings.ts';
import { ctFile, PATIENT, UID_ROOT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const ID = PATIENT.PatientID;
const OTHER = {
  ...{ PatientName: 'Other^One', PatientID: 'OTHER77', InstanceNumber: 7 },
  ...{ StudyInstanceUID: `${UID_ROOT}.71`, SeriesInstanceUID: `${UID_ROOT}.72` },
};
const WITH_TEXT = { InstanceNumber: 2, BurnedInAnnotation: 'YES' };

/** Of one patient a clean slice and one that is held, and a slice of another patient. */
async function site() {
  const space = workspace();
  await space.write('in/Marrowgate/1.dcm', ctFile({ InstitutionName: 'Ward' }));
  await space.write('in/Marrowgate/2.dcm', ctFile(WITH_TEXT));
  await space.write('in/other/7.dcm', ctFile(OTHER));
  const airlock = (...args) => space.cli([...args, '--state', 'state']);
  return { ...space, airlock, json: (...args) => JSON.parse(airlock(...args, '--json').stdout) };
}
const heldAs = ({ groups }) =>
  groups.filter(({ status }) => status === 'held').map((each) => [each.reason, each.count]);

describe('status and held', () => {
  it('count and list, with paths for the terminal only', async () => {
    const { run, airlock, json } = await site();
    expect(airlock('status')).toMatchObject({ status: 2, stderr: expect.stringContaining('holds no state') });
    await run();
    expect(json('status').counts).toEqual({ released: 2, held: 1, skipped: 0, failed: 0 });
    expect(airlock('held').stdout).toMatch(/burned-in-text.*\n.*Marrowgate\/2\.dcm.*\n.*What to do/);
    expect(airlock('held', '--reason', 'truncated').stdout).toContain('Nothing is held');
    expect(json('held').held).toMatchObject([{ reason: 'burned-in-text' }]);
    expect(JSON.stringify(json('held'))).not.toContain('Marrowgate');
  });
});

describe('retry', () => {
  const rules = [{ tag: 'Modality', action: 'set', value: 'OT' }];

  it('takes up a corrected file under the rules of the first run', async () => {
    const { run, write, json, outputs } = await site();
    await run({ rules });
    await write('in/Marrowgate/2.dcm', ctFile({ InstanceNumber: 2 }));
    expect(json('retry').runs).toMatchObject([{ released: 1, held: 0 }]);
    expect(outputs('series.json').map((bytes) => JSON.parse(bytes).modality)).toEqual(['OT', 'OT']);
    expect(json('retry').runs).toEqual([]);
  });

  it('asks before it loosens, and leaves what is released unless told', async () => {
    const { run, write, airlock, json, outputs } = await site();
    await run({ rules });
    await write('loose.yaml', 'burnedIn: allow');
    const refused = airlock('retry', '--config', 'loose.yaml');
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/rules, burnedIn/) });
    expect(outputs('.dcm')).toHaveLength(2);
    expect(json('retry', '--config', 'loose.yaml', '--yes').runs).toMatchObject([{ released: 1 }]);
    expect(json('retry', '--all').runs).toMatchObject([{ released: 3, unchanged: 1 }]);
  });

  it('takes up what failed, and leaves a run whose output is gone', async () => {
    const { run, path, write, airlock, json } = await site();
    symlinkSync(path('later.dcm'), path('in/link.dcm'));
    await run({ burnedIn: 'allow' });
    await write('later.dcm', ctFile({ InstanceNumber: 3 }));
    renameSync(path('out'), path('moved'));
    expect(airlock('retry').status).toBe(1);
    expect(existsSync(path('out'))).toBe(false);
    renameSync(path('moved'), path('out'));
    expect(json('retry').runs).toMatchObject([{ released: 4, unchanged: 3, failed: 0 }]);
  });

  it.each([
    [{ burnedIn: 'allow' }, { transferSyntax: 'rle', unlistedPatients: 'hold' }, []],
    [{}, { rules: [{ tag: 'Modality', action: 'remove' }] }, []],
    [{}, { rules: [{ tag: 'PatientName', action: 'keep' }] }, ['rules']],
    [{ preset: 'strict', unlistedPatients: 'hold' }, {}, ['preset', 'unlistedPatients']],
  ])('judges the step from %j to %j', (before, after, looser) => {
    expect(looserSettings(parseConfig(before), parseConfig(after))).toEqual(looser);
  });
});

describe('forget', () => {
  it('clears every output and the state of one patient, and holds them from then on', async () => {
    const { run, path, files, read, write, airlock } = await site();
    await write('list.csv', `Patient ID,Subject ID\n${ID},LUNG-1\nOTHER77,LUNG-2\n`);
    airlock('mapping', 'import', 'list.csv');
    const runs = [
      () => run({ thumbnails: 'instance' }),
      () => run({ layout: 'mirror', thumbnails: 'instance' }, { output: path('mirror') }),
      () => run({}, { output: path('flat'), naming: 'by-series' }),
    ];
    const counts = () => ['out', 'mirror', 'flat'].map((folder) => files(folder).length);
    for (const each of runs) await each();
    await run({ layout: 'mirror' }, { source: path('in/Marrowgate'), output: path('emptied') });
    rmSync(path('emptied'), { recursive: true });

    expect(airlock('forget', 'LUNG-1')).toMatchObject({ status: 2, stdout: expect.stringContaining('5 files in') });
    expect(counts()).toEqual([10, 4, 2]);
    const forgotten = airlock('forget', 'LUNG-1', '--yes');
    expect(forgotten).toMatchObject({ status: 0, stdout: expect.stringContaining('Sources are never deleted') });
    expect(counts()).toEqual([5, 2, 1]);
    expect(existsSync(path('mirror/Marrowgate'))).toBe(false);
    expect(files('in')).toHaveLength(3);
    const state = files('state')
      .map((file) => read('state', file).toString('latin1'))
      .join();
    for (const trace of [ID, 'Marrowgate', 'LUNG-1', `${UID_ROOT}.1`, `${UID_ROOT}.2`])
      expect(state).not.toContain(trace);
    expect(airlock('mapping', 'lookup', 'LUNG-2', `${UID_ROOT}.72`).status).toBe(0);

    await write('in/new.dcm', ctFile({ InstanceNumber: 3, IssuerOfPatientID: 'ELSEWHERE' }));
    for (const each of runs) expect(heldAs(await each())).toEqual([['withdrawn-patient', 3]]);
    expect(counts()).toEqual([5, 2, 1]);
    expect(airlock('forget', ID, '--yes').status).toBe(0);
  });

  it('refuses an ID that two people share, and takes one of them', async () => {
    const { run, write, airlock } = await site();
    await write('in/other/7.dcm', ctFile({ ...OTHER, PatientID: ID, IssuerOfPatientID: 'B' }));
    await run();
    expect(airlock('forget', ID, '--yes')).toMatchObject({ status: 2, stderr: expect.stringContaining('fits 2') });
    expect(airlock('forget', ID, '--issuer', 'B', '--yes').status).toBe(0);
    const summary = await run();
    expect([summary.unchanged, ...heldAs(summary)]).toEqual([1, ['burned-in-text', 1], ['withdrawn-patient', 1]]);
  });

  it('takes an unknown ID for a slip, unless told', async () => {
    const { run, write, airlock } = await site();
    await run({ burnedIn: 'allow' });
    expect(airlock('forget', 'NEW9', '--yes').status).toBe(2);
    expect(airlock('forget', 'NEW9', '--yes', '--unknown').status).toBe(0);
    await write('in/other/7.dcm', ctFile({ ...OTHER, PatientID: 'NEW9' }));
    expect(heldAs(await run({ burnedIn: 'allow' }))).toEqual([['withdrawn-patient', 1]]);
  });

  it('finds a file that was written under a name of its own', async () => {
    const { path, airlock } = await site();
    airlock('dicom-anonymizer', 'in/Marrowgate/1.dcm', 'single.dcm');
    expect(existsSync(path('single.dcm'))).toBe(true);
    airlock('forget', ID, '--yes');
    expect(existsSync(path('single.dcm'))).toBe(false);
  });
});
