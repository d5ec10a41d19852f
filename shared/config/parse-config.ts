import type * as z from 'zod';
import { resolvePlugin } from '../steps/plugin.ts';
import { loadCatalog, planOf } from './pipeline/catalog.ts';
import { ConfigError } from '../errors/config-error.ts';
import { CONFIG_VERSION, type Config, configSchema } from './schema/config-schema.ts';
import { newerFormat } from '../errors/format-version.ts';
import { isSettings, type Layer, type Locator, mergeLayers, placeOf, type SettingPath } from './files/settings-layers.ts';
import { liftStepSettings } from './pipeline/step-settings.ts';
import { suggest } from '../errors/suggest.ts';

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

/** Comes before all other checks, which would take a later format's settings for typing errors. */
export function refuseNewerSettings({ settings, locate }: Layer): void {
  const problem = newerFormat('the format', settings.version, CONFIG_VERSION);
  if (problem) throw new ConfigError(`${placeOf(['version'], locate)}: ${problem}.`);
}

/** Validates the layers as one configuration, with its plugins and pipeline. */
function parseLayers(layers: readonly Layer[]): Config {
  const { settings, locate } = mergeLayers(layers.flatMap(liftStepSettings));
  const config = parseSettings(configSchema, settings, locate);
  planOf(config, loadCatalog(config, locate), locate);
  return config.plugins ? { ...config, plugins: config.plugins.map((name) => resolvePlugin(name, '.')) } : config;
}

export function combineLayers(layers: readonly Layer[]): Config {
  // One by one, as a later layer's version would hide an earlier one's.
  layers.forEach(refuseNewerSettings);
  const config = parseLayers(layers);
  return { ...config, options: [...new Set(config.options)] };
}

/** Validates a configuration and fills in its defaults. */
export function parseConfig(input: unknown = {}, locate: Locator = () => undefined): Config {
  if (isSettings(input)) refuseNewerSettings({ settings: input, locate });
  const hasSteps = isSettings(input) && (input.plugins ?? input.pipeline ?? input.pipelines ?? input.set);
  return hasSteps ? parseLayers([{ settings: input, locate }]) : parseSettings(configSchema, input, locate);
}
