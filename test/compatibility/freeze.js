// node test/compatibility/freeze.js vN: has today's code write the fixtures of a new version. See docs/formats.md.
import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { dynamoMappings } from '../../shared/aws/dynamo/dynamo-mappings.ts';
import { dynamoWithdrawals } from '../../shared/aws/dynamo/dynamo-withdrawals.ts';
import { enqueue } from '../../shared/aws/ingest/queue-message.ts';
import { Pseudonymizer } from '../../shared/deid/pseudonyms/pseudonymizer.ts';
import { importSheet } from '../../shared/subjects/lists/import-sheet.ts';
import { openSheet } from '../../shared/subjects/spreadsheets/sheet-file.ts';
import { findPatient } from '../../shared/subjects/withdrawal/find-patient.ts';
import { KEY_TEXT } from '../support/objects.js';
import { CLI } from '../support/workspace.js';
import { zipOf } from '../support/zip.js';
import { cloudFor, reidentify } from './memory-cloud.js';
import { filesIn, fixturesOf, LISTED, PROJECT, sliceOf, stampOf, UNLISTED, WITHDRAWN } from './site.js';

const fixtures = fixturesOf(process.argv[2] ?? '');
if (!existsSync(fixtures.path('site')) || existsSync(fixtures.path('out')))
  throw new Error('Name a new folder, such as v2, that holds only site/. What is frozen is never written again.');

const SOURCES = {
  'listed-1.dcm': await sliceOf(LISTED.patientId, 1),
  'listed-2.dcm': await sliceOf(LISTED.patientId, 2),
  'unlisted.dcm': await sliceOf(UNLISTED.patientId, 1),
  'with-text.dcm': await sliceOf(UNLISTED.patientId, 2, { BurnedInAnnotation: 'YES' }),
  'withdrawn.dcm': await sliceOf(WITHDRAWN, 1),
  'notes.txt': Buffer.from('Not DICOM\n'),
};

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

const writeJson = (name, value) => write(fixtures.path(name), `${JSON.stringify(value, undefined, 1)}\n`);

function dump(file) {
  const database = new DatabaseSync(file);
  const lines = [`PRAGMA user_version = ${database.prepare('PRAGMA user_version').get().user_version}`];
  for (const { type, name, sql } of database.prepare('SELECT * FROM sqlite_schema WHERE sql NOT NULL').all()) {
    lines.push(sql);
    if (type !== 'table') continue;
    const columns = database.prepare(`PRAGMA table_info(${name})`).all();
    const values = columns.map((column) => `quote(${column.name})`).join(" || ', ' || ");
    for (const { row } of database.prepare(`SELECT ${values} AS row FROM ${name}`).all())
      lines.push(`INSERT INTO ${name} VALUES (${row})`);
  }
  database.close();
  return lines.map((line) => `${line};\n`).join('');
}

function freezeFolder(root) {
  const airlock = (...args) => {
    const all = [CLI, ...args, '--config', 'site/airlock.yaml', '--state', 'state'];
    const { status, stdout, stderr } = spawnSync(process.execPath, all, { cwd: root, env: {}, encoding: 'utf8' });
    if (status !== 0 && status !== 3) throw new Error(stderr);
    return stdout;
  };
  cpSync(fixtures.path('site'), join(root, 'site'), { recursive: true });
  write(join(root, 'state/key'), `${KEY_TEXT}\n`);
  for (const [name, bytes] of Object.entries(SOURCES)) write(join(root, 'in', name), bytes);
  airlock('mapping', 'import', 'site/subjects.csv');
  airlock('forget', WITHDRAWN, '--unknown', '--yes');
  writeJson('summary.json', JSON.parse(airlock('run', 'in', 'out', '--json')));
  write(fixtures.path('mappings.csv'), airlock('mapping', 'export', '-'));

  let sql = dump(join(root, 'state/state.sqlite'));
  for (const name of Object.keys(SOURCES)) {
    const path = join(root, 'in', name);
    sql = sql.replace(`"${path}","version":"${stampOf(path)}"`, `"${path}","version":"<stamp in/${name}>"`);
  }
  write(fixtures.path('state.sql'), sql.replaceAll(root, '<root>'));
  for (const name of ['in', 'out', 'state/key']) cpSync(join(root, name), fixtures.path(name), { recursive: true });
}

async function freezeCloud() {
  const cloud = await cloudFor(await fixtures.config());
  const runtime = cloud.runtimeOf('process');
  const mappings = dynamoMappings(runtime.table('mappings'), PROJECT);
  await importSheet(mappings, await openSheet(fixtures.path('site/subjects.csv'), {}));
  const { marks } = await findPatient(mappings, new Pseudonymizer(await runtime.key(), PROJECT), { value: WITHDRAWN });
  await dynamoWithdrawals(runtime.table('ledger'), PROJECT).markWithdrawn(marks);
  for (const [name, bytes] of Object.entries(SOURCES)) await cloud.deliver(await cloud.upload(name, bytes));
  await cloud.run();
  const inFolder = Object.entries(filesIn(fixtures.path('out'))).map(([path, bytes]) => [`${PROJECT}/${path}`, bytes]);
  deepStrictEqual(
    await cloud.released(),
    Object.fromEntries(inFolder),
    'A folder run and a stack share the folder out/',
  );
  writeJson('events.json', await cloud.events());
  const request = { pseudonyms: [LISTED.subjectId, 'nobody'], reason: 'An incidental finding' };
  writeJson('reidentification.json', { request, ...(await reidentify(cloud, request)) });

  // An upgrade can come while work is under way: one study is open, and requests of each kind are queued.
  const late = {
    'late.dcm': await sliceOf(UNLISTED.patientId, 3),
    'late.zip': await zipOf(['4.dcm', sliceOf(UNLISTED.patientId, 4)]),
  };
  for (const [name, bytes] of Object.entries(late)) {
    write(fixtures.path('late', name), bytes);
    await cloud.deliver(await cloud.upload(name, bytes));
  }
  const executions = [...cloud.memory.executions.values()].filter(({ status }) => status === 'RUNNING');
  const sender = cloud.runtimeOf('ingest');
  await enqueue(sender, { action: 'process', key: 'with-text.dcm', force: true });
  await enqueue(sender, { action: 'resume', project: PROJECT, study: JSON.parse(executions[0].input).study });
  const itemsOf = (table) =>
    cloud.memory.tables[table]
      .items()
      .map((item) => ({ ...item, data: item.data && Buffer.from(item.data).toString('base64') }));
  writeJson('tables.json', { ledger: itemsOf('ledger'), mappings: itemsOf('mappings') });
  writeJson('under-way.json', { time: cloud.time, executions, messages: await cloud.queued() });
}

const root = realpathSync(mkdtempSync(join(tmpdir(), 'airlock-freeze-')));
try {
  writeJson('settings.json', await fixtures.settings());
  freezeFolder(root);
  await freezeCloud();
} finally {
  rmSync(root, { recursive: true });
}
