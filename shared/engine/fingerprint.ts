import { phasesOf } from '../config/pipeline/phases.ts';
import type { Config } from '../config/schema/config-schema.ts';
import type { SecretKey } from '../deid/pseudonyms/secret-key.ts';
import { textModelOf } from '../redaction/text-detector/text-model.ts';
import { splitTagsOf } from '../series/stack-options.ts';
import { withVariant } from './fingerprint-variants.ts';
import { readersOf } from './stages/parse.ts';

/** Changes with any setting that can change an instance. Keyed, because settings can hold identifying text. */
export function fingerprintOf(
  config: Config,
  key: SecretKey,
  model = textModelOf(config),
  { nodes } = phasesOf(config),
): string {
  const { thumbnails: _which, thumbnail: _look, stacks, isDefaultSyntax: _variant, ...given } = config;
  // Only what runs is hashed, not how the pipeline was written or where its files are.
  const { plugins: _files, pipeline: _main, pipelines: _named, set: _set, ...others } = given;
  const steps = nodes
    .filter(({ name }) => name !== 'thumbnail')
    .map(({ name, step, parameters, inputs }) => [
      name,
      step.name,
      step.version,
      Object.entries(parameters).sort(),
      inputs,
    ]);
  // Records hold a digest of these attributes, so other attributes need new records.
  const splitTags = splitTagsOf(stacks);
  const readers = readersOf(config).map(({ name, version }) => [name, version]);
  const settings = { ...others, ...(splitTags.length > 0 && { splitTags }), ...(readers.length > 0 && { readers }) };
  const fingerprint = key
    .derive(
      'configuration',
      JSON.stringify({
        ...settings,
        steps,
        ignoreIssuer: config.ignoreIssuer || undefined,
        blankAllText: config.blankAllText || undefined,
        textModel: undefined,
        textModelSha256: model?.sha256,
      }),
    )
    .toString('hex', 0, 8);
  return withVariant(fingerprint, config);
}

/** The settings that shape a finished series, but no instance. */
export const finishSettingsOf = ({ thumbnails, thumbnail, stacks }: Config): string =>
  JSON.stringify({ thumbnails, thumbnail, stacks });
