import { createHash, type Hash } from 'node:crypto';
import type { Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import { buffersOf, type Chunk, type Chunks } from '../../dicom/byte-source.ts';
import type { DicomObject, OutgoingObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { writeDicom } from '../../dicom/write/write-dicom.ts';
import { geometryOf, type InstanceRecord, stackTraitsOf } from '../../series/instance-record.ts';
import { instancePath } from '../../release/manifests/manifests.ts';
import type { Image } from '../../steps/image.ts';
import type { StepRecord } from '../../steps/run-nodes.ts';
import { type Encoding, TRANSCODE } from '../../pipeline/built-in-steps.ts';
import type { Config } from '../../config/schema/config-schema.ts';
import type { Stager } from '../../release/ports.ts';

export interface Writing<Staged> {
  readonly source: DicomObject;
  readonly options: Encoding['options'];
  /** What is known of the instance before it is written. */
  readonly known: Pick<InstanceRecord, 'patient' | 'study' | 'series' | 'instance' | 'notes' | 'redacted'>;
  readonly store: Stager<Staged>;
  /** Default: by its UIDs. */
  readonly path?: string | undefined;
  /** Has the last look at what is written. */
  readonly screen?: (object: OutgoingObject, notes: readonly string[]) => OutgoingObject;
}

export interface Written<Staged> {
  readonly record: InstanceRecord;
  readonly staged: Staged;
}

/** Runs the node `transcode`: encodes an image, stages it and describes it for the manifest. */
export class InstanceWriter {
  readonly #config: Config;
  readonly #pseudonymizer: Pseudonymizer;
  readonly #fingerprint: string;

  constructor(config: Config, pseudonymizer: Pseudonymizer, fingerprint: string) {
    this.#config = config;
    this.#pseudonymizer = pseudonymizer;
    this.#fingerprint = fingerprint;
  }

  get #encoding() {
    const { transferSyntax, quality, photometric } = this.#config;
    return { transferSyntax, quality, photometric };
  }

  seriesUid(source: string): string {
    return this.#pseudonymizer.newUid('derived-series', source);
  }

  /** Follows all that shapes the pixels, but not whether a parameter was fitted or given. */
  instanceUid(source: string, steps: readonly StepRecord[], ...inputs: string[]): string {
    const made = steps.map(({ step, version, parameters }) => [step, version, parameters]);
    return this.#pseudonymizer.newUid('derived-instance', source, JSON.stringify([made, this.#encoding]), ...inputs);
  }

  async write<Staged>(image: Image, { source, options, known, store, path, screen }: Writing<Staged>) {
    let written: Written<Staged> | undefined;
    const write: Encoding['write'] = async (result) => {
      const { dataset, transferSyntax } = result.object;
      const digest = { hash: createHash('sha256'), bytes: 0 };
      const chunks = digesting(writeDicom(screen?.(result.object, result.notes) ?? result.object), digest);
      const uid = dataset.text(Tag.SOPInstanceUID);
      const instance = uid === image.header.text(Tag.SOPInstanceUID) ? known.instance : uid;
      const staged = await store.stage(path ?? instancePath({ ...known, instance }), chunks);
      const patientId = dataset.text(Tag.PatientID);
      const record: InstanceRecord = {
        ...known,
        instance,
        ...geometryOf(dataset),
        ...stackTraitsOf(dataset, this.#config.stacks),
        ...(patientId !== known.patient && { patientId }),
        sopClass: dataset.text(Tag.SOPClassUID),
        modality: dataset.string(Tag.Modality),
        seriesNumber: dataset.number(Tag.SeriesNumber),
        instanceNumber: dataset.number(Tag.InstanceNumber),
        transferSyntax,
        bytes: digest.bytes,
        sha256: digest.hash.digest('hex'),
        renderable: result.renderable,
        notes: [...known.notes, ...result.notes],
        configuration: this.#fingerprint,
      };
      written = { record, staged };
    };
    const newUid = (...parts: string[]) => this.#pseudonymizer.newUid('lossy-instance', ...parts);
    const parameters = { ...this.#encoding, verify: this.#config.verify };
    await TRANSCODE.run({ image }, parameters, { source, options: { ...options, newUid }, write });
    return written as Written<Staged>;
  }
}

/** Ranges are read for the checksum, but passed on as ranges, so that a store can still copy them in place. */
async function* digesting(chunks: Chunks, digest: { hash: Hash; bytes: number }): AsyncGenerator<Chunk> {
  for await (const chunk of chunks) {
    for await (const buffer of Buffer.isBuffer(chunk) ? [chunk] : buffersOf([chunk])) {
      digest.hash.update(buffer);
      digest.bytes += buffer.length;
    }
    yield chunk;
  }
}
