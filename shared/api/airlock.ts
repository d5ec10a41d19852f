import { Readable } from 'node:stream';
import { type Mapping, type Pseudonyms, pseudonymsOf } from '../deid/pseudonyms/mapping.ts';
import type { RuleFunctions } from '../deid/rules/rule.ts';
import { SecretKey } from '../deid/pseudonyms/secret-key.ts';
import type { SubjectLookup } from '../deid/subject.ts';
import {
  BufferSource,
  type ByteSource,
  buffersOf,
  type Chunks,
  concatenate,
  wholeOf,
} from '../dicom/byte-source.ts';
import { asArrayBuffers } from '../dicom/json/dcmjs-dict.ts';
import type { DicomJson } from '../dicom/json/dicom-json.ts';
import { bytesOf } from '../dicom/json/from-json.ts';
import { restoreDecimals } from '../dicom/json/restore-decimals.ts';
import { datasetToJson } from '../dicom/json/to-json.ts';
import { isStandard, readDicom } from '../dicom/read/read-dicom.ts';
import type { Config, ConfigInput } from '../config/schema/config-schema.ts';
import { Engine } from '../pipeline/engine.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Refusal } from '../outcomes/outcome.ts';
import { parseConfig } from '../config/parse-config.ts';
import { fileFromJson, fileToJson } from './dataset-file.ts';
import { type DatasetForm, dcmjsForm, jsonForm, SYNTAX_KEY } from './dataset-forms.ts';
import { spool } from './spool.ts';

export interface AirlockOptions {
  /** The secret behind every pseudonym: 32 characters or more. */
  readonly key: string | SecretKey;
  /** Settings as in a configuration file, or what `loadConfig` gave. Default: the Basic profile. */
  readonly config?: ConfigInput | Config;
  /** What rules may call, by name. */
  readonly functions?: RuleFunctions;
  readonly subjects?: SubjectLookup;
  /** Where large streams are spooled. Default: the system's temporary folder. */
  readonly temporaryFolder?: string;
}

export interface DatasetOptions {
  /** The transfer syntax of the pixel data, where the data set does not name it. */
  readonly transferSyntax?: string;
}

export interface Cleaned<Output> {
  readonly status: 'released';
  readonly output: Output;
  readonly pseudonyms: Pseudonyms;
  /** These identify the patient. Keep them apart from the output. */
  readonly mappings: readonly Mapping[];
  readonly notes: readonly string[];
}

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

/** De-identifies objects in memory. It keeps no state, changes no input, and answers in the form that it was given. */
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

  /** Cleans a Part 10 file, or a bare encoded data set. */
  async cleanBytes(bytes: ArrayBufferView | ArrayBuffer): Promise<CleanResult<Buffer>> {
    const buffer = bytesOf(bytes);
    if (!buffer) throw new TypeError('cleanBytes takes a Buffer, a typed array or an ArrayBuffer');
    return cleanWith(this.#files, new BufferSource(buffer), concatenate);
  }

  /** Settles once the whole object is judged, so no byte of a held one comes out. Read the output, or destroy it. */
  cleanStream(stream: ReadableStream<Uint8Array>): Promise<CleanResult<ReadableStream<Uint8Array>>>;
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
    // The file has no name and nothing more to give, so a failure to close it loses nothing.
    output.once('close', () => close().catch(() => {}));
    return { ...result, output: 'getReader' in stream ? Readable.toWeb(output) : output };
  }

  /** Cleans one data set in the DICOM JSON model, PS3.18 Annex F. */
  cleanJson(json: DicomJson, options?: DatasetOptions): Promise<CleanResult<DicomJson>> {
    return this.#cleanDataset(() => jsonForm(json), options);
  }

  /** Cleans a dcmjs DicomDict, its bare `dict`, or a naturalized data set. */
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
    // Pixels that are elsewhere stay in their syntax. Only a standard UID is known to say nothing else.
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
