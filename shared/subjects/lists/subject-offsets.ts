import type { PatientKey } from '../../deid/pseudonyms/identity.ts';
import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import { overlap } from '../../io/concurrently.ts';
import type { MappingStore } from '../mappings/mapping-store.ts';
import { isOffsetRow, issuerOf } from '../mappings/offset-rows.ts';
import { byPatient, comparable, type ListedSubject, rowFor } from './subject-list.ts';

const LOOKUPS_AT_ONCE = 16;

type MappingReader = Pick<MappingStore, 'bySource' | 'byPseudonym'>;

export interface ResolvedSubjects {
  readonly subjects: readonly ListedSubject[];
  /** The IDs of the subjects who were released under several issuers, each with a secret offset of its own. */
  readonly withSeveralOffsets: ReadonlySet<string>;
}

const keyOf = (row: Mapping): PatientKey => ({ patientId: row.source, issuer: issuerOf(row) });
const textOf = ({ patientId, issuer }: PatientKey) => `${issuer}\0${patientId}`;
/** No issuer comes first. */
const keysOf = (rows: readonly Mapping[]): PatientKey[] =>
  [...new Map(rows.map(keyOf).map((key) => [textOf(key), key]))]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, key]) => key);

/** The subject ID also leads to the images that spell the Patient ID in another way. */
async function rowsOf(store: MappingReader, { patientId, subjectId }: ListedSubject): Promise<Mapping[]> {
  const rows = [...(await store.bySource('patient', patientId)), ...(await store.byPseudonym('patient', subjectId))];
  return rows.filter(({ source }) => comparable(source) === comparable(patientId));
}

/**
 * Gives each subject the one ID and issuer from which their secret offset is derived: one that they were released with,
 * or else that of their row. A release records the choice, so images that come later cannot change it.
 */
export async function resolveSubjects(store: MappingReader, list: readonly ListedSubject[]): Promise<ResolvedSubjects> {
  const index = byPatient(list);
  const subjects = [...list];
  const withSeveralOffsets = new Set<string>();
  await overlap([...list.entries()], LOOKUPS_AT_ONCE, async ([at, subject]) => {
    const { patientId, issuer, subjectId, dateOffset } = subject;
    const rows = await rowsOf(store, subject);
    const own = rows.filter((row) => rowFor(index, row.source, issuerOf(row)) === subject);
    const knownAs = keysOf(own);
    const [recorded] = [
      ...keysOf(rows.filter((row) => isOffsetRow(row) && row.pseudonym === subjectId)),
      ...keysOf(own.filter(isOffsetRow)),
    ];
    if (!recorded && knownAs.length > 1 && dateOffset === undefined) withSeveralOffsets.add(subjectId);
    subjects[at] = { ...subject, offsetOf: recorded ?? knownAs[0] ?? { patientId, issuer }, knownAs };
  });
  return { subjects, withSeveralOffsets };
}

/** The row as it was imported. */
export const unresolved = ({ offsetOf: _offset, knownAs: _known, ...row }: ListedSubject): ListedSubject => row;
