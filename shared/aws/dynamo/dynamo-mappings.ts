import type { Mapping, MappingKind } from '../../deid/pseudonyms/mapping.ts';
import { overlap } from '../../io/concurrently.ts';
import { groupBy } from '../../series/group-by.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
import { once } from '../batching.ts';
import { dynamoSubjects } from './dynamo-subjects.ts';
import { collect, type Table } from './table.ts';
import { digestOf, keyOf } from './table-keys.ts';

const rowOf = ({ kind, source, qualifier, pseudonym }: Mapping): Mapping => ({ kind, source, qualifier, pseudonym });
const identityOf = ({ kind, source, qualifier, pseudonym }: Mapping) => digestOf(kind, source, qualifier, pseudonym);

/**
 * Each row is two items, one for each direction: an index would cost as much, and lag. The store writes the rows
 * of a patient, study or series only once, so make a new one for each batch.
 */
export function dynamoMappings(table: Table, project: string): MappingStore {
  const fromSource = (kind: MappingKind, source: string) => ['source', project, kind, digestOf(source)];
  const fromPseudonym = (kind: MappingKind, pseudonym: string) => ['pseudonym', project, kind, pseudonym];
  const rowsIn = (partition: string[]) => collect(table.query<Mapping>(keyOf(partition).pk), rowOf);
  const write = (rows: readonly Mapping[], owner: string | undefined) =>
    table.putAll(
      rows.flatMap((row) =>
        [fromSource(row.kind, row.source), fromPseudonym(row.kind, row.pseudonym)].map((partition) => ({
          ...rowOf(row),
          owner,
          ...keyOf(partition, identityOf(row)),
        })),
      ),
    );
  const queries: Pick<MappingStore, 'bySource' | 'byPseudonym'> = {
    bySource: (kind, source) => rowsIn(fromSource(kind, source)),
    byPseudonym: (kind, pseudonym) => rowsIn(fromPseudonym(kind, pseudonym)),
  };
  const shared = once<void>();
  return {
    async put(rows, owner) {
      // DynamoDB refuses a batch that names a key twice.
      const distinct = groupBy(rows, identityOf).map(([row]) => row);
      for (const row of distinct) if (row.kind !== 'instance') await shared(identityOf(row), () => write([row], owner));
      await write(
        distinct.filter((row) => row.kind === 'instance'),
        owner,
      );
    },
    remove: (rows) =>
      overlap(rows, 16, async (row) => {
        // Rows are listed by their source side, so that goes last.
        await table.delete(keyOf(fromPseudonym(row.kind, row.pseudonym), identityOf(row)));
        await table.delete(keyOf(fromSource(row.kind, row.source), identityOf(row)));
      }),
    async *ownedRows() {
      const items = table.scan<Mapping & { owner?: string }>(keyOf(['source', project, '']).pk);
      for await (const item of items) yield { ...rowOf(item), owner: item.owner };
    },
    ...queries,
    async *rows(kinds) {
      const prefix = keyOf(['source', project, '']).pk;
      for await (const item of table.scan<Mapping>(prefix)) if (kinds.includes(item.kind)) yield rowOf(item);
    },
    ...dynamoSubjects(table, project, queries),
  };
}
