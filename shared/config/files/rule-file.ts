import * as z from 'zod';
import { ConfigError } from '../../errors/config-error.ts';
import { dictionaryRules, extraRules, isDictionary, isExtraRules } from '../importers/kitware-files.ts';
import { isRowList, type RowValues, rowFileRules } from '../importers/mmiv-rows.ts';
import { type Locator, parseSettings, refuseNewerSettings } from '../parse-config.ts';
import { type Config, configSchema } from '../schema/config-schema.ts';
import { readConfigFile } from './config-file.ts';
import { readSettingsFile } from './settings-file.ts';
import { isSettings, type Settings, type SettingsLayer, withLists } from './settings-layers.ts';

/** What rule files are for: the settings that decide what is removed from an object. */
export const RULE_FILE_SETTINGS = [
  'version',
  'preset',
  'options',
  'dateOffset',
  'textCleaning',
  'vocabulary',
  'unlistedPatients',
  'ignoreIssuer',
  'unkeyedUidProject',
  'burnedIn',
  'masks',
  'textModel',
  'blankAllText',
  'trustBurnedInNo',
  'filters',
  'rules',
] as const satisfies readonly (keyof Config)[];

const ruleFileSchema = z.strictObject(
  Object.fromEntries(['$schema' as const, ...RULE_FILE_SETTINGS].map((name) => [name, configSchema.shape[name]])),
);

interface RuleFile {
  readonly rules: readonly SettingsLayer[];
  /** Its other settings. The configuration overrides them, so that imported rules cannot change its project. */
  readonly defaults: readonly SettingsLayer[];
}

const isRuleSetting = (name: string) => Object.hasOwn(ruleFileSchema.shape, name);
const onlyRules = (layer: SettingsLayer): RuleFile => ({ rules: [layer], defaults: [] });

function ownRules(given: Settings, locate: Locator): RuleFile {
  const settings = withLists(given);
  parseSettings(ruleFileSchema, settings, locate);
  return onlyRules({ settings, locate });
}

/** A whole configuration, such as `rules export` prints, is read as `--config` would read it. */
function wholeConfiguration(path: string): RuleFile {
  const layers = readConfigFile(path);
  const part = (isWanted: (name: string) => boolean) =>
    layers.map(({ settings, locate }) => ({
      settings: Object.fromEntries(Object.entries(settings).filter(([name]) => isWanted(name))),
      locate,
    }));
  return { rules: part(isRuleSetting), defaults: part((name) => !isRuleSetting(name)) };
}

/** Reads a rule file in this product's format or another tool's, which it tells by shape. */
function readRuleFile(path: string, values: RowValues): RuleFile {
  const { value, locate } = readSettingsFile(path, (key) => key !== 'trustBurnedInNo' && key !== 'ignoreIssuer');
  const foreign = (rules: unknown) => onlyRules({ settings: { rules }, locate: () => path });
  if (isRowList(value)) return foreign(rowFileRules(value, locate, values));
  if (Array.isArray(value)) return ownRules({ rules: value }, (setting) => locate(setting.slice(1)));
  if (!isSettings(value)) throw new ConfigError(`${path} must hold a list of rules, or settings such as "rules:".`);
  refuseNewerSettings({ settings: value, locate });
  if (isDictionary(value)) return foreign(dictionaryRules(value, locate));
  if (isExtraRules(value)) return foreign(extraRules(value, locate));
  if ('action' in value) return ownRules({ rules: value }, (setting) => locate(setting.slice(2)));
  const hasOthers = Object.keys(value).some((name) => Object.hasOwn(configSchema.shape, name) && !isRuleSetting(name));
  // A model's path is relative to the file, as in a configuration.
  return hasOthers || 'textModel' in value ? wholeConfiguration(path) : ownRules(value, locate);
}

/** The layers of a configuration, with those of rule files in their places. */
export function withRuleFiles(
  own: readonly SettingsLayer[],
  paths: readonly string[],
  values: RowValues,
): SettingsLayer[] {
  const files = paths.map((path) => readRuleFile(path, values));
  return [...files.flatMap(({ defaults }) => defaults), ...own, ...files.flatMap(({ rules }) => rules)];
}
