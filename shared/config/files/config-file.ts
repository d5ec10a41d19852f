import { dirname, resolve } from 'node:path';
import { ConfigError } from '../../errors/config-error.ts';
import { resolvePlugin } from '../../steps/plugin.ts';
import { liftStepSettings } from '../pipeline/step-settings.ts';
import { readSettingsFile } from './settings-file.ts';
import { isSettings, type SettingsLayer } from './settings-layers.ts';

const TEXT_SETTINGS = new Set(['project', 'rules', 'filters', 'masks', 'vocabulary', 'unkeyedUidProject']);

/** The files that a configuration names are relative to it. */
function withPathsIn(folder: string, { settings, locate }: SettingsLayer): SettingsLayer {
  const isName = (value: unknown): value is string => typeof value === 'string' && value !== '';
  const { textModel, plugins } = settings;
  const paths = {
    ...(isName(textModel) && { textModel: resolve(folder, textModel) }),
    ...(plugins !== undefined && {
      plugins: [plugins].flat().map((name) => (isName(name) ? resolvePlugin(name, folder) : name)),
    }),
  };
  return { settings: { ...settings, ...paths }, locate };
}

export function readConfigFile(path: string): SettingsLayer[] {
  const { value, locate } = readSettingsFile(path, (key) => TEXT_SETTINGS.has(key));
  if (isSettings(value))
    return liftStepSettings({ settings: value, locate }).map((layer) => withPathsIn(dirname(path), layer));
  throw new ConfigError(`${path} must hold settings, such as "project: trial-a". A list of rules goes to --rules.`);
}
