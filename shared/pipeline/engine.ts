import { mayHavePixels } from '../redaction/burned-in-text/header-signs.ts';
import type { Mapping } from '../deid/pseudonyms/mapping.ts';
import { Pseudonymizer } from '../deid/pseudonyms/pseudonymizer.ts';
import { screenStreams } from '../deid/screening/screen-streams.ts';
import type { SecretKey } from '../deid/pseudonyms/secret-key.ts';
import { isImageClass } from '../deid/tables/iods.ts';
import type { ByteSource } from '../dicom/byte-source.ts';
import { Dataset } from '../dicom/dataset.ts';
import { Tag } from '../dicom/dictionary.ts';
import { type DicomFile, readDicom } from '../dicom/read/read-dicom.ts';
import { declaresEmbeddedOverlay } from '../pixels/embedded-overlay.ts';
import { withAllFrames } from '../pixels/frames/frame-count.ts';
import type { InstanceRecord } from '../series/instance-record.ts';
import type { Reader } from '../steps/formats.ts';
import type { Image } from '../steps/image.ts';
import { runNodes } from '../steps/run-nodes.ts';
import { refuseNonInstance } from '../engine/stages/admit.ts';
import { DEIDENTIFY, REDACT } from './built-in-steps.ts';
import type { Config } from '../config/schema/config-schema.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import { fingerprintOf } from '../engine/fingerprint.ts';
import { asDicom, readersOf } from '../engine/stages/parse.ts';
import { type Cleaned, type Extensions, Gate } from './gate.ts';
import { InstanceWriter } from '../engine/stages/transcode.ts';
import type { Refusal, Traced } from '../outcomes/outcome.ts';
import { type Phases, phasesOf } from '../config/pipeline/phases.ts';
import type { Stager } from '../release/ports.ts';
import { readingNotes } from '../engine/stages/reading-notes.ts';
import { Redactor } from '../redaction/burned-in-text/redactor.ts';
import { derived, readsPixels, SourcePixels, sealed } from '../engine/stages/source-pixels.ts';
import { type TextModelFile, textModelOf } from '../redaction/text-detector/text-model.ts';
import { idMark } from './withdrawal/marks.ts';

export interface Located {
  readonly status: 'located';
  readonly pseudonyms: Traced;
}

/** An instance that is cleaned and written, but not yet visible. */
export interface Prepared<Staged> {
  readonly status: 'prepared';
  readonly record: InstanceRecord;
  readonly mappings: readonly Mapping[];
  readonly staged: Staged;
  /** What a tombstone for the Patient ID would be stored under. */
  readonly idMark?: string | undefined;
}

export interface EngineOptions extends Extensions {
  /** A header may come without its pixels, which the caller has elsewhere. It is then judged as if it had them. */
  readonly pixelsApart?: boolean;
  /** Called during long work that neither reads nor writes. */
  readonly onProgress?: () => void;
  /** Why the steps that need a whole series are not to be tried. Manifests give it as their failure. */
  readonly seriesFailure?: string;
}

/** Turns one source object into one de-identified instance. It keeps no state, so both doors get the same bytes. */
export class Engine {
  readonly config: Config;
  readonly fingerprint: string;
  readonly gate: Gate;
  readonly phases: Phases;
  readonly readers: readonly Reader[];
  readonly writer: InstanceWriter;
  readonly onProgress: (() => void) | undefined;
  readonly seriesFailure: string | undefined;
  readonly #pixelsApart: boolean;
  readonly #pseudonymizer: Pseudonymizer;
  readonly #redactor: Redactor;
  readonly #textModel: TextModelFile | undefined;

  constructor(
    config: Config,
    key: SecretKey,
    { pixelsApart = false, onProgress, seriesFailure, ...extensions }: EngineOptions = {},
  ) {
    this.#pixelsApart = pixelsApart;
    this.config = config;
    this.#pseudonymizer = new Pseudonymizer(key, config.project);
    this.onProgress = onProgress;
    this.seriesFailure = seriesFailure;
    this.phases = phasesOf(config);
    this.readers = readersOf(config);
    this.#redactor = new Redactor(config);
    this.#textModel = textModelOf(config);
    this.fingerprint = fingerprintOf(config, key, this.#textModel, this.phases);
    this.writer = new InstanceWriter(config, this.#pseudonymizer, this.fingerprint);
    this.gate = new Gate(config, key, extensions);
  }

  /** Finds an object's study and series from its head alone. Rejects only where the source does. */
  locate(source: ByteSource): Promise<Located | Refusal> {
    const boundary = new FaultBoundary();
    return boundary.run(async () => {
      const dicom = await asDicom(boundary.watchSource(source), this.readers);
      const head = await readDicom(dicom, { upTo: Tag.SeriesInstanceUID });
      // Only the whole file shows what a head without its UIDs is: elements may be out of order.
      // A rule's condition can look at any attribute, too.
      const isComplete =
        head.dataset.has(Tag.SeriesInstanceUID) &&
        !refuseNonInstance(head) &&
        !this.config.rules.some((rule) => rule.when);
      const file = isComplete ? head : await readDicom(dicom);
      return (
        refuseNonInstance(file) ?? {
          status: 'located',
          pseudonyms: this.gate.traced(this.gate.deidentifier.identify(file.dataset), file.dataset),
        }
      );
    });
  }

  /** A fault of the object comes back as a refusal. Rejects only where the source or the store does. */
  prepare<Staged>(source: ByteSource, store: Stager<Staged>, path?: string): Promise<Prepared<Staged> | Refusal> {
    const boundary = new FaultBoundary();
    return boundary.run(async () => {
      // A model that does not load is no fault of the object.
      if (this.#textModel) await boundary.watch(this.#textModel.detector());
      const file = await readDicom(await asDicom(boundary.watchSource(source), this.readers));
      return refuseNonInstance(file) ?? this.#prepareInstance(file, boundary, boundary.watchStager(store), path);
    });
  }

  /** The pipeline's nodes up to `transcode`, but for those that wait for the series. */
  async #prepareInstance<Staged>(file: DicomFile, boundary: FaultBoundary, store: Stager<Staged>, path?: string) {
    const hasPixels = file.pixels !== undefined || (this.#pixelsApart && mayHavePixels(file.dataset));
    let verdict = undefined as Cleaned | Refusal | undefined;
    const { image: header } = await DEIDENTIFY.run({ image: file.dataset }, {}, async (source) => {
      // The header must say how the pixels are redacted, so that is planned here.
      verdict = await this.gate.pass(source, hasPixels, boundary, async (risk) =>
        this.#redactor.plan((await withAllFrames(file)).object, risk, {
          detect: await this.#textModel?.detector(),
          onProgress: this.onProgress,
        }),
      );
      return verdict.status === 'cleaned' ? verdict.dataset : new Dataset();
    });
    if (verdict?.status !== 'cleaned') return verdict as Refusal;
    const { pseudonyms, mappings, redaction } = verdict;

    const isRead = readsPixels(this.phases.perInstance);
    if (isRead && hasPixels && !file.pixels) {
      const detail = 'The pipeline has a step that needs the pixels, but they did not come with the header';
      return { status: 'held', reason: 'step-error', detail, pseudonyms } as const;
    }
    const counted = await withAllFrames({ ...file, dataset: header });
    const notes = [...verdict.notes, ...readingNotes(file), ...counted.notes];
    if (!file.pixels && describesImage(header)) notes.push('no-pixel-data');
    const embeddedOverlay = declaresEmbeddedOverlay(file.dataset);
    const pixels = new SourcePixels(counted.object, { embeddedOverlay });
    const { image: redacted } = await REDACT.run({ image: await pixels.image(isRead) }, {}, redaction);
    const { image, instance, newPixels } = await this.#runSiteSteps(redacted, pixels, pseudonyms.instance);

    const allowsUnchecked = this.config.burnedIn === 'allow';
    const { record, staged } = await this.writer.write(image, {
      source: file,
      options: { embeddedOverlay, allowsUnchecked, editFrame: redaction?.editFrame, newPixels },
      known: { ...pseudonyms, instance, notes, ...(redaction && { redacted: redaction.boxes }) },
      store,
      path,
      screen: (object, found) => screenStreams(object, file, found),
    });
    const sourceId = mappings.find((row) => row.kind === 'patient')?.source;
    const mark = sourceId ? idMark(this.#pseudonymizer, sourceId) : undefined;
    const prepared = { record, mappings: withDerived(mappings, record.instance), staged, idMark: mark };
    return { status: 'prepared', ...prepared } as const;
  }

  async #runSiteSteps(cleaned: Image, pixels: SourcePixels, instance: string) {
    const { phases } = this;
    if (phases.perInstance.length === 0) return { image: cleaned, instance };
    const input = sealed(cleaned);
    const { images, records } = await runNodes(
      phases.perInstance,
      new Map([[phases.cleaned, [input]]]),
      this.onProgress,
    );
    const output = images.get(phases.released)?.[0] as Image;
    if (output.frame === input.frame) return { image: output, instance };
    const uid = this.writer.instanceUid(instance, records);
    const image = derived(output, uid, records);
    return { image, instance: uid, newPixels: await pixels.replaceWith(image) };
  }
}

const describesImage = (header: Dataset) => header.has(Tag.BitsAllocated) || isImageClass(header.text(Tag.SOPClassUID));

/** A lossy result, or a step's, is a new instance. Its UID leads back to the source, as does the one that other objects refer to. */
const withDerived = (mappings: readonly Mapping[], pseudonym: string): Mapping[] =>
  mappings.flatMap((row) =>
    row.kind === 'instance' && row.pseudonym !== pseudonym ? [row, { ...row, pseudonym }] : row,
  );
