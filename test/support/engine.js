import { parseConfig } from '../../shared/config/parse-config.ts';
import { Deidentifier } from '../../shared/deid/deidentifier.ts';
import { SecretKey } from '../../shared/deid/pseudonyms/secret-key.ts';
import { BufferSource, concatenate } from '../../shared/dicom/byte-source.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { Engine } from '../../shared/engine/engine.ts';
import { KEY_TEXT } from './objects.js';

export const KEY = new SecretKey(KEY_TEXT);
export const inMemory = { stage: (_path, chunks) => concatenate(chunks) };

export const engineFor = (settings) => new Engine(parseConfig(settings), KEY);
export const deidentifierFor = (settings) => new Deidentifier(KEY, parseConfig(settings));
export const clean = (dataset, settings) => deidentifierFor(settings).clean(dataset);

/** A file through the engine: a refusal, or its released bytes and their parse. */
export async function prepare(bytes, settings) {
  const result = await engineFor(settings).prepare(new BufferSource(bytes), inMemory);
  return result.status === 'prepared'
    ? { ...result, bytes: result.staged, ...(await readDicom(result.staged)) }
    : result;
}
