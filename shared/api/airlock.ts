import { Readable } from 'node:stream';
import { parseConfig } from '../config/parse-config.ts';
import type { Config, ConfigInput } from '../config/schema/config-schema.ts';
import type { SubjectLookup } from '../deid/pseudonyms/identity.ts';
import { type Mapping, type Pseudonyms, pseudonymsOf } from '../deid/pseudonyms/mapping.ts';
import { SecretKey } from '../deid/pseudonyms/secret-key.ts';
import type { RuleFunctions } from '../deid/rules/rule.ts';
import { BufferSource, type ByteSource, buffersOf, type Chunks, concatenate, wholeOf } from '../dicom/byte-source.ts';
import { asArrayBuffers } from '../dicom/json/dcmjs-dict.ts';
import type { DicomJson } from '../dicom/json/dicom-json.ts';
import { asBuffer } from '../dicom/json/from-json.ts';
import { datasetToJson, restoreDecimals } from '../dicom/json/to-json.ts';
import { isStandard, readDicom } from '../dicom/read/read-dicom.ts';
import { Engine } from '../engine/engine.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Refusal } from '../outcomes/outcome.ts';
import { fileFromJson, fileToJson } from './dataset-file.ts';
import { type DatasetForm, dcmjsForm, jsonForm, SYNTAX_KEY } from './dataset-forms.ts';
import { spool } from './spool.ts';

/** What an `Airlock` is made with. */
export interface AirlockOptions {
  /** The secret behind every pseudonym: 32 characters or more. */
  readonly key: string | SecretKey;
  /** Settings as in a configuration file, or what `loadConfig` gave. Default: the Basic profile. */
  readonly config?: ConfigInput | Config;
  /** What rules may call, by name. */
  readonly functions?: RuleFunctions;
  /** Gives a patient's subject ID and date offset. If it rejects, so does the call that asked. */
  readonly subjects?: SubjectLookup;
  /** Where large streams are spooled. Default: the system's temporary folder. */
  readonly temporaryFolder?: string;
}

/** Options for `cleanJson` and `cleanDcmjs`. */
export interface DatasetOptions {
  /** The transfer syntax of the pixel data, where the data set does not name it. */
  readonly transferSyntax?: string;
}

/** The result for an object that was released. */
export interface Cleaned<Output> {
  readonly status: 'released';
  /** The de-identified object, in the form that it was given in. */
  readonly output: Output;
  readonly pseudonyms: Pseudonyms;
  /** These identify the patient. Keep them apart from the output. */
  readonly mappings: readonly Mapping[];
  /** The names of what was repaired, left out or left unchecked. */
  readonly notes: readonly string[];
}

/** A released object or a refusal. Narrow it by `status`: only `released` has an output. */
export type CleanResult<Output> = Cleaned<Output> | Refusal;

const STREAM_PIECE_BYTES = 1024 * 1024;

async function cleanWith<Output>(
  engine: Engine,
  source: ByteSource,
  collect: (chunks: Chunks) => Promise<Output>,
): Promise<CleanResult<Output>> {
  const result = await engine.prepare(source, { stage: (_, chunks) => collect(chunks) });
  if (result.status !== 'prepared') return result;
  const { staged: output, record, mappings } = result;
  return { status: 'released', output, pseudonyms: pseudonymsOf(record), mappings, notes: record.notes };
}

/**
 * De-identifies objects in memory. It keeps no state, changes no input, and returns the form that it was given.
 *
 * A damaged or unsafe object is not an error: each method resolves to a `Refusal` for it. A method rejects only for a
 * fault outside the object: a lack of memory or disk, a failing `subjects` look-up, or a text model that does not load.
 * @throws {KeyError} If the key is missing or shorter than 32 characters.
 * @throws {ConfigError} If the configuration is invalid, a rule calls a function that was not given, or the text model
 *   cannot be read.
 * @example
 * ```ts
 * import { readFile, writeFile } from 'node:fs/promises';
 * import { Airlock } from 'dicom-airlock';
 *
 * const airlock = new Airlock({ key: process.env.AIRLOCK_KEY ?? '', config: { project: 'trial-a' } });
 * const result = await airlock.cleanBytes(await readFile('scan.dcm'));
 * if (result.status === 'released') await writeFile('clean.dcm', result.output);
 * else console.error(`${result.status}: ${result.reason}`);
 * ```
 */
export class Airlock {
  readonly #files: Engine;
  readonly #datasets: Engine;
  readonly #temporaryFolder: string | undefined;

  constructor({ key, config, temporaryFolder, ...extensions }: AirlockOptions) {
    const secret = key instanceof SecretKey ? key : new SecretKey(key ?? '');
    const settings = parseConfig(config);
    this.#files = new Engine(settings, secret, extensions);
    this.#datasets = new Engine({ ...settings, transferSyntax: 'keep' }, secret, { ...extensions, pixelsApart: true });
    this.#temporaryFolder = temporaryFolder;
  }

  /**
   * Cleans a Part 10 file, or a bare encoded data set, into a Part 10 file. A faulty object resolves to a `Refusal`.
   * @throws {TypeError} If `bytes` is not a Buffer, a typed array or an ArrayBuffer.
   */
  async cleanBytes(bytes: ArrayBufferView | ArrayBuffer): Promise<CleanResult<Buffer>> {
    const buffer = asBuffer(bytes);
    if (!buffer) throw new TypeError('cleanBytes takes a Buffer, a typed array or an ArrayBuffer');
    return cleanWith(this.#files, new BufferSource(buffer), concatenate);
  }

  /**
   * Cleans a file that comes as a web stream. It settles only once the whole object is checked, so no byte of a held
   * one comes out: a faulty object resolves to a `Refusal`. Read the output to its end, or cancel it.
   * @throws {TypeError} If the stream gives anything but bytes.
   * @throws The stream's own error, or the file system's if a large object cannot be spooled.
   */
  cleanStream(stream: ReadableStream<Uint8Array>): Promise<CleanResult<ReadableStream<Uint8Array>>>;
  /**
   * The same for a Node stream, or any async iterable of bytes. Read the output to its end, or destroy it.
   * @throws {TypeError} If the stream gives anything but bytes.
   * @throws The stream's own error, or the file system's if a large object cannot be spooled.
   * @example
   * ```ts
   * import { createReadStream, createWriteStream } from 'node:fs';
   * import { pipeline } from 'node:stream/promises';
   * import { Airlock } from 'dicom-airlock';
   *
   * const airlock = new Airlock({ key: process.env.AIRLOCK_KEY ?? '' });
   * const result = await airlock.cleanStream(createReadStream('scan.dcm'));
   * if (result.status === 'released') await pipeline(result.output, createWriteStream('clean.dcm'));
   * else console.error(`${result.status}: ${result.reason}`);
   * ```
   */
  cleanStream(stream: AsyncIterable<Uint8Array>): Promise<CleanResult<Readable>>;
  async cleanStream(stream: AsyncIterable<Uint8Array>): Promise<CleanResult<unknown>> {
    const folder = this.#temporaryFolder;
    const input = await spool(stream, folder);
    const result = await cleanWith(this.#files, input.source, (chunks) => spool(buffersOf(chunks), folder)).finally(
      input.close,
    );
    if (result.status !== 'released') return result;
    const { source, close } = result.output;
    const output = Readable.from(buffersOf([wholeOf(source)]), {
      objectMode: false,
      highWaterMark: STREAM_PIECE_BYTES,
    });
    // The file is already unlinked and no longer read, so a failure to close it loses nothing.
    output.once('close', () => close().catch(() => {}));
    return { ...result, output: 'getReader' in stream ? Readable.toWeb(output) : output };
  }

  /**
   * Cleans one data set in the DICOM JSON model, PS3.18 Annex F. Pixel data is not transcoded. Does not throw for a
   * faulty data set, which resolves to a `Refusal`.
   */
  cleanJson(json: DicomJson, options?: DatasetOptions): Promise<CleanResult<DicomJson>> {
    return this.#cleanDataset(() => jsonForm(json), options);
  }

  /**
   * Cleans a dcmjs DicomDict, its bare `dict`, or a naturalized data set. Pixel data is not transcoded. Does not throw
   * for a faulty data set, which resolves to a `Refusal`.
   */
  cleanDcmjs<Form extends object>(dataset: Form, options?: DatasetOptions): Promise<CleanResult<Form>> {
    return this.#cleanDataset(() => dcmjsForm(dataset), options);
  }

  async #cleanDataset<Output>(read: () => DatasetForm, options: DatasetOptions = {}): Promise<CleanResult<Output>> {
    const source = await new FaultBoundary().run(async () => {
      const form = read();
      return { form, ...(await fileFromJson(form.json, options.transferSyntax ?? form.transferSyntax)) };
    });
    if ('status' in source) return source;
    const { form, syntax } = source;
    const result = await cleanWith(this.#datasets, new BufferSource(source.bytes), concatenate);
    if (result.status !== 'released') return result;

    const file = await readDicom(result.output);
    const json = await fileToJson(file, form.dialect);
    restoreDecimals(json, form.json);
    const meta = await datasetToJson(file.meta, asArrayBuffers);
    // Pixel data that was not passed in keeps its syntax. A private UID is not copied, as it could identify.
    if (!file.pixels && syntax && isStandard(syntax)) {
      meta[SYNTAX_KEY] = { vr: 'UI', Value: [syntax] };
    }
    const notes = [
      ...result.notes,
      ...(source.hadBulkData ? ['bulk-data-omitted'] : []),
      ...(form.droppedUnknown ? ['unknown-members-omitted'] : []),
    ];
    return { ...result, output: form.restore(json, meta) as Output, notes };
  }
}
