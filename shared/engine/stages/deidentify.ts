import { requireFunctions } from '../../config/required-functions.ts';
import type { Config } from '../../config/schema/config-schema.ts';
import { type CleanOptions, Deidentifier } from '../../deid/deidentifier.ts';
import { effectiveOptions } from '../../deid/profile/options.ts';
import type { Identity, KnownSubject, PatientKey, SubjectLookup } from '../../deid/pseudonyms/identity.ts';
import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import { Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import type { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import type { RuleFunctions } from '../../deid/rules/rule.ts';
import { lacksConverterData } from '../../deid/vendors/converter-needs.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { FaultBoundary } from '../../outcomes/fault-boundary.ts';
import type { NoteName } from '../../outcomes/notes.ts';
import type { Traced } from '../../outcomes/outcome.ts';
import { isOffsetRow, offsetRow } from '../../subjects/mappings/offset-rows.ts';
import { idMark } from '../../subjects/withdrawal/tombstones.ts';

/** Functions that a configuration refers to, but cannot contain. */
export interface Extensions {
  readonly functions?: RuleFunctions | undefined;
  readonly subjects?: SubjectLookup | undefined;
  /** Outcomes go to a private ledger, so they may say which source they are about. */
  readonly isForLedger?: boolean | undefined;
}

/** What tells that a study is a listed subject's, although it began under another issuer. */
export interface SubjectAliases {
  readonly subjectId: string;
  /** The derived pseudonyms under which they have been released. */
  readonly pseudonyms: readonly string[];
}

/** The patient's row of the mapping table. */
export const patientOf = ({ mappings }: Pick<Identity, 'mappings'>) =>
  mappings.find((row) => row.kind === 'patient' && !isOffsetRow(row)) as Mapping;

/** Finds out whose instance this is, cleans its header, and gives the rows that lead back to the source. */
export class Deidentification {
  readonly #deidentifier: Deidentifier;
  readonly #pseudonymizer: Pseudonymizer;
  readonly #subjects: SubjectLookup | undefined;
  readonly #isForLedger: boolean;
  readonly #keepsSafePrivate: boolean;
  readonly #ignoresIssuer: boolean;

  constructor(config: Config, key: SecretKey, { functions, subjects, isForLedger = false }: Extensions) {
    requireFunctions(config, functions);
    this.#deidentifier = new Deidentifier(key, config, { functions });
    this.#pseudonymizer = new Pseudonymizer(key, config.project);
    this.#subjects = subjects;
    this.#keepsSafePrivate = effectiveOptions(config.preset, config.options).includes('retain-safe-private');
    this.#isForLedger = isForLedger;
    this.#ignoresIssuer = config.ignoreIssuer ?? false;
  }

  identify(source: Dataset): { identity: Identity; pseudonyms: Traced } {
    const identity = this.#deidentifier.identify(source);
    const { pseudonyms } = identity;
    const originAt = (tag: number, released: string) => {
      const origin = this.#isForLedger && this.#pseudonymizer.uid(source.string(tag) ?? '');
      return origin !== released && origin;
    };
    const origin = originAt(Tag.SOPInstanceUID, pseudonyms.instance);
    const studyOrigin = originAt(Tag.StudyInstanceUID, pseudonyms.study);
    return { identity, pseudonyms: { ...pseudonyms, ...(origin && { origin }), ...(studyOrigin && { studyOrigin }) } };
  }

  /** Adds the patient's row of the subject list, if there is one. */
  async withSubject(identity: Identity, boundary: FaultBoundary): Promise<Identity> {
    const patient = patientOf(identity);
    const { source, qualifier } = patient;
    const subject: KnownSubject | undefined =
      source && this.#subjects ? await boundary.watch(this.#subjects(source, qualifier)) : undefined;
    if (!this.#ignoresIssuer || !subject?.issuer) return { ...identity, subject };
    // The list may tell two people with one ID apart by their issuers, and the ledger must not merge them.
    const pseudonym = this.#pseudonymizer.patient(source, subject.issuer);
    const mappings = identity.mappings.map((row) => (row === patient ? { ...row, pseudonym } : row));
    return { pseudonyms: { ...identity.pseudonyms, patient: pseudonym }, mappings, subject };
  }

  clean(source: Dataset, options: CleanOptions): Promise<Dataset> {
    return this.#deidentifier.clean(source, options);
  }

  /** What the cleaned header lacks that a converter needs. */
  notesOn(source: Dataset, cleaned: Dataset): NoteName[] {
    if (!lacksConverterData(source, cleaned)) return [];
    return [this.#keepsSafePrivate ? 'converter-data-unusable' : 'converter-data-removed'];
  }

  /**
   * Adds rows so that re-identification also works from a subject ID, an ID that a rule gave, and the new UID of a
   * lossy or processed instance. Other objects still refer to the instance by its first UID, so that row stays.
   */
  mappingsOf(identity: Identity, patientId: string, instance: string): Mapping[] {
    const rows = identity.mappings.flatMap((row) =>
      row.kind === 'instance' && row.pseudonym !== instance ? [row, { ...row, pseudonym: instance }] : row,
    );
    const patient = patientOf(identity);
    const owner = this.#isForLedger ? this.#otherOffsetOwner(identity) : undefined;
    // The offset's row comes first, since the patient's rows mislead without it.
    return [
      ...(owner ? [offsetRow(owner, patientId)] : []),
      ...rows,
      ...(patientId === patient.pseudonym ? [] : [{ ...patient, pseudonym: patientId }]),
    ];
  }

  /** Undefined for a patient who is not listed, or whose subject ID a rule has replaced by `patientId`. */
  aliasesOf({ subject }: Identity, patientId: string): SubjectAliases | undefined {
    if (subject?.subjectId !== patientId) return undefined;
    const { subjectId, knownAs = [] } = subject;
    return { subjectId, pseudonyms: knownAs.map((key) => this.#pseudonymizer.patient(key.patientId, key.issuer)) };
  }

  /** The keys under which `forget` may have stored a tombstone, whether or not it ignored the issuer. */
  marksOf(identity: Identity): string[] {
    const { source, qualifier } = patientOf(identity);
    return source ? [idMark(this.#pseudonymizer, source), this.#pseudonymizer.patient(source, qualifier)] : [];
  }

  /** Whose secret offset the instance has, where that is not its own ID and issuer. */
  #otherOffsetOwner(identity: Identity): PatientKey | undefined {
    const { source, qualifier } = patientOf(identity);
    const { subject } = identity;
    const issuer = this.#ignoresIssuer && source ? (subject?.issuer ?? '') : qualifier;
    const owner = subject?.offsetOf ?? { patientId: source, issuer };
    return owner.patientId === source && owner.issuer === qualifier ? undefined : owner;
  }
}
