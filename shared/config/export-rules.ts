import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { effectiveOptions, PROFILE_OPTIONS } from '../deid/profile/options.ts';
import { PROFILE, PROFILE_EDITION } from '../deid/tables/profile.ts';
import { lookUp, parseTagPattern } from '../dicom/dictionary.ts';
import { hasDefaultSyntax } from './default-syntax.ts';
import { RULE_FILE_SETTINGS } from './files/rule-file.ts';
import { INVISIBLES, UNUSUAL_SPACES } from './files/settings-text.ts';
import { type Config, configSchema } from './schema/config-schema.ts';

/** Characters that `tidySettingsText` would remove on reading, unless they are escaped. */
const FRAGILE = new RegExp(`${UNUSUAL_SPACES.source}|${INVISIBLES.source}|[“”„‘’‚]`, 'g');

/** A default is left out, so that converted rules say nothing of the project or the encoding. */
function isWritten(config: Config, name: keyof Config): boolean {
  // Under a pipeline, the default depends on its steps.
  if (name === 'thumbnails' && config.pipeline) return true;
  // Naming the default syntax changes its meaning.
  if (name === 'transferSyntax') return !hasDefaultSyntax(config);
  if (name === 'isDefaultSyntax') return false;
  const isRule = RULE_FILE_SETTINGS.some((setting) => setting === name);
  return isRule || !isDeepStrictEqual(config[name], configSchema.shape[name].parse(undefined));
}

/** A whole configuration, as YAML that `--rules` and `--config` read. */
export function exportRules(config: Config): string {
  const settings = Object.fromEntries(
    Object.entries(config).filter(([name]) => isWritten(config, name as keyof Config)),
  );
  return stringify(settings, {
    ...{ defaultKeyType: 'PLAIN', defaultStringType: 'QUOTE_DOUBLE', doubleQuotedAsJSON: true },
    ...{ aliasDuplicateObjects: false, lineWidth: 0 },
  }).replace(FRAGILE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Table E.1-1 under a configuration's options, as YAML comments. */
export function profileComments(config: Config): string {
  const options = effectiveOptions(config.preset, config.options);
  const rows = [...PROFILE].map(([digits, row]) => {
    const letterOf = (option: (typeof options)[number]) => row.options[PROFILE_OPTIONS.indexOf(option)];
    const changes = options.filter((option) => letterOf(option) !== '-').map((name) => `${letterOf(name)} (${name})`);
    const keyword = lookUp(parseTagPattern(digits).tag)?.keyword ?? '';
    const action = changes.length > 0 ? `${changes.join(', ')}, in place of ${row.basic}` : row.basic;
    return `(${digits.slice(0, 4)},${digits.slice(4)}) ${keyword}: ${action}`;
  });
  return [
    `Where no rule applies: PS3.15 ${PROFILE_EDITION}, Table E.1-1. "airlock explain" shows the result for one file.`,
    'X removes, Z empties, D writes a dummy, U maps a UID, K keeps, C cleans. Among several, the IOD decides.',
    `Private attributes are removed${options.includes('retain-safe-private') ? ', unless they are known to be safe' : ''}.`,
    ...(config.preset === 'strict' ? ['The strict preset also removes whatever its allow-list lacks.'] : []),
    ...rows,
  ]
    .map((line) => `# ${line}\n`)
    .join('');
}
