import { claimKeysOf } from '../release/commit/claims.ts';
import { awaitedBy, type Traced } from '../outcomes/outcome.ts';
import { overlap } from '../io/concurrently.ts';
import { archiveOf } from '../archives/member-id.ts';
import { once } from './batching.ts';
import { DynamoEntries } from './dynamo/dynamo-entries.ts';
import { enqueue } from './ingest/queue-message.ts';
import type { Runtime } from './runtime.ts';
import { digestOf, keyOf } from './dynamo/table-keys.ts';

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

/** The inputs that lost an instance to another, and are judged again when that one changes. */
export class WaitingCopies {
  readonly #runtime: Runtime;
  readonly #project: string;

  constructor(runtime: Runtime, project: string) {
    this.#runtime = runtime;
    this.#project = project;
  }

  /** Only the key's digest is kept, so nothing identifying outlives the input's entry. */
  async add(instance: string, key: string): Promise<void> {
    await this.#runtime.table('ledger').put(keyOf(['copies', this.#project, instance], digestOf(key)), {});
  }

  /** Those that wait for an instance, under either key of its claim. */
  async retry(released: Pick<Traced, 'instance' | 'origin'>): Promise<void> {
    const table = this.#runtime.table('ledger');
    const entries = new DynamoEntries(table, this.#project);
    const ids: string[] = [];
    for (const instance of claimKeysOf(released))
      for await (const { sk } of table.query(keyOf(['copies', this.#project, instance]).pk)) {
        const entry = (await entries.getByDigest(sk))?.entry;
        if (entry && awaitedBy(entry.outcome) === instance) ids.push(entry.id);
      }
    await judgeAgain(this.#runtime, this.#project, ids);
  }
}
