import { archiveOf } from '../../archives/member-id.ts';
import { overlap } from '../../io/concurrently.ts';
import { once } from '../batching.ts';
import { DynamoEntries } from '../dynamo/dynamo-entries.ts';
import { enqueue } from '../ingest/queue-message.ts';
import type { Runtime } from '../runtime.ts';

const AT_ONCE = 16;

/** Has inputs processed again. An archive is read once for all its members; a plain key can look like a member's id. */
export async function judgeAgain(runtime: Runtime, project: string, ids: readonly string[]): Promise<void> {
  const entries = new DynamoEntries(runtime.table('ledger'), project);
  const isArchive = once<boolean>();
  const send = once<void>();
  await overlap(ids, AT_ONCE, async (id) => {
    const archive = archiveOf(id);
    const isMember = archive && (await isArchive(archive, () => entries.get(archive).then(Boolean)));
    const key = isMember ? archive : id;
    await send(key, () => enqueue(runtime, { action: 'process', key, force: true }));
  });
}
