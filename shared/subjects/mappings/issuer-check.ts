import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import { isDerivedPatientId } from '../../deid/pseudonyms/pseudonymizer.ts';
import { overlap } from '../../io/concurrently.ts';
import { byPatient, type ListedSubject, patientKey } from '../lists/subject-list.ts';
import type { MappingStore } from './mapping-store.ts';
import { isOffsetRow } from './offset-rows.ts';

const LOOKUPS_AT_ONCE = 8;

/** The patients of a run or an upload. */
export interface SeenPatients {
  /** The derived pseudonyms of those who are in the release. */
  readonly released: Iterable<string>;
  /** The rows of those who were held for a conflict, which the table lacks. */
  readonly held?: Iterable<Mapping>;
}

/**
 * Counts their Patient IDs that the project has under several issuers, of which "none" is one. Such an ID is either one
 * person split in two, or two people. That is settled where the subject list has a row for each issuer.
 */
export async function countIdsWithSeveralIssuers(
  store: Pick<MappingStore, 'bySource' | 'byPseudonym'>,
  subjects: readonly ListedSubject[],
  { released, held = [] }: SeenPatients,
): Promise<number> {
  const issuersById = new Map<string, Set<string>>();
  const add = (row: Mapping) => {
    if (row.source && !isOffsetRow(row))
      issuersById.set(row.source, (issuersById.get(row.source) ?? new Set<string>()).add(row.qualifier));
  };
  for (const row of held) add(row);
  await overlap([...released], LOOKUPS_AT_ONCE, async (pseudonym) =>
    (await store.byPseudonym('patient', pseudonym)).forEach(add),
  );
  const listed = byPatient(subjects);
  let count = 0;
  await overlap([...issuersById], LOOKUPS_AT_ONCE, async ([id, issuers]) => {
    const rows = (await store.bySource('patient', id)).filter((row) => !isOffsetRow(row));
    rows.forEach(add);
    if (issuers.size > 1 && ![...issuers].every((issuer) => listed.has(patientKey(id, issuer))) && !isIgnoring(rows))
      count++;
  });
  return count;
}

/** Only `ignoreIssuer` gives two issuers one derived pseudonym. An upload cannot see the stack's settings otherwise. */
function isIgnoring(rows: readonly Mapping[]): boolean {
  const derived = rows.map(({ pseudonym }) => pseudonym).filter(isDerivedPatientId);
  return new Set(derived).size < derived.length;
}
