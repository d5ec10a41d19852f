import { flagLayer, mergeLayers, type Settings, type SettingsLayer } from './files/settings-layers.ts';
import { combineLayers } from './parse-config.ts';
import type { Config } from './schema/config-schema.ts';

async function addRuleFiles(
  own: readonly SettingsLayer[],
  paths: readonly string[],
  overrides: Settings,
): Promise<SettingsLayer[]> {
  const { withRuleFiles } = await import('./files/rule-file.ts');
  const projectOf = (layers: readonly SettingsLayer[]) =>
    String(overrides.project ?? mergeLayers(layers).settings.project ?? 'default');
  const layersFor = (project: string) => withRuleFiles(own, paths, { project });
  const layers = layersFor(projectOf(own));
  // One rule file may name the project that another's rows use.
  return projectOf(layers) === projectOf(own) ? layers : layersFor(projectOf(layers));
}

/**
 * Reads the configuration in a YAML or JSON file, if one is given, then the rule files, then the overrides. Each adds
 * to the options, rules, filters, masks, plugins and vocabulary before it, and replaces other settings.
 * @throws {ConfigError} If a file or plugin cannot be read, or a setting is invalid. Problems name the file and line.
 * @example
 * ```ts
 * import { loadConfig } from 'dicom-airlock';
 *
 * const config = await loadConfig('airlock.yaml', { transferSyntax: 'keep' });
 * console.log(config.project);
 * ```
 */
export async function loadConfig(
  path?: string,
  overrides: Settings = {},
  ruleFiles: readonly string[] = [],
): Promise<Config> {
  const own = path === undefined ? [] : (await import('./files/config-file.ts')).readConfigFile(path);
  const layers = ruleFiles.length > 0 ? await addRuleFiles(own, ruleFiles, overrides) : own;
  return combineLayers([...layers, flagLayer(overrides)]);
}
