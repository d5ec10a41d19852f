// One Patient ID under several issuers, in a folder and on a stack.
import { rmSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { Airlock } from '../../../shared/api/airlock.ts';
import { dynamoMappings } from '../../../shared/aws/dynamo/dynamo-mappings.ts';
import { dynamoPatientLedger } from '../../../shared/aws/dynamo/dynamo-patient-ledger.ts';
import { pack } from '../../../shared/aws/dynamo/packed-json.ts';
import { Table } from '../../../shared/aws/dynamo/table.ts';
import { keyOf } from '../../../shared/aws/dynamo/table-keys.ts';
import { idsWithSeveralIssuers, resolveEarlierList } from '../../../shared/aws/operations/stack-issuers.ts';
import { BufferSource } from '../../../shared/dicom/byte-source.ts';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../shared/dicom/read/read-dicom.ts';
import { outcomeOf } from '../../functions/study.js';
import { Cloud, project } from '../../support/aws/cloud.js';
import { engineFor, prepare } from '../../support/engine.js';
import { ctFile, KEY_TEXT, PATIENT, UID_ROOT } from '../../support/objects.js';
import { workspace } from '../../support/workspace.js';

const ID = PATIENT.PatientID;
const RESEARCH = { preset: 'research' };
const IGNORING = { ...RESEARCH, ignoreIssuer: true };
const ROW = { patientId: ID, issuer: '', subjectId: 'S-001' };

/** All images are of one day, so that equal offsets give equal dates. */
const image = (IssuerOfPatientID, number, study = number) =>
  ctFile({
    IssuerOfPatientID,
    InstanceNumber: number,
    StudyInstanceUID: `${UID_ROOT}.1.${study}`,
    SeriesInstanceUID: `${UID_ROOT}.2.${number}`,
  });
const headerOf = async (bytes) => (await readDicom(new BufferSource(bytes))).dataset;
const distinct = async (files, tag) => [
  ...new Set((await Promise.all(files.map(headerOf))).map((each) => each.text(tag))),
];
const datesOf = (files) => distinct(files, Tag.StudyDate);
/** The date of an unlisted patient, which earlier versions gave a listed one too. */
const ownDate = async (issuer) => (await prepare(await image(issuer, 1), RESEARCH)).dataset.text(Tag.StudyDate);

function folder() {
  const space = workspace();
  return {
    ...space,
    async list(...rows) {
      await space.write('list.csv', ['Patient ID,Subject ID,Issuer', ...rows].join('\n'));
      expect(space.cli(['mapping', 'import', 'list.csv', '--replace', '--state', 'state']).status).toBe(0);
    },
    /** Runs on these images alone, as when the earlier sources are gone. */
    async release(images, settings = RESEARCH) {
      rmSync(space.path('in'), { recursive: true });
      for (const each of images) await space.write(`in/${each[1]}`, image(...each));
      return space.run(settings);
    },
    airlock: (...args) => space.cli([...args, '--state', 'state']),
    released: () => space.outputs('.dcm'),
  };
}

describe('in a folder', () => {
  it('a subject has one offset, in whichever order their issuers come', async () => {
    const [one, other] = [folder(), folder()];
    const visits = [
      ['B', 1],
      [undefined, 2],
      ['A', 3],
    ];
    for (const [space, order] of [
      [one, visits],
      [other, visits.toReversed()],
    ]) {
      await space.list(`${ID},S-001,`);
      for (const visit of order) await space.release([visit]);
    }
    expect(one.released()).toEqual(other.released());
    expect(await datesOf(one.released())).toEqual([await ownDate(undefined)]);
  });

  it('a subject keeps the offset that they were released with, also in a restored state', async () => {
    const space = folder();
    await space.release([['B', 1]]);
    await space.list(`${ID},S-001,`);
    await space.release([[undefined, 2]]);
    expect(space.airlock('mapping', 'export', 'table.csv').status).toBe(0);
    rmSync(space.path('state'), { recursive: true });
    expect(space.airlock('mapping', 'import', 'table.csv').status).toBe(0);
    expect(await space.release([['A', 3]])).toMatchObject({ released: 1, subjectsWithSeveralOffsets: 0 });
    expect(await datesOf(space.released())).toEqual([await ownDate('B')]);
  });

  it('a subject keeps their offset when their row comes to name the issuer', async () => {
    const space = folder();
    await space.list(`${ID},S-001,`);
    await space.release([['A', 1]]);
    await space.list(`${ID},S-001,A`);
    await space.release([['A', 2]]);
    expect(await datesOf(space.released())).toHaveLength(1);
  });

  it("of two earlier offsets the first issuer's stays, and the run says so", async () => {
    const space = folder();
    const visits = [
      ['B', 1],
      ['A', 2],
    ];
    await space.release(visits);
    await space.list(`${ID},S-001,`);
    expect(await space.release(visits)).toMatchObject({ released: 2, subjectsWithSeveralOffsets: 1 });
    expect(await datesOf(space.released())).toEqual([await ownDate('A')]);
  });

  it("a subject's study is released whole, and forgotten whole", async () => {
    const space = folder();
    await space.list(`${ID},S-001,`);
    expect(
      await space.release([
        ['A', 1, 1],
        [undefined, 2, 1],
      ]),
    ).toMatchObject({ released: 2, held: 0 });
    expect(space.airlock('forget', 'S-001', '--yes').status).toBe(0);
    expect(space.files()).toEqual([]);
    expect(space.airlock('mapping', 'export', '-').stdout).not.toContain(ID);
  });

  it('two subjects with one ID stay apart, even where the issuer is ignored', async () => {
    const space = folder();
    await space.list(`${ID},S-001,A`, `${ID},S-002,B`);
    const images = [
      ['A', 1],
      ['B', 2],
      ['B', 3, 1],
    ];
    expect(await space.release(images)).toMatchObject({ released: 2, held: 1, idsWithSeveralIssuers: 0 });
    expect(await space.release(images, IGNORING)).toMatchObject({ released: 2, held: 1 });
    expect(await datesOf(space.released())).toHaveLength(2);
    expect(space.airlock('forget', 'S-001', '--yes').status).toBe(0);
    expect(await distinct(space.released(), Tag.PatientID)).toEqual(['S-002']);
  });

  it('a second issuer gets a warning that names the remedy and no patient', async () => {
    const space = folder();
    expect((await space.release([['Ward7', 1]])).idsWithSeveralIssuers).toBe(0);
    await space.release([[undefined, 2]]);
    const { stdout, stderr } = space.airlock('run', 'in', 'out', '--preset', 'research', '--json');
    expect(JSON.parse(stdout).idsWithSeveralIssuers).toBe(1);
    expect(stderr).toContain('--ignore-issuer');
    expect(stdout + stderr).not.toMatch(new RegExp(`${ID}|Ward7`));
  });

  it('ignoring the issuer makes one patient of two in one run, who can be looked up and forgotten', async () => {
    const space = folder();
    const images = [
      ['A', 1, 1],
      [undefined, 2, 1],
      ['B', 3],
    ];
    expect(await space.release(images.slice(0, 2))).toMatchObject({ held: 1, idsWithSeveralIssuers: 1 });
    expect(await space.release(images, IGNORING)).toMatchObject({ released: 3, idsWithSeveralIssuers: 0 });
    const [pseudonym, ...others] = await distinct(space.released(), Tag.PatientID);
    expect([others, await datesOf(space.released())]).toEqual([[], [await ownDate(undefined)]]);
    const rows = JSON.parse(space.airlock('mapping', 'lookup', pseudonym, '--json').stdout);
    expect(rows.map(({ source, qualifier }) => `${source} ${qualifier}`).sort()).toEqual([
      `${ID} `,
      `${ID} A`,
      `${ID} B`,
    ]);
    expect(space.airlock('forget', ID, '--issuer', 'B', '--yes').status).toBe(0);
    expect(space.files()).toEqual([]);
    expect(space.airlock('mapping', 'export', '-').stdout).not.toContain(ID);
  });

  it("where the issuer is ignored, an ID's only row holds for every issuer", async () => {
    const space = folder();
    await space.list(`${ID},S-001,A`);
    await space.release(
      [
        ['B', 1],
        [undefined, 2],
      ],
      IGNORING,
    );
    expect(await distinct(space.released(), Tag.PatientID)).toEqual(['S-001']);
    expect(space.airlock('forget', ID, '--yes').status).toBe(0);
    expect(space.files()).toEqual([]);
    expect(space.airlock('mapping', 'export', '-').stdout).not.toContain(ID);
  });

  it('a patient who withdrew under one issuer stays withdrawn once it is ignored', async () => {
    const space = folder();
    await space.release([
      ['A', 1],
      ['B', 2],
    ]);
    expect(space.airlock('forget', ID, '--issuer', 'B', '--yes').status).toBe(0);
    expect((await space.release([['B', 2]], IGNORING)).groups).toMatchObject([{ reason: 'withdrawn-patient' }]);
  });
});

describe('on a stack', () => {
  const cloud = new Cloud();
  const tableOf = (name) => new Table(cloud.clients.dynamodb, cloud.names[name]);
  const operator = { openMappings: () => dynamoMappings(tableOf('mappings'), 'default') };
  const released = async () =>
    Object.entries(await cloud.released())
      .filter(([key]) => key.endsWith('.dcm'))
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, bytes]) => bytes);
  async function release(...images) {
    for (const each of images) await cloud.deliver(await cloud.upload(`${each[1]}`, await image(...each)));
    await cloud.run();
  }
  beforeEach(async () => {
    await cloud.reset();
    cloud.projects = [project('', RESEARCH)];
  });

  it('a subject gets the bytes that a folder gives, and their study is whole', async () => {
    const images = [
      ['A', 1, 1],
      [undefined, 2, 1],
      ['B', 3],
    ];
    await operator.openMappings().replaceSubjects([ROW], 0);
    await release(...images);
    const space = folder();
    await space.list(`${ID},S-001,`);
    await space.release(images);
    expect(await released()).toEqual(space.released());
    expect(await released()).toHaveLength(3);

    const outcomes = [await outcomeOf(cloud, '1'), await outcomeOf(cloud, '2')];
    expect(await idsWithSeveralIssuers(operator, outcomes)).toBe(1);
    const patients = dynamoPatientLedger(tableOf('ledger'), 'default');
    for (const { pseudonyms } of outcomes)
      expect(await patients.studiesOf(new Set([pseudonyms.patient]))).toEqual([pseudonyms.study]);
  });

  it("an earlier version's list keeps its offsets, before and after it is resolved", async () => {
    await tableOf('mappings').put(keyOf(['subjects', 'default']), { revision: 1, edition: 'e', pages: 1 });
    await tableOf('mappings').put(keyOf(['subjects', 'default', 'e', '0']), { data: pack([ROW]) });
    await release(['B', 1]);
    expect(await resolveEarlierList(operator)).toBe(0);
    await release([undefined, 2, 1], ['A', 3]);
    await operator.openMappings().resolveList('always');
    await release([undefined, 4]);
    expect(await released()).toHaveLength(4);
    expect(await datesOf(await released())).toEqual([await ownDate('B')]);
  });

  it('ignoring the issuer gives one patient, and no warning', async () => {
    cloud.projects = [project('', IGNORING)];
    await release(['A', 1, 1], [undefined, 2, 1]);
    expect(await released()).toHaveLength(2);
    expect(await idsWithSeveralIssuers(operator, [await outcomeOf(cloud, '1')])).toBe(0);
  });
});

it("the library keeps each issuer's offset, unless the lookup names one", async () => {
  const dateWith = async (subject) => {
    const airlock = new Airlock({ key: KEY_TEXT, config: RESEARCH, subjects: async () => subject });
    return (await headerOf((await airlock.cleanBytes(await image('A', 1))).output)).text(Tag.StudyDate);
  };
  expect(await dateWith({ subjectId: 'S-001' })).toBe(await ownDate('A'));
  expect(await dateWith({ subjectId: 'S-001', offsetOf: { patientId: ID, issuer: '' } })).toBe(
    await ownDate(undefined),
  );
});

it('only a setting that is on changes the fingerprint', () => {
  const [absent, off, on] = [{}, { ignoreIssuer: false }, { ignoreIssuer: true }].map(
    (each) => engineFor(each).fingerprint,
  );
  expect(off).toBe(absent);
  expect(on).not.toBe(absent);
});
