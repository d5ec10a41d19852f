import { areSameSettings } from '../../engine/fingerprint-variants.ts';
import { overlap } from '../../io/concurrently.ts';
import { hasKnownLeaks } from '../../release/commit/claims.ts';
import { nameOfPrior } from '../../release/duplicates/duplicate-rules.ts';
import { awaitedInstance, awaitedStudy } from '../../release/duplicates/wait-list.ts';
import type { HeldRecord, LedgerTally } from '../../release/ledger-queries.ts';
import type { Claim, Ledger, LedgerEntry } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { once } from '../batching.ts';
import { StudyHandover } from '../commit/study-handover.ts';
import type { OpenStudy, PriorFinder, StackLedger } from '../ports.ts';
import type { Runtime } from '../runtime.ts';
import { SeriesWork } from '../workflow/series-work.ts';
import { OPEN_STUDIES, type StudyItem, StudyState } from '../workflow/study-lifecycle/study-state.ts';
import { DynamoEntries, type StoredEntry } from './dynamo-entries.ts';
import { dynamoLedger } from './dynamo-ledger.ts';
import { DynamoRemovals } from './dynamo-removals.ts';
import { unpack } from './packed-json.ts';
import { collect, type Table } from './table.ts';
import { type ItemKey, keyOf } from './table-keys.ts';

const STUDIES_AT_ONCE = 8;

export function dynamoStackLedger(runtime: Runtime, project: string): StackLedger {
  const table = runtime.table('ledger');
  const ledger = dynamoLedger(table, project);
  const entries = new DynamoEntries(table, project);
  const removals = new DynamoRemovals(table, project);
  return {
    entryOf: (id) => ledger.entryOf(id),
    claimOf: (instance) => ledger.claimOf(instance),
    stampOf: async (id) => (await entries.get(id))?.stamp,
    entries: () => entriesIn(entries.all()),
    heldEntries: () => entriesIn(entries.held()),
    heldRecords: () => heldRecords(entries, priorFinder(ledger)),
    priorFinder: () => priorFinder(ledger),
    tally: () => tally(table, project),
    openStudies: () => openStudies(runtime, project),
    isStudyOpen: async (study) => (await new StudyState(runtime, { project, study }).get())?.listedAt !== undefined,
    ownerOf: (study) => new StudyHandover(runtime, { project, study }).owner(),
    retrySeries: ({ study, series }) => new SeriesWork(runtime, { project, study }).mark(series),
    removalsBy: (input) => removals.of(input),
    clearRemovals: (input) => removals.clear(input),
    keyFingerprint: async () => (await table.get<{ fingerprint: string }>(keyOf(['key'])))?.fingerprint,
  };
}

async function* entriesIn(items: AsyncIterable<StoredEntry>): AsyncGenerator<LedgerEntry> {
  for await (const { entry } of items) yield entry;
}

async function heldRecords(entries: DynamoEntries, priorOf: PriorFinder): Promise<HeldRecord[]> {
  const recordOf = ({ entry, reference, settledAt = 0 }: Omit<StoredEntry, 'stamp'>): HeldRecord => ({
    entry,
    reference,
    order: settledAt,
    findPrior: () => priorOf(entry.id, entry.outcome),
  });
  return [
    ...(await collect(entries.held(), recordOf)),
    ...(await collect(entries.displaced(), (stored) => ({ ...recordOf(stored), isDisplaced: true }))),
  ];
}

function priorFinder(ledger: Ledger): PriorFinder {
  const studies = once<Claim | undefined>();
  const claimIn = async (study: string) => {
    let claim: Claim | undefined;
    for (const series of await ledger.seriesOf(study))
      for (const { instance } of await ledger.instancesOf(series)) {
        claim = await ledger.claimOf(instance);
        if (claim?.owner) return claim;
      }
    return claim;
  };
  return async (id, outcome) => {
    if (outcome.status !== 'held') return undefined;
    const [instance, study] = [awaitedInstance(outcome), awaitedStudy(outcome)?.study];
    const prior = await (instance ? ledger.claimOf(instance) : study && studies(study, () => claimIn(study)));
    return prior && prior.owner !== id ? nameOfPrior(prior) : undefined;
  };
}

/** No operator can see the deployed settings, so those of the input that was committed last stand for them. */
async function tally(table: Table, project: string): Promise<LedgerTally> {
  type Item = ItemKey & Partial<StoredEntry> & { readonly data?: Uint8Array };
  const counts = { released: 0, skipped: 0 };
  const byConfiguration = new Map<string, number>();
  let knownLeaks = 0;
  let latest: { settledAt: number; configuration: string } | undefined;
  for await (const { pk, entry, settledAt, data } of table.scan<Item>('')) {
    const [kind, itemProject] = pk.split('#');
    if (itemProject !== project) continue;
    if (kind === 'input' && entry) {
      if (entry.outcome.status === 'skipped') counts.skipped++;
      if (settledAt && settledAt > (latest?.settledAt ?? 0)) latest = { settledAt, configuration: entry.configuration };
    }
    // Entries outlive their releases, and a claim can have two keys. A series lists each instance once.
    if (kind !== 'instances' || !data) continue;
    const record = unpack<InstanceRecord>(data);
    counts.released++;
    if (hasKnownLeaks(record)) knownLeaks++;
    byConfiguration.set(record.configuration, (byConfiguration.get(record.configuration) ?? 0) + 1);
  }
  const madeOtherwise = (deployed: string) =>
    [...byConfiguration].reduce((sum, [own, count]) => sum + (areSameSettings(own, deployed) ? 0 : count), 0);
  const others = latest && { otherSettings: madeOtherwise(latest.configuration) };
  return { ...counts, outdated: { ...others, knownLeaks } };
}

async function openStudies(runtime: Runtime, project: string): Promise<OpenStudy[]> {
  const table = runtime.table('ledger');
  const studies: OpenStudy[] = [];
  await overlap(await collect(table.listed(OPEN_STUDIES), (key) => key), STUDIES_AT_ONCE, async (key) => {
    const item = await table.get<StudyItem>(key);
    if (item?.project !== project || item.listedAt === undefined) return;
    const work = await new SeriesWork(runtime, item).list();
    const failedSeries = work.filter(({ failures }) => failures).map(({ series }) => series);
    studies.push({ study: item.study, lastArrivalAt: item.lastArrivalAt, series: work.length, failedSeries });
  });
  return studies;
}
