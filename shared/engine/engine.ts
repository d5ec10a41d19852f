import { type Phases, phasesOf } from '../config/pipeline/phases.ts';
import type { Config } from '../config/schema/config-schema.ts';
import type { Mapping } from '../deid/pseudonyms/mapping.ts';
import { Pseudonymizer } from '../deid/pseudonyms/pseudonymizer.ts';
import type { SecretKey } from '../deid/pseudonyms/secret-key.ts';
import type { ByteSource } from '../dicom/byte-source.ts';
import { Tag } from '../dicom/dictionary.ts';
import { readDicom } from '../dicom/read/read-dicom.ts';
import type { Stager } from '../dicom/write/stager.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Refusal, Traced } from '../outcomes/outcome.ts';
import { mayHavePixels } from '../redaction/burned-in-text/header-signs.ts';
import { NO_TEXT, TextPolicy } from '../redaction/burned-in-text/text-policy.ts';
import type { InstanceRecord } from '../series/instance-record.ts';
import type { Reader } from '../steps/formats.ts';
import { fingerprintOf } from './fingerprint.ts';
import { Admission, refuseEmptyShell, refuseNonInstance } from './stages/admit.ts';
import { Deidentification, type Extensions, type SubjectAliases } from './stages/deidentify.ts';
import { draftOf } from './stages/draft.ts';
import { asDicom, readersOf } from './stages/parse.ts';
import { runPluginSteps, STEPS_LACK_PIXELS } from './stages/plugin-steps.ts';
import { redact } from './stages/redact.ts';
import { REJECTED, REJECTED_COPY, type RulingFinder } from './stages/ruling.ts';
import { readsPixels } from './stages/source-pixels.ts';
import { InstanceWriter } from './stages/transcode.ts';

export interface LocatedInstance {
  readonly status: 'located';
  readonly pseudonyms: Traced;
}

/** An instance that is cleaned and written, but not yet visible. */
export interface Prepared<Staged> {
  readonly status: 'prepared';
  readonly record: InstanceRecord;
  readonly mappings: readonly Mapping[];
  readonly staged: Staged;
  /** The keys, besides its pseudonym, under which `forget` would have stored a tombstone. */
  readonly marks?: readonly string[] | undefined;
  readonly subject?: SubjectAliases | undefined;
}

export interface EngineOptions extends Extensions {
  /** A header may come without its pixels, which the caller has elsewhere. It is then judged as if it had them. */
  readonly pixelsApart?: boolean;
  /** Called during long work that neither reads nor writes. */
  readonly onProgress?: () => void;
  /** Why the steps that need a whole series are not to be tried. Manifests give it as their failure. */
  readonly seriesFailure?: string;
  /** Applies the curators' decisions. */
  readonly rulings?: RulingFinder | undefined;
}

/** Turns one source object into one de-identified instance. It keeps no state, so a folder and a stack get the same bytes. */
export class Engine {
  readonly config: Config;
  readonly fingerprint: string;
  readonly phases: Phases;
  readonly readers: readonly Reader[];
  readonly deidentification: Deidentification;
  readonly writer: InstanceWriter;
  readonly onProgress: (() => void) | undefined;
  readonly seriesFailure: string | undefined;
  readonly #pixelsApart: boolean;
  readonly #admission: Admission;
  readonly #textPolicy: TextPolicy;
  readonly #rulings: RulingFinder | undefined;

  constructor(
    config: Config,
    key: SecretKey,
    { pixelsApart = false, onProgress, seriesFailure, rulings, ...extensions }: EngineOptions = {},
  ) {
    this.#pixelsApart = pixelsApart;
    this.#rulings = rulings;
    this.config = config;
    this.onProgress = onProgress;
    this.seriesFailure = seriesFailure;
    this.phases = phasesOf(config);
    this.readers = readersOf(config);
    this.#textPolicy = new TextPolicy(config, onProgress);
    this.fingerprint = fingerprintOf(config, key, this.#textPolicy.model, this.phases);
    this.writer = new InstanceWriter(config, new Pseudonymizer(key, config.project), this.fingerprint);
    this.deidentification = new Deidentification(config, key, extensions);
    this.#admission = new Admission(config, extensions.isForLedger ?? false);
  }

  /** Finds an object's study and series from its head alone. Rejects only if the source cannot be read. */
  locate(source: ByteSource): Promise<LocatedInstance | Refusal> {
    const boundary = new FaultBoundary();
    return boundary.run(async () => {
      const dicom = await asDicom(boundary.watchSource(source), this.readers);
      const head = await readDicom(dicom, { upTo: Tag.SeriesInstanceUID });
      // Elements may be out of order, so a head without its UIDs needs the whole file read. So does a rule with a
      // condition, which can look at any attribute.
      const isComplete =
        head.dataset.has(Tag.SeriesInstanceUID) &&
        !refuseNonInstance(head) &&
        !this.config.rules.some((rule) => rule.when);
      const file = isComplete ? head : await readDicom(dicom);
      const refusal = refuseNonInstance(file);
      return refusal ?? { status: 'located', pseudonyms: this.deidentification.identify(file.dataset).pseudonyms };
    });
  }

  /**
   * parse > admit > judge text > de-identify > redact > plugin steps > transcode and stage. A fault of the object comes
   * back as a refusal. Rejects only if the source or the store fails.
   */
  async prepare<Staged>(source: ByteSource, store: Stager<Staged>, path?: string): Promise<Prepared<Staged> | Refusal> {
    const result = await this.#prepare(source, store, path);
    if (result.status !== 'held' || result.pseudonyms) return result;
    // It was held before its instance was known, and may have been rejected all the same.
    return (await this.#rulings?.(source, undefined, new FaultBoundary())) === 'rejected' ? REJECTED : result;
  }

  #prepare<Staged>(source: ByteSource, store: Stager<Staged>, path?: string): Promise<Prepared<Staged> | Refusal> {
    const { deidentification } = this;
    const boundary = new FaultBoundary();
    return boundary.run(async () => {
      // A model that does not load is no fault of the object.
      if (this.#textPolicy.model) await boundary.watch(this.#textPolicy.model.detector());

      const file = await readDicom(await asDicom(boundary.watchSource(source), this.readers));
      const notAnInstance = refuseNonInstance(file);
      if (notAnInstance) return notAnInstance;

      const { identity: derived, pseudonyms: traced } = deidentification.identify(file.dataset);
      boundary.pseudonyms = traced;
      const ruling = await this.#rulings?.(boundary.watchSource(source), traced, boundary);
      const unwanted = ruling !== 'rejected' && this.#admission.refuseContent(file.dataset);
      if (unwanted) return { ...unwanted, pseudonyms: traced };
      const identity = await deidentification.withSubject(derived, boundary);
      const pseudonyms = { ...traced, patient: identity.pseudonyms.patient };
      boundary.pseudonyms = pseudonyms;
      if (ruling === 'rejected') return { ...REJECTED, pseudonyms };
      const unlisted = this.#admission.refusePatient(identity);
      if (unlisted) return { ...unlisted, pseudonyms };
      if (ruling === 'rejected-copy') return { ...REJECTED_COPY, pseudonyms };
      const isApproved = ruling === 'approved';

      // The header must say what is done about text in the pixels, so that is decided first.
      const isImage = file.pixels !== undefined || (this.#pixelsApart && mayHavePixels(file.dataset));
      const text = isImage ? await this.#textPolicy.judge(file, isApproved) : NO_TEXT;
      if (text.status === 'held') return { ...text, pseudonyms };

      const header = await deidentification.clean(file.dataset, { identity, pixels: text.cleaning });
      const shell = !isImage && refuseEmptyShell(file.dataset, header);
      if (shell) return { ...shell, pseudonyms };
      const notes = [...text.notes, ...deidentification.notesOn(file.dataset, header)];
      const patientId = header.string(Tag.PatientID) ?? pseudonyms.patient;

      const stepsReadPixels = readsPixels(this.phases.perInstance);
      if (stepsReadPixels && isImage && !file.pixels) return { ...STEPS_LACK_PIXELS, pseudonyms };
      const cleaned = await draftOf(file, header, { ...pseudonyms, notes }, stepsReadPixels);
      const redacted = redact(cleaned, text.redaction);
      const final = await runPluginSteps(redacted, this);
      const { record, staged } = await this.writer.write(final, {
        store: boundary.watchStager(store),
        path,
        identified: file,
        isApproved,
      });

      const mappings = deidentification.mappingsOf(identity, patientId, record.instance);
      const subject = deidentification.aliasesOf(identity, patientId);
      return { status: 'prepared', record, mappings, staged, marks: deidentification.marksOf(identity), subject };
    });
  }
}
