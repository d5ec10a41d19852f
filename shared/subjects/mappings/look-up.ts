import { MAPPING_KINDS, type Mapping } from '../../deid/pseudonyms/mapping.ts';
import { comparable } from '../lists/subject-list.ts';
import type { MappingStore } from './mapping-store.ts';
import { isOffsetRow } from './offset-rows.ts';

export type Side = 'source' | 'pseudonym';

/** A row of the mapping table, or of the subject list. */
export interface Match extends Omit<Mapping, 'kind'> {
  readonly kind: Mapping['kind'] | 'subject';
  readonly dateOffset?: number | undefined;
}

/** Gives a function that finds the rows that have a value on one of these sides. */
export async function mappingFinder(store: MappingStore, sides: readonly Side[]) {
  const listed = (await store.subjectList()).subjects.map(
    (row): Match => ({
      ...{ kind: 'subject', source: row.patientId, qualifier: row.issuer },
      ...{ pseudonym: row.subjectId, dateOffset: row.dateOffset },
    }),
  );
  return async (value: string): Promise<Match[]> => {
    const queries = sides.flatMap((side) =>
      MAPPING_KINDS.map((kind) => (side === 'source' ? store.bySource(kind, value) : store.byPseudonym(kind, value))),
    );
    const id = comparable(value);
    const subjects = listed.filter((row) => sides.some((side) => comparable(row[side]) === id));
    const matches = [...subjects, ...(await Promise.all(queries)).flat().filter((row) => !isOffsetRow(row))];
    // A retained UID is on both sides of its row.
    return [...new Map(matches.map((match) => [JSON.stringify(match), match])).values()];
  };
}
