import type { Config } from '../../shared/config/schema/config-schema.ts';
import { warn } from '../terminal/terminal.ts';
import type { ConfigFlags, RuleFlags } from './flags.ts';

export function warnOfUnkeyedUids({ unkeyedUidProject }: Config): void {
  if (unkeyedUidProject === undefined) return;
  warn('these UIDs have no secret key: whoever knows a source UID and the project name can find its released data.');
}

interface ThumbnailFlags {
  readonly thumbnailSize?: number;
  readonly thumbnailFormat?: string;
}

/** Loads the configuration file. A flag that has a setting's name overrides it; other flags are ignored. */
export async function configFrom(flags: Partial<ConfigFlags> & RuleFlags & ThumbnailFlags): Promise<Config> {
  const { loadConfig } = await import('../../shared/config/load-config.ts');
  const { configSchema } = await import('../../shared/config/schema/config-schema.ts');
  const { option, rules, thumbnailSize: size, thumbnailFormat: format, ...others } = flags;
  const thumbnail = (size ?? format) && { ...(size && { size }), ...(format && { format }) };
  const overrides = Object.entries(others).filter(([name]) => Object.hasOwn(configSchema.shape, name));
  const config = await loadConfig(
    flags.config,
    { ...Object.fromEntries(overrides), options: option, thumbnail },
    rules,
  );
  warnOfUnkeyedUids(config);
  return config;
}

const SETTING_OF_FLAG: Readonly<Record<string, string>> = {
  option: 'options',
  thumbnailSize: 'thumbnail',
  thumbnailFormat: 'thumbnail',
};

export const settingsNamedBy = (flags: object): Set<string> =>
  new Set(Object.keys(flags).map((name) => SETTING_OF_FLAG[name] ?? name));
