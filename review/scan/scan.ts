import type { Curation } from '../../shared/decisions/curation.ts';
import { currentUser } from '../../shared/decisions/decision.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { DicomError } from '../../shared/dicom/errors.ts';
import { type DicomFile, readDicom } from '../../shared/dicom/read/read-dicom.ts';
import type { ReleaseView } from '../../shared/release/release-view.ts';
import type { Summary } from '../api.ts';
import { inWords } from '../faults.ts';
import { statedFrames } from '../images/frames-of.ts';
import { giveWay } from './give-way.ts';
import { LedgerScan } from './ledger-scan.ts';
import { keyOf, ReleaseIndex } from './release-index.ts';
import { Suspicion } from './suspicion.ts';
import { type TextValue, textValuesOf } from './text-values.ts';

const MOST_PENDING = 2000;
const FLUSH_MS = 1000;

export interface ScanOptions {
  readonly vocabulary: readonly string[];
  /** Without it, nothing reads a source. */
  readonly curation?: Curation | undefined;
  readonly isStack: boolean;
  warn(message: string): void;
}

interface Tally {
  readonly text: TextValue;
  readonly key: string;
  readonly isShifted: boolean;
  count: number;
}

/** Reads a release's ledger and headers into an index, which can be queried while it is being filled. */
export class ReleaseScan {
  readonly index = new ReleaseIndex();
  readonly view: ReleaseView;
  readonly ledger: LedgerScan;
  readonly options: ScanOptions;
  readonly #user = currentUser() ?? '';
  #suspicion: Suspicion | undefined;
  #unreadable = 0;
  #failure: string | undefined;
  /** Most values recur in every slice, so they are counted here and assessed in batches. */
  #pending = new Map<string, Tally>();
  #flushedAt = 0;
  #isStopped = false;
  #passesLeft = 0;
  #lastPass: Promise<void> | undefined;

  constructor(view: ReleaseView, options: ScanOptions) {
    this.view = view;
    this.options = options;
    this.ledger = new LedgerScan(view, options.curation);
  }

  /**
   * Reads the ledger at once, and then the files that are new, and those of the `stale` instances. Never rejects: a
   * failure is reported in the summary.
   */
  run(stale: readonly string[] | 'all' = 'all'): Promise<void> {
    this.#passesLeft++;
    const ledger = this.ledger.read();
    this.#lastPass = Promise.allSettled([ledger, this.#lastPass]).then(async () => {
      try {
        this.#failure = undefined;
        await ledger;
        await this.#readRelease(stale);
      } catch (error) {
        this.#failure = `The release could not be read to its end: ${inWords(error)}`;
      }
      this.#passesLeft--;
    });
    return this.#lastPass;
  }

  /** Resolves once nothing uses the index. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.ledger.stop();
    await this.#lastPass;
  }

  summary(): Summary {
    const attributes = this.index.attributes();
    return {
      ...this.index.counts,
      isDone: this.#lastPass !== undefined && this.#passesLeft === 0,
      unreadable: this.#unreadable,
      failure: this.#failure,
      outcomes: this.view.entries && this.ledger.outcomes,
      reasons: this.ledger.reasons,
      values: attributes.reduce((sum, { values }) => sum + values, 0),
      suspicious: attributes.reduce((sum, { suspicious }) => sum + suspicious, 0),
      user: this.#user,
    };
  }

  async #readRelease(stale: readonly string[] | 'all'): Promise<void> {
    const { index, view, options } = this;
    const subjectIds = await view.subjectIds().catch((error) => {
      if (!this.#suspicion) options.warn(`The subject list cannot be read, so its IDs are flagged: ${inWords(error)}`);
      return [];
    });
    this.#suspicion = new Suspicion(options.vocabulary, subjectIds);
    await this.#remove(index.filesOf(stale));
    index.startPass();
    this.#unreadable = 0;
    const paths = view.paths()[Symbol.asyncIterator]();
    const work = async () => {
      for (let next = await paths.next(); !next.done && !this.#isStopped; next = await paths.next()) {
        if (!index.keep(next.value)) await this.#readFile(next.value);
        if (this.#pending.size > MOST_PENDING || performance.now() - this.#flushedAt > FLUSH_MS) await this.#flush();
        await giveWay();
      }
    };
    const ends = await Promise.allSettled(Array.from({ length: view.atOnce }, work));
    await this.#flush();
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
    await this.#remove(index.goneFiles());
  }

  async #remove(files: readonly number[]): Promise<void> {
    for (const id of files) {
      if (this.#isStopped) return;
      this.index.removeFile(id);
      await giveWay();
    }
  }

  async #readFile(path: string): Promise<void> {
    let found: { file: DicomFile; texts: TextValue[] } | undefined;
    try {
      const file = await this.view.read(path, readDicom);
      found = file && { file, texts: textValuesOf(file.dataset) };
    } catch (error) {
      // Manifests and thumbnails.
      if (error instanceof DicomError && error.fault === 'not-dicom') return;
    }
    if (found) return this.#add(path, found.file, found.texts);
    this.#unreadable++;
    this.options.warn(`${path} cannot be read, and is not reviewed.`);
  }

  #add(path: string, { dataset, pixels }: DicomFile, texts: readonly TextValue[]): void {
    const isShifted = dataset.string(Tag.LongitudinalTemporalInformationModified) === 'MODIFIED';
    const keys = new Set<string>();
    for (const text of texts) {
      const name = `${isShifted} ${text.attribute}\0${text.value}`;
      const tally = this.#pending.get(name) ?? { text, key: keyOf(text), isShifted, count: 0 };
      this.#pending.set(name, tally);
      if (!keys.has(tally.key)) tally.count++;
      keys.add(tally.key);
    }
    const instance = {
      instance: dataset.text(Tag.SOPInstanceUID),
      uid: dataset.text(Tag.SeriesInstanceUID),
      patient: dataset.text(Tag.PatientID),
      modality: dataset.text(Tag.Modality),
      description: dataset.text(Tag.SeriesDescription),
      number: dataset.number(Tag.InstanceNumber) ?? 0,
      frames: statedFrames({ dataset, pixels }),
    };
    this.index.addFile(path, [...keys], dataset.has(Tag.SOPInstanceUID) ? instance : undefined);
  }

  async #flush(): Promise<void> {
    const [tallies, suspicion] = [this.#pending.values(), this.#suspicion as Suspicion];
    this.#pending = new Map();
    this.#flushedAt = performance.now();
    for (const { text, isShifted, count } of tallies) {
      this.index.addValue({ ...text, count, ...suspicion.of(text, isShifted) });
      await giveWay();
    }
  }
}
