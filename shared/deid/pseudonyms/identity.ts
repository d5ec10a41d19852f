import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Mapping, Pseudonyms } from './mapping.ts';
import type { Pseudonymizer } from './pseudonymizer.ts';

/** A Patient ID with its issuer, which is empty where there is none. */
export interface PatientKey {
  readonly patientId: string;
  readonly issuer: string;
}

/** A patient's entry in a site's subject list. */
export interface Subject {
  /** Released as Patient ID and Patient's Name, in place of the derived pseudonym. */
  readonly subjectId: string;
  /** Days added to this patient's dates, in place of the secret offset. */
  readonly dateOffset?: number | undefined;
  /** Whose secret offset the subject has, so that it is the same under every issuer. Default: the object's own. */
  readonly offsetOf?: PatientKey | undefined;
}

/** A subject of a project's stored list. */
export interface KnownSubject extends Subject {
  /** The issuer that the row names. */
  readonly issuer?: string | undefined;
  /** The IDs and issuers under which the subject has been released. */
  readonly knownAs?: readonly PatientKey[] | undefined;
}

/** Finds a patient in the subject list. `issuer` is empty where the object names none. */
export type SubjectLookup = (patientId: string, issuer: string) => Promise<Subject | undefined>;

export interface Identity {
  readonly pseudonyms: Pseudonyms;
  readonly mappings: readonly Mapping[];
  /** The patient's entry in the subject list, once looked up. */
  readonly subject?: KnownSubject | undefined;
}

/** What staff and devices type where they have no ID or name. Taken as real, it would merge strangers. */
const NO_VALUE = /^(unknown|anonymous|anonymi[sz]ed|none|n\/?a|[0\W_]*)$/i;
const meaningful = (text: string) => (NO_VALUE.test(text) && !/[^\0-\x7f]/.test(text) ? '' : text);

/** Issuer and Patient ID; with no ID, name and birth date; without both of those, the study. */
function patientOf(source: Dataset, study: string): Pick<Mapping, 'source' | 'qualifier'> {
  const id = meaningful(source.text(Tag.PatientID).trim());
  if (id) {
    const issuer =
      source.string(Tag.IssuerOfPatientID) ??
      source.items(Tag.IssuerOfPatientIDQualifiersSequence)[0]?.string(Tag.UniversalEntityID);
    return { source: id, qualifier: issuer ?? '' };
  }
  const name = meaningful(
    source
      .text(Tag.PatientName)
      .trim()
      .replace(/[\^= ]+$/, ''),
  ).toUpperCase();
  const birthDate = meaningful(source.text(Tag.PatientBirthDate).replace(/\D/g, ''));
  return { source: '', qualifier: name && birthDate ? `name:${name} born:${birthDate}` : `study:${study}` };
}

/** An object without a study or series UID gets ones of its own, so that it joins no stranger's. */
export function identify(source: Dataset, pseudonymizer: Pseudonymizer, ignoresIssuer = false): Identity {
  const instance = source.string(Tag.SOPInstanceUID) ?? '';
  const series = source.string(Tag.SeriesInstanceUID) ?? '';
  const study = source.string(Tag.StudyInstanceUID) ?? '';
  const nearest = series || instance;
  const row = (kind: Mapping['kind'], uid: string): Mapping =>
    uid
      ? { kind, source: uid, qualifier: '', pseudonym: pseudonymizer.uid(uid, kind === 'study') }
      : { kind, source: '', qualifier: `of:${nearest}`, pseudonym: pseudonymizer.newUid(`missing-${kind}`, nearest) };
  const person = patientOf(source, study || nearest);
  // The row keeps the issuer all the same, so that it leads back to the source.
  const qualifier = ignoresIssuer && person.source ? '' : person.qualifier;
  const rows = {
    patient: { kind: 'patient', ...person, pseudonym: pseudonymizer.patient(person.source, qualifier) } as const,
    study: row('study', study),
    series: row('series', series),
    instance: row('instance', instance),
  };
  return {
    pseudonyms: {
      patient: rows.patient.pseudonym,
      study: rows.study.pseudonym,
      series: rows.series.pseudonym,
      instance: rows.instance.pseudonym,
    },
    mappings: Object.values(rows),
  };
}

export const UID_TAGS = {
  study: Tag.StudyInstanceUID,
  series: Tag.SeriesInstanceUID,
  instance: Tag.SOPInstanceUID,
} as const;

/**
 * Applies the UIDs that options and rules release. A missing or illegal one keeps its pseudonym, because it names a
 * folder.
 */
export function withReleasedUids(identity: Identity, released: (tag: number) => string | undefined): Identity {
  const pseudonyms = { ...identity.pseudonyms };
  const mappings = identity.mappings.map((row) => {
    const uid = row.kind === 'patient' ? undefined : released(UID_TAGS[row.kind]);
    if (!uid || !/^(?=.{3,64}$)\d+(\.\d+)+$/.test(uid)) return row;
    pseudonyms[row.kind] = uid;
    return { ...row, pseudonym: uid };
  });
  return { pseudonyms, mappings };
}
