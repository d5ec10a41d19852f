import type * as z from 'zod';
import { ConfigError } from '../errors/config-error.ts';
import { newerFormat } from '../errors/format-version.ts';
import { suggest } from '../errors/suggest.ts';
import { resolvePlugin } from '../steps/plugin.ts';
import { withSyntaxMark } from './default-syntax.ts';
import {
  isSettings,
  type Locator,
  mergeLayers,
  placeOf,
  type SettingPath,
  type Settings,
  type SettingsLayer,
} from './files/settings-layers.ts';
import { loadCatalog, planOf } from './pipeline/catalog.ts';
import { liftStepSettings } from './pipeline/step-settings.ts';
import { CONFIG_VERSION, type Config, configSchema } from './schema/config-schema.ts';

export type { Locator, SettingPath };

/** The keys of the object schema at `path`. */
function keysAt(schema: z.ZodType, path: SettingPath): string[] {
  const definition = schema.def as {
    innerType?: z.ZodType;
    in?: z.ZodType;
    out?: z.ZodType;
    element?: z.ZodType;
    shape?: Record<string, z.ZodType>;
  };
  const wrapped = definition.innerType ?? (definition.in?.def.type === 'transform' ? definition.out : definition.in);
  if (wrapped) return keysAt(wrapped, path);
  if (path.length === 0) return Object.keys(definition.shape ?? {});
  const child = definition.element ?? definition.shape?.[String(path[0])];
  return child ? keysAt(child, path.slice(1)) : [];
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType): [SettingPath, string][] {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => [[...path, key], `there is no such setting.${suggest(key, keysAt(schema, path))}`]);
  }
  if (issue.code !== 'invalid_value') return [[path, issue.message]];
  const choices = issue.values.map(String);
  return [
    [
      path,
      `must be ${choices.length > 1 ? 'one of ' : ''}${choices.join(', ')}.${suggest(String(issue.input), choices)}`,
    ],
  ];
}

/** Validates settings against a schema. Reports all faults together, each with its place. */
export function parseSettings<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  locate?: Locator,
): z.output<Schema> {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) => explain(issue, schema));
  throw new ConfigError(problems.map(([path, problem]) => [placeOf(path, locate), problem].filter(Boolean).join(': ')));
}

/** Runs before all other checks, which would report a newer format's settings as typing errors. */
export function refuseNewerSettings({ settings, locate }: SettingsLayer): void {
  const problem = newerFormat('the format', settings.version, CONFIG_VERSION);
  if (problem) throw new ConfigError(`${placeOf(['version'], locate)}: ${problem}.`);
}

const parseWhole = (input: unknown, locate: Locator): Config =>
  withSyntaxMark(parseSettings(configSchema, input, locate), input as Settings);

/** Validates the layers as one configuration, with its plugins and pipeline. */
function parseLayers(layers: readonly SettingsLayer[]): Config {
  const { settings, locate } = mergeLayers(layers.flatMap(liftStepSettings));
  const config = parseWhole(settings, locate);
  planOf(config, loadCatalog(config, locate), locate);
  return config.plugins ? { ...config, plugins: config.plugins.map((name) => resolvePlugin(name, '.')) } : config;
}

export function combineLayers(layers: readonly SettingsLayer[]): Config {
  // One by one, as a later layer's version would hide an earlier one's.
  layers.forEach(refuseNewerSettings);
  const config = parseLayers(layers);
  return { ...config, options: [...new Set(config.options)] };
}

/**
 * Validates a configuration and fills in its defaults. Where no syntax is named, the result has `isDefaultSyntax`: to
 * name `jpeg-ls` in a copy of it, set that to false.
 * @param locate Says where the setting at a path came from, for messages.
 * @throws {ConfigError} If a setting is unknown or invalid, or a plugin does not load.
 * @example
 * ```ts
 * import { ConfigError, parseConfig } from 'dicom-airlock';
 *
 * try {
 *   parseConfig({ preset: 'reserch' });
 * } catch (error) {
 *   if (!(error instanceof ConfigError)) throw error;
 *   console.log(error.problems);
 * }
 * ```
 */
export function parseConfig(input: unknown = {}, locate: Locator = () => undefined): Config {
  if (isSettings(input)) refuseNewerSettings({ settings: input, locate });
  const hasSteps = isSettings(input) && (input.plugins ?? input.pipeline ?? input.pipelines ?? input.set);
  return hasSteps ? parseLayers([{ settings: input, locate }]) : parseWhole(input, locate);
}
