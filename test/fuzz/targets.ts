import { writeFileSync } from 'node:fs';
import { loadConfig } from '../../shared/config/load-config.ts';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { SecretKey } from '../../shared/deid/pseudonyms/secret-key.ts';
import { rebuildCsa } from '../../shared/deid/vendors/siemens/rebuild-csa.ts';
import { BufferSource, type Chunks, concatenate } from '../../shared/dicom/byte-source.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { Engine } from '../../shared/engine/engine.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { BINARY_TOKENS, mutate, pick, randomFrom, TEXT_TOKENS } from './mutate.ts';
import { CSA, dicomSeeds, RULE_FILES, SURNAME } from './seeds.ts';

export const targetOf = (seed: number) =>
  (['dicom', 'dicom', 'dicom', 'codestream', 'codestream', 'codestream', 'csa', 'rules'] as const)[seed % 8] ?? 'dicom';

const KEY = new SecretKey('a key for fuzzing, which guards nothing');
const IN_MEMORY = { stage: (_: string, chunks: Chunks) => concatenate(chunks) };
const AFTER_PREAMBLE = 132;

/** Returns the outcome, or throws what is wrong with it. */
async function judge(engine: Engine, file: Buffer): Promise<string> {
  const result = await engine.prepare(new BufferSource(file), IN_MEMORY);
  if (result.status !== 'prepared') {
    if (result.reason === 'processing-error') throw new Error(`crash: ${result.detail}`);
    if (JSON.stringify(result).includes(SURNAME)) throw new Error('leak: in a refusal');
    return result.status;
  }
  const release = await readDicom(result.staged).catch((error) =>
    Promise.reject(new Error(`invalid: ${error.message}`)),
  );
  if (release.dataset.text(Tag.SOPInstanceUID) !== result.record.instance) throw new Error('invalid: not its UID');
  // Once a mutation has renamed the patient, the surname is just a word.
  const { dataset, pixels } = await readDicom(file);
  const isStillTheName = dataset.text(Tag.PatientName).startsWith(`${SURNAME}^`);
  let place =
    result.staged.includes(SURNAME) || JSON.stringify(result.record).includes(SURNAME) ? 'pixel data' : undefined;
  release.dataset.walk((element) => {
    if (!element.bulk && element.latin1.includes(SURNAME)) place = `VR ${element.vr}`;
  });
  const samples = pixels?.kind === 'native' ? await pixels.bytes.read(0, pixels.bytes.size) : undefined;
  // A mutation can paste the name among the samples, which a release must keep bit for bit.
  const isAmongSamples = samples?.includes(SURNAME) && !result.record.notes.includes('hidden-data-removed');
  if (place === 'pixel data' && isAmongSamples) return 'released, with the name pasted among its samples';
  if (place && isStillTheName) throw new Error(`leak: in ${place}`);
  return 'released';
}

/** Gives a function that makes and tries the case of a seed. `ruleFile` is a path that it may write. */
export async function createTrial(ruleFile: string): Promise<(seed: number) => Promise<string>> {
  const { plain, compressed } = await dicomSeeds();
  const engines = [
    {},
    { preset: 'research', transferSyntax: 'keep' },
    { preset: 'strict', transferSyntax: 'explicit' },
    { options: ['retain-uids', 'retain-full-dates'], transferSyntax: 'keep' },
  ].map((settings) => new Engine(parseConfig({ ...settings, burnedIn: 'allow' }), KEY));

  return async (seed) => {
    const random = randomFrom(seed);
    const target = targetOf(seed);
    if (target === 'csa') {
      const rebuilt = rebuildCsa(mutate(CSA, random, BINARY_TOKENS));
      if (rebuilt?.includes(SURNAME)) throw new Error('leak: in a CSA header');
      return rebuilt ? 'rebuilt' : 'removed';
    }
    if (target === 'rules') {
      writeFileSync(ruleFile, mutate(pick(random, RULE_FILES), random, TEXT_TOKENS));
      try {
        const result = await new Engine(await loadConfig(undefined, {}, [ruleFile]), KEY).prepare(
          new BufferSource(pick(random, plain)),
          IN_MEMORY,
        );
        if (result.status === 'held' && result.reason === 'processing-error')
          throw new Error(`crash: ${result.detail}`);
        return 'loaded';
      } catch (error) {
        if (error instanceof ConfigError) return 'refused';
        throw error;
      }
    }
    const file = pick(random, target === 'dicom' && random(4) ? plain : compressed);
    const from = target === 'dicom' ? AFTER_PREAMBLE : file.indexOf('\xe0\x7f\x10\0', 0, 'latin1');
    return judge(pick(random, engines), mutate(file, random, BINARY_TOKENS, from));
  };
}
