// A secret offset is derived from one Patient ID and issuer. Where images with another get it too, a row records whose
// it is: the rows of those images would otherwise suggest that they were released with an offset of their own.
import type { PatientKey } from '../../deid/pseudonyms/identity.ts';
import type { Mapping } from '../../deid/pseudonyms/mapping.ts';

/** Issuer of Patient ID cannot hold a backslash, so no issuer is taken for this. */
const PREFIX = 'offset-of\\';

/** `released` is the Patient ID in the release. */
export const offsetRow = ({ patientId, issuer }: PatientKey, released: string): Mapping => ({
  kind: 'patient',
  source: patientId,
  qualifier: PREFIX + issuer,
  pseudonym: released,
});

export const isOffsetRow = ({ qualifier }: Pick<Mapping, 'qualifier'>): boolean => qualifier.startsWith(PREFIX);

/** The issuer that a patient's row names, of either sort. */
export const issuerOf = (row: Mapping): string => row.qualifier.slice(isOffsetRow(row) ? PREFIX.length : 0);
