import type { RemovalCause } from '../../release/duplicates/duplicate-rules.ts';
import type { Input } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { UploadRemoval } from '../ports.ts';
import type { Table } from './table.ts';
import { digestOf, keyOf } from './table-keys.ts';

export interface RemovalsItem {
  readonly version: string;
  readonly removals: readonly UploadRemoval[];
}

/** What the latest version of each input took out of the release, until `upload --wait` has reported it. */
export class DynamoRemovals {
  readonly #table: Table;
  readonly #project: string;

  constructor(table: Table, project: string) {
    this.#table = table;
    this.#project = project;
  }

  /** Apart from the entry and before the removal, as the attempt that writes the entry may find nothing to remove. */
  async add(input: Input, { patient, study, instance, sha256 }: InstanceRecord, cause: RemovalCause): Promise<void> {
    const earlier = await this.of(input);
    if (earlier.some((removal) => removal.instance === instance)) return;
    const removals = [...earlier, { patient, study, instance, sha256, cause }];
    await this.#table.put(this.#keyOf(input), { version: input.version, removals } satisfies RemovalsItem);
  }

  async of(input: Input): Promise<readonly UploadRemoval[]> {
    const item = await this.#table.get<RemovalsItem>(this.#keyOf(input));
    return item?.version === input.version ? item.removals : [];
  }

  async clear(input: Input): Promise<void> {
    await this.#table.delete(this.#keyOf(input), { version: input.version });
  }

  #keyOf({ id }: Input) {
    return keyOf(['removals', this.#project, digestOf(id)]);
  }
}
