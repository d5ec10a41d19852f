// Runs the real handlers and workflow over seven uploads. A seed decides repeated and reordered events, throttling,
// lost replies, overwrites, deletions and crashes; the result must equal a clean run's. It does not fix the order of
// replies, so a failure may need a few runs to recur. No schedule has a versioned inbox, an archive or a multipart upload.
import { describe, expect, it } from 'vitest';
import { Cloud, useCloud } from '../support/aws/cloud.js';
import { cleanRun, resultOf, Schedule, UPLOADS } from './schedule.js';
import { outcomeOf } from './study.js';

const { AIRLOCK_SCHEDULES = 20, AIRLOCK_EMULATOR_SCHEDULES = 3, AIRLOCK_FIRST_SEED = 1 } = process.env;
const seeds = (count) => Array.from({ length: Number(count) }, (_, index) => Number(AIRLOCK_FIRST_SEED) + index);
const WRITES = Object.entries({
  ingest: ['PutItem key', 'PutItem arrivals', 'UpdateItem work', 'UpdateItem study', 'StartExecution'],
  plan: [
    'PutObject json',
    'DeleteObject json',
    'PutEvents',
    'SendMessage',
    ...['study', 'studies', 'owner', 'copies'].map((item) => `UpdateItem ${item}`),
  ],
  process: [
    ...['key', 'owner', 'studies', 'claim', 'instances', 'input', 'series', 'arrivals', 'copies', 'removals'].map(
      (item) => `PutItem ${item}`,
    ),
    ...['claim', 'instances', 'series', 'arrivals', 'work'].map((item) => `DeleteItem ${item}`),
    ...['dcm', 'jpg', 'json'].flatMap((file) => [`PutObject ${file}`, `DeleteObject ${file}`]),
    ...['UpdateItem work', 'UpdateItem study', 'BatchWriteItem', 'PutEvents', 'SendMessage'],
  ],
}).flatMap(([handler, writes]) => writes.map((write) => `${handler} ${write}`));
const CRASHES = WRITES.flatMap((write) => [`before ${write}`, `after ${write}`]);

const inMemory = () => new Cloud().reset();
const cleanRuns = new Map();
async function cleanResult(inbox, kept) {
  const name = JSON.stringify([inbox, kept]);
  if (!cleanRuns.has(name)) cleanRuns.set(name, await cleanRun(await inMemory(), inbox, kept));
  return cleanRuns.get(name);
}

/** A file that has once been in the release stays there, unless its instance has come again. */
async function outliving(inbox, stored) {
  const kept = [];
  for (const content of new Set(Object.values(UPLOADS))) {
    const hasComeAgain = Object.values(inbox).some((other) => other.startsWith(content));
    const { released } = await cleanResult({ content });
    if (!hasComeAgain && released.some((file) => stored.has(file))) kept.push(content);
  }
  return kept;
}

async function check(cloud, seed) {
  // Strides that share no factor with the list's length reach all of it, in changing company.
  const crashes = [0, 1, 2].map((turn) => CRASHES[((seed * 3 + turn) * 23 + turn * (seed >> 4)) % CRASHES.length]);
  const schedule = new Schedule(cloud, seed, crashes);
  await schedule.run();
  expect(schedule.deadLetters).toEqual([]);

  // An object that was deleted after its turn keeps its outcome.
  const inbox = { ...schedule.inbox };
  for (const key of schedule.deleted) if ((await outcomeOf(cloud, key))?.reason === 'deleted') delete inbox[key];
  const [{ mappings, ...result }, { mappings: needed, ...clean }] = [
    await resultOf(cloud, inbox),
    await cleanResult(inbox, await outliving(inbox, schedule.stored)),
  ];
  expect(result).toEqual(clean);
  // The rows of a release that was withdrawn stay, since somebody may have fetched it.
  const withdrawn = (await cleanResult(UPLOADS)).mappings.filter((row) => !needed.includes(row));
  expect(mappings.filter((row) => !withdrawn.includes(row))).toEqual(needed);

  const events = await cloud.events();
  const announced = events.map(({ detail }) => detail.manifest);
  const manifests = Object.keys(await cloud.released()).filter((key) => key.endsWith('.json'));
  expect(announced).toEqual(expect.arrayContaining(manifests));

  const told = events.filter((event) => event['detail-type'] === 'Instance Withdrawn');
  const gone = [...schedule.stored].filter((file) => !result.released.includes(file));
  const uidOf = (file) => /([\d.]+)\.dcm /.exec(file)[1];
  expect(told.map(({ detail }) => detail.sopInstanceUid)).toEqual(expect.arrayContaining(gone.map(uidOf)));
  return schedule;
}

describe('with the services in memory', () => {
  const crashed = new Set();
  it.each(seeds(AIRLOCK_SCHEDULES))('schedule %i ends as a clean run does', async (seed) => {
    for (const point of (await check(await inMemory(), seed)).crashed) crashed.add(point);
  });

  it.runIf(AIRLOCK_SCHEDULES >= 500)('the schedules crashed before and after each kind of write', () => {
    expect(CRASHES.filter((point) => !crashed.has(point))).toEqual([]);
  });
});

describe.runIf(AIRLOCK_EMULATOR_SCHEDULES > 0)('on the emulator', () => {
  const cloud = useCloud();
  it.each(seeds(AIRLOCK_EMULATOR_SCHEDULES))('schedule %i ends as a clean run does', (seed) => check(cloud, seed));
});
