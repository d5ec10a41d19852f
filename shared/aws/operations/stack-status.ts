import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { hasKnownLeaks } from '../../release/commit/claims.ts';
import { overlap } from '../../io/concurrently.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { StoredEntry } from '../dynamo/dynamo-entries.ts';
import { unpack } from '../dynamo/packed-json.ts';
import { SeriesWork } from '../workflow/series-work.ts';
import { OPEN_STUDIES, type StudyItem } from '../workflow/study-state.ts';
import { collect } from '../dynamo/table.ts';
import type { ItemKey } from '../dynamo/table-keys.ts';
import { heldInputs } from './stack-held.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

const STALLED_AFTER_MS = 60 * 60_000;

/** A study is stalled where a series of it has failed, or it is still open an hour after its last upload. */
export async function openStudies({ runtime, name }: StackProject) {
  const table = runtime.table('ledger');
  const studies: { study: string; lastUpload: string; series: number; failedSeries: string[]; isStalled: boolean }[] =
    [];
  await overlap(await collect(table.listed(OPEN_STUDIES), (key) => key), AT_ONCE, async (key) => {
    const item = await table.get<StudyItem>(key);
    if (item?.project !== name || item.listedAt === undefined) return;
    const work = await new SeriesWork(runtime, item).list();
    const failedSeries = work.filter(({ failures }) => failures).map(({ series }) => series);
    const isStalled = failedSeries.length > 0 || runtime.now() - item.lastArrivalAt > STALLED_AFTER_MS;
    const lastUpload = new Date(item.lastArrivalAt).toISOString();
    studies.push({ study: item.study, lastUpload, series: work.length, failedSeries, isStalled });
  });
  return studies.sort((a, b) => Number(b.isStalled) - Number(a.isStalled) || a.lastUpload.localeCompare(b.lastUpload));
}

async function depthOf({ deployment }: StackProject, queue: 'QueueUrl' | 'DeadLetterQueueUrl'): Promise<number> {
  const AttributeNames = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'] as const;
  const input = { QueueUrl: deployment.output(queue), AttributeNames: [...AttributeNames] };
  const { Attributes } = await deployment.clients.sqs.send(new GetQueueAttributesCommand(input));
  return AttributeNames.reduce((sum, name) => sum + Number(Attributes?.[name] ?? 0), 0);
}

type Item = ItemKey & Partial<StoredEntry> & { readonly data?: Uint8Array };

/** No operator can see the deployed settings, so those of the input that was settled last stand for them. */
async function tallyOf(project: StackProject) {
  const counts = { released: 0, held: (await heldInputs(project)).length, skipped: 0 };
  const byConfiguration = new Map<string, number>();
  let knownLeaks = 0;
  let latest: { settledAt: number; configuration: string } | undefined;
  for await (const { pk, entry, settledAt, data } of project.runtime.table('ledger').scan<Item>('')) {
    const [kind, name] = pk.split('#');
    if (name !== project.name) continue;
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
  const others = latest && { otherSettings: counts.released - (byConfiguration.get(latest.configuration) ?? 0) };
  return { counts, outdated: { ...others, knownLeaks } };
}

/** It names no key. Counting reads the whole ledger. */
export async function stackStatus(project: StackProject, withCounts: boolean) {
  const [tally, studies, queued, deadLetters] = await Promise.all([
    withCounts ? tallyOf(project) : undefined,
    openStudies(project),
    depthOf(project, 'QueueUrl'),
    depthOf(project, 'DeadLetterQueueUrl'),
  ]);
  return {
    project: project.name,
    counts: tally?.counts,
    outdated: tally?.outdated,
    openStudies: studies,
    queued,
    deadLetters,
  };
}
