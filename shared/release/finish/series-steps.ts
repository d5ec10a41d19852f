import { createHash } from 'node:crypto';
import { concatenate, wholeOf } from '../../dicom/byte-source.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { DicomError, formatCount } from '../../dicom/errors.ts';
import { readDicom } from '../../dicom/read/read-dicom.ts';
import type { Engine } from '../../engine/engine.ts';
import { derivedImage, isolatedImage, readsPixels, SourcePixels } from '../../engine/stages/source-pixels.ts';
import { FaultBoundary } from '../../outcomes/fault-boundary.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { instancePath, seriesPath } from '../../series/release-paths.ts';
import type { Image } from '../../steps/image.ts';
import { runNodes, type StepRecord } from '../../steps/run-nodes.ts';
import { LARGEST_VOLUME_BYTES } from '../../steps/volume.ts';
import type { ManifestFile } from '../manifests/manifests.ts';
import type { ReleaseStore } from '../ports.ts';

/** So that a viewer lists a derived series after the originals, and apart from its source. */
const SERIES_NUMBER_OFFSET = 1000;
const LARGEST_IS = 2 ** 31 - 1;

/** Runs the steps that need a whole series, stack by stack, and stages what they make. */
export class SeriesSteps<Staged> {
  readonly staged = new Map<string, Staged>();
  readonly steps: (StepRecord & { readonly stack: number })[] = [];
  readonly files: ManifestFile[] = [];
  readonly instances: { readonly record: InstanceRecord; readonly source: string }[] = [];
  /** Where it is set, nothing was made. */
  failure: string | undefined;
  readonly #engine: Engine;
  readonly #store: ReleaseStore<Staged>;
  readonly #boundary = new FaultBoundary();

  constructor(engine: Engine, store: ReleaseStore<Staged>) {
    this.#engine = engine;
    this.#store = store;
  }

  /** Rejects only where the store does. */
  async run(stacks: readonly InstanceRecord[][]): Promise<void> {
    if (this.#engine.phases.perSeries.length === 0 || stacks.length === 0) return;
    this.failure = this.#engine.seriesFailure;
    if (this.failure) return;
    const refusal = await this.#boundary
      .run(async () => {
        for (const [stack, records] of stacks.entries()) await this.#runStack(records, stack);
      })
      .catch((error) => this.#discard().finally(() => Promise.reject(error)));
    if (!refusal) return;
    this.failure = refusal.status === 'held' ? refusal.detail : 'A released instance is no longer a DICOM file';
    await this.#discard();
  }

  async #discard(): Promise<void> {
    for (const staged of this.staged.values()) await this.#store.discard(staged);
    this.staged.clear();
    for (const list of [this.steps, this.files, this.instances]) list.length = 0;
  }

  async #open(records: readonly InstanceRecord[]) {
    if (records.reduce((sum, { bytes }) => sum + bytes, 0) > LARGEST_VOLUME_BYTES) {
      throw new DicomError(
        'limit-exceeded',
        `A stack for steps can have ${formatCount(LARGEST_VOLUME_BYTES)} bytes at most`,
      );
    }
    const slices = [];
    for (const record of records) {
      const read = this.#store.read(instancePath(record), (source) => concatenate([wholeOf(source)]));
      const bytes = await this.#boundary.watch(read);
      const file = bytes && (await readDicom(bytes));
      this.#engine.onProgress?.();
      if (!file?.pixels) continue;
      const pixels = new SourcePixels(file);
      slices.push({
        record,
        pixels,
        image: isolatedImage(await pixels.image(readsPixels(this.#engine.phases.perSeries))),
      });
    }
    return slices;
  }

  async #runStack(records: readonly InstanceRecord[], stack: number): Promise<void> {
    const { phases, writer, onProgress } = this.#engine;
    const slices = await this.#open(records.filter(({ rows }) => rows !== undefined));
    const [first] = slices;
    if (!first) return;
    const given = new Map([[phases.released, slices.map(({ image }) => image)]]);
    const { images, files, records: steps } = await runNodes(phases.perSeries, given, onProgress);
    this.steps.push(...steps.map((step) => ({ ...step, stack })));
    const store = this.#boundary.watchStager(this.#store);

    for (const { node, port, position, name, content } of files) {
      const sopInstanceUid = position === undefined ? undefined : slices[position]?.record.instance;
      // No prefix of this kind can be the name of an instance, a thumbnail or a manifest.
      const file = `${node}.${port}.${sopInstanceUid ?? `stack-${stack}`}.${name}`;
      const [path, bytes] = [seriesPath(first.record, file), Buffer.from(content)];
      this.staged.set(path, await store.stage(path, [bytes]));
      this.files.push({ file, step: node, stack, sopInstanceUid, bytes: bytes.length, sha256: sha256Of(bytes) });
    }

    if (phases.final === phases.released) return;
    // Each slice can depend on every other, so one more in the stack makes all of them new instances.
    const inputs = sha256Of(slices.map(({ record }) => record.sha256).join());
    const series = writer.seriesUid(first.record.series);
    for (const [position, { record, pixels, image: input }] of slices.entries()) {
      const instance = writer.instanceUid(record.instance, steps, inputs);
      const image = derivedImage(images.get(phases.final)?.[position] as Image, instance, steps);
      image.header.set(Tag.SeriesInstanceUID, series);
      image.header.set(Tag.SeriesNumber, Math.min((record.seriesNumber ?? 0) + SERIES_NUMBER_OFFSET, LARGEST_IS));
      const newPixels = image.frame === input.frame ? undefined : await pixels.replaceWith(image);
      const { patient, study, redacted } = record;
      const notes = record.notes.filter((note) => note.startsWith('may-show-text'));
      const known = { patient, study, series, instance, notes, redacted };
      const written = await writer.write({ image, source: pixels, changes: { newPixels }, record: known }, { store });
      this.staged.set(instancePath(written.record), written.staged);
      this.instances.push({ record: written.record, source: record.instance });
    }
  }
}

const sha256Of = (content: Buffer | string) => createHash('sha256').update(content).digest('hex');
