import type { Config } from './schema/config-schema.ts';
import { combineLayers } from './parse-config.ts';
import { flagLayer, type Layer, mergeLayers, type Settings } from './files/settings-layers.ts';

async function addRuleFiles(own: readonly Layer[], paths: readonly string[], overrides: Settings): Promise<Layer[]> {
  const { withRuleFiles } = await import('./files/rule-file.ts');
  const projectOf = (layers: readonly Layer[]) =>
    String(overrides.project ?? mergeLayers(layers).settings.project ?? 'default');
  const layersFor = (project: string) => withRuleFiles(own, paths, { project });
  const layers = layersFor(projectOf(own));
  // One rule file may name the project that another's rows use.
  return projectOf(layers) === projectOf(own) ? layers : layersFor(projectOf(layers));
}

/**
 * The configuration in a YAML or JSON file, if one is given, then the rule files, then the overrides.
 * Each adds to the options, rules, filters and vocabulary before it, and replaces other settings.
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
