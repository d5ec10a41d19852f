import type { KnownSubject, Subject, SubjectLookup } from '../../deid/pseudonyms/identity.ts';

/** One row of a site's subject list. It identifies a patient. */
export interface ListedSubject extends KnownSubject {
  readonly patientId: string;
  /** Empty where the row holds for any issuer. */
  readonly issuer: string;
}

export interface SubjectList {
  /** Counts the imports; 0 before the first. */
  readonly revision: number;
  readonly subjects: readonly ListedSubject[];
}

/** Lists and images may spell one ID with different accents, spaces or dashes that look the same. */
export const comparable = (id: string): string =>
  id
    .normalize('NFC')
    .replace(/\p{Zs}/gu, ' ')
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .trim();

export const patientKey = (patientId: string, issuer: string): string =>
  JSON.stringify([comparable(patientId), comparable(issuer)]);

export const byPatient = (subjects: readonly ListedSubject[]): Map<string, ListedSubject> =>
  new Map(subjects.map((subject) => [patientKey(subject.patientId, subject.issuer), subject]));

export const isSameSubject = (a: Subject | undefined, b: Subject | undefined): boolean =>
  a?.subjectId === b?.subjectId && a?.dateOffset === b?.dateOffset;

/** A row that names the issuer wins over one that names none. */
export const rowFor = (index: ReadonlyMap<string, ListedSubject>, patientId: string, issuer: string) =>
  index.get(patientKey(patientId, issuer)) ?? index.get(patientKey(patientId, ''));

/** Where issuers are ignored, the only row of a Patient ID holds for all of them, whichever it names. */
export function lookupIn(subjects: readonly ListedSubject[], ignoresIssuer = false): SubjectLookup {
  const index = byPatient(subjects);
  const onlyRows = new Map<string, ListedSubject | undefined>();
  for (const row of ignoresIssuer ? subjects : []) {
    const id = comparable(row.patientId);
    onlyRows.set(id, onlyRows.has(id) ? undefined : row);
  }
  return async (patientId, issuer) => rowFor(index, patientId, issuer) ?? onlyRows.get(comparable(patientId));
}

/** The rows of `list` that `other` lacks, or has with another subject ID or offset. */
export function differingRows(list: readonly ListedSubject[], other: readonly ListedSubject[]): ListedSubject[] {
  const index = byPatient(other);
  return list.filter((row) => !isSameSubject(row, index.get(patientKey(row.patientId, row.issuer))));
}
