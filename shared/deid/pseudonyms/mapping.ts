export const MAPPING_KINDS = ['patient', 'study', 'series', 'instance'] as const;
/** What a pseudonym stands for. */
export type MappingKind = (typeof MAPPING_KINDS)[number];

/** One row of the mapping table. It identifies the patient, so keep it apart from released data. */
export interface Mapping {
  readonly kind: MappingKind;
  /** The source UID, or the Patient ID. Empty where the source has none. */
  readonly source: string;
  /** What else tells this source from others: a patient's issuer, or the fallback that stood in for a missing ID. */
  readonly qualifier: string;
  readonly pseudonym: string;
}

/** The pseudonyms of an instance and of what it belongs to. Safe to show. */
export type Pseudonyms = Readonly<Record<MappingKind, string>>;

/** Without the other members of a record that holds them. */
export const pseudonymsOf = ({ patient, study, series, instance }: Pseudonyms): Pseudonyms => ({
  patient,
  study,
  series,
  instance,
});
