import { burnedInRisk } from '../redaction/burned-in-text/header-signs.ts';
import type { Trace } from '../deid/cleaning.ts';
import { Deidentifier } from '../deid/deidentifier.ts';
import type { Identity } from '../deid/pseudonyms/identity.ts';
import type { Mapping } from '../deid/pseudonyms/mapping.ts';
import { Pseudonymizer } from '../deid/pseudonyms/pseudonymizer.ts';
import { compileFilters, type Predicate } from '../deid/rules/condition.ts';
import type { RuleFunctions } from '../deid/rules/rule.ts';
import type { SecretKey } from '../deid/pseudonyms/secret-key.ts';
import type { Subject, SubjectLookup } from '../deid/subject.ts';
import type { Dataset } from '../dicom/dataset.ts';
import { Tag } from '../dicom/dictionary.ts';
import { refuseDocument } from '../engine/stages/admit.ts';
import type { Config } from '../config/schema/config-schema.ts';
import type { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Held, Refusal, Traced } from '../outcomes/outcome.ts';
import type { Redaction } from '../redaction/burned-in-text/redactor.ts';
import { requireFunctions } from '../config/required-functions.ts';

/** What a configuration can name but not hold. */
export interface Extensions {
  readonly functions?: RuleFunctions | undefined;
  readonly subjects?: SubjectLookup | undefined;
  /** Verdicts go to a private ledger, so they may say which source they are about. */
  readonly isForLedger?: boolean | undefined;
}

export interface Cleaned {
  readonly status: 'cleaned';
  readonly dataset: Dataset;
  readonly pseudonyms: Traced;
  readonly mappings: readonly Mapping[];
  readonly notes: readonly string[];
  readonly redaction: Redaction | undefined;
}

/** Plans an image's redaction, given why it may show text. */
export type Redact = (risk: string | undefined) => Promise<Redaction | Held | undefined>;

const PIXEL_NOTES = {
  unchecked: 'may-show-text',
  'outside-regions': 'may-show-text-in-regions',
  masked: 'masked',
  scanned: 'scanned-for-text',
} as const;

/** Decides whether an instance may leave, and cleans its header if so. */
export class Gate {
  readonly deidentifier: Deidentifier;
  readonly #config: Config;
  readonly #subjects: SubjectLookup | undefined;
  readonly #passesFilters: Predicate;
  /** Only where verdicts go to a ledger. */
  readonly #origins: Pseudonymizer | undefined;

  constructor(config: Config, key: SecretKey, { functions, subjects, isForLedger }: Extensions = {}) {
    requireFunctions(config, functions);
    this.deidentifier = new Deidentifier(key, config, { functions });
    this.#config = config;
    this.#subjects = subjects;
    this.#passesFilters = compileFilters(config.filters);
    this.#origins = isForLedger ? new Pseudonymizer(key, config.project) : undefined;
  }

  /** To be called inside `boundary.run`. */
  async pass(source: Dataset, hasPixels: boolean, boundary: FaultBoundary, redact: Redact): Promise<Cleaned | Refusal> {
    const config = this.#config;
    const identity = this.deidentifier.identify(source);
    const pseudonyms = this.traced(identity, source);
    boundary.pseudonyms = pseudonyms;
    if (!this.#passesFilters(source)) return { status: 'skipped', reason: 'filtered', pseudonyms };
    const refusal = refuseDocument(source);
    if (refusal) return { ...refusal, pseudonyms };
    const subject = await this.#subjectOf(identity, boundary);
    if (!subject && config.unlistedPatients === 'hold') {
      return {
        status: 'held',
        reason: 'unlisted-patient',
        detail: 'PatientID (0010,0020) is not in the subject list',
        pseudonyms,
        ...(this.#origins && { sourceId: patientOf(identity).source }),
      };
    }
    const risk = hasPixels ? burnedInRisk(source, config.trustBurnedInNo) : undefined;
    if (risk && config.burnedIn === 'hold')
      return { status: 'held', reason: 'burned-in-text', detail: risk, pseudonyms };

    const redaction = hasPixels && config.burnedIn === 'redact' ? await redact(risk) : undefined;
    if (redaction?.status === 'held') return { ...redaction, pseudonyms };
    const pixels = redaction?.cleaning ?? (risk ? 'unchecked' : undefined);

    const options = { identity: { ...identity, subject }, pixels };
    const dataset = await this.deidentifier.clean(source, options);
    // The way back must also start from a subject ID, or from an ID that a rule gave.
    const releasedId = dataset.string(Tag.PatientID) ?? pseudonyms.patient;
    const mappings =
      releasedId === pseudonyms.patient
        ? identity.mappings
        : [...identity.mappings, { ...patientOf(identity), pseudonym: releasedId }];
    return { status: 'cleaned', dataset, pseudonyms, mappings, notes: pixels ? [PIXEL_NOTES[pixels]] : [], redaction };
  }

  /** Cleans a header whether or not it may leave, to show what would become of it. */
  async clean(source: Dataset, boundary: FaultBoundary, trace: Trace): Promise<Dataset> {
    const identity = this.deidentifier.identify(source);
    const subject = await this.#subjectOf(identity, boundary);
    return this.deidentifier.clean(source, { identity: { ...identity, subject }, trace });
  }

  traced({ pseudonyms }: Identity, source: Dataset): Traced {
    const originAt = (tag: number, released: string) => {
      const origin = this.#origins?.uid(source.string(tag) ?? '');
      return origin !== released && origin;
    };
    const origin = originAt(Tag.SOPInstanceUID, pseudonyms.instance);
    const studyOrigin = originAt(Tag.StudyInstanceUID, pseudonyms.study);
    return { ...pseudonyms, ...(origin && { origin }), ...(studyOrigin && { studyOrigin }) };
  }

  #subjectOf(identity: Identity, boundary: FaultBoundary): Promise<Subject | undefined> | undefined {
    const { source, qualifier } = patientOf(identity);
    return source && this.#subjects ? boundary.watch(this.#subjects(source, qualifier)) : undefined;
  }
}

const patientOf = ({ mappings }: Identity) => mappings.find((row) => row.kind === 'patient') as Mapping;
