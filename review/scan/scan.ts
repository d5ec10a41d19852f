import { setImmediate } from 'node:timers/promises';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { DicomError } from '../../shared/dicom/errors.ts';
import { type DicomFile, readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { HOLD_REASONS, SKIP_REASONS } from '../../shared/outcomes/outcome.ts';
import type { ReleaseView } from '../../shared/release/release-view.ts';
import type { ReasonCount, Summary } from '../api.ts';
import { ReleaseIndex } from './release-index.ts';
import { Suspicion } from './suspicion.ts';
import { type TextValue, textValuesOf } from './text-values.ts';

/** How long the scan runs before it yields to requests. One header can take longer. */
const TURN_MS = 10;
const MOST_PENDING = 2000;
const FLUSH_MS = 1000;

/** Reads a release's ledger and headers into an index, which can be queried while it is being filled. */
export class ReleaseScan {
  readonly index = new ReleaseIndex();
  readonly view: ReleaseView;
  readonly #suspicion: Suspicion;
  readonly #onUnreadable: (path: string) => void;
  readonly #outcomes = { released: 0, held: 0, skipped: 0 };
  readonly #reasons = new Map<string, ReasonCount>();
  readonly #progress = { isDone: false, instances: 0, unreadable: 0, failure: undefined as string | undefined };
  /** Most values recur in every slice, so they are counted here and assessed in batches. */
  #pending = new Map<string, { text: TextValue; isShifted: boolean; count: number; lastSeenIn: number }>();
  #turnStart = 0;
  #flushedAt = 0;
  #isStopped = false;

  constructor(view: ReleaseView, vocabulary: readonly string[], onUnreadable: (path: string) => void) {
    this.view = view;
    this.#suspicion = new Suspicion(vocabulary);
    this.#onUnreadable = onUnreadable;
  }

  /** Never rejects: a failure is reported in the summary. */
  async run(): Promise<void> {
    try {
      await this.#readLedger();
      const paths = this.view.paths()[Symbol.asyncIterator]();
      const work = async () => {
        for (let next = await paths.next(); !next.done && !this.#isStopped; next = await paths.next()) {
          await this.#readFile(next.value);
          if (this.#pending.size > MOST_PENDING || performance.now() - this.#flushedAt > FLUSH_MS) await this.#flush();
          await this.#giveWay();
        }
      };
      await Promise.all(Array.from({ length: this.view.atOnce }, work));
      await this.#flush();
    } catch (error) {
      this.stop();
      this.#progress.failure = `The release could not be read to its end: ${(error as Error).message}`;
    }
    this.#progress.isDone = true;
  }

  stop(): void {
    this.#isStopped = true;
  }

  summary(): Summary {
    const attributes = this.index.attributes();
    return {
      ...this.#progress,
      outcomes: this.view.entries && this.#outcomes,
      reasons: [...this.#reasons.values()].sort((a, b) => a.status.localeCompare(b.status) || b.count - a.count),
      series: this.index.seriesCount,
      values: attributes.reduce((sum, { values }) => sum + values, 0),
      suspicious: attributes.reduce((sum, { suspicious }) => sum + suspicious, 0),
    };
  }

  async #readLedger(): Promise<void> {
    for await (const { id, outcome } of this.view.entries?.() ?? []) {
      if (this.#isStopped) return;
      this.#outcomes[outcome.status]++;
      if (outcome.status !== 'released') {
        const { status, reason } = outcome;
        const count = (this.#reasons.get(reason)?.count ?? 0) + 1;
        this.#reasons.set(reason, { status, reason, count, ...{ ...HOLD_REASONS, ...SKIP_REASONS }[reason] });
        if (outcome.status === 'held') this.index.addHeld(reason, { input: id, detail: outcome.detail });
      }
      await this.#giveWay();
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
    this.#progress.unreadable++;
    this.#onUnreadable(path);
  }

  #add(path: string, { dataset, pixels }: DicomFile, texts: readonly TextValue[]): void {
    // A DICOMDIR is no instance, but its text counts.
    const isInstance = dataset.has(Tag.SOPInstanceUID);
    const lastSeenIn = isInstance ? ++this.#progress.instances : -1;
    const isShifted = dataset.string(Tag.LongitudinalTemporalInformationModified) === 'MODIFIED';
    for (const text of texts) {
      const key = `${isShifted} ${text.attribute}\0${text.value}`;
      const tally = this.#pending.get(key);
      if (!tally) this.#pending.set(key, { text, isShifted, count: 1, lastSeenIn });
      else if (tally.lastSeenIn !== lastSeenIn) Object.assign(tally, { count: tally.count + 1, lastSeenIn });
    }
    if (!isInstance) return;
    this.index.addInstance({
      path,
      uid: dataset.text(Tag.SeriesInstanceUID),
      patient: dataset.text(Tag.PatientID),
      modality: dataset.text(Tag.Modality),
      description: dataset.text(Tag.SeriesDescription),
      number: dataset.number(Tag.InstanceNumber) ?? 0,
      hasPixels: pixels !== undefined,
    });
  }

  async #flush(): Promise<void> {
    const tallies = this.#pending.values();
    this.#pending = new Map();
    this.#flushedAt = performance.now();
    for (const { text, isShifted, count } of tallies) {
      this.index.addValue({ ...text, count, ...this.#suspicion.of(text, isShifted) });
      await this.#giveWay();
    }
  }

  async #giveWay(): Promise<void> {
    if (performance.now() - this.#turnStart < TURN_MS) return;
    await setImmediate();
    this.#turnStart = performance.now();
  }
}
