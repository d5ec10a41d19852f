// A parsed configuration always has a `transferSyntax`, so `isDefaultSyntax` remembers that none was named.

import { DEFAULT_SYNTAX } from '../pixels/transcode/targets.ts';
import type { Settings } from './files/settings-layers.ts';
import type { Config } from './schema/config-schema.ts';

/** A program may copy a configuration and give it another syntax, which leaves the mark behind. */
export const hasDefaultSyntax = ({ transferSyntax, isDefaultSyntax }: Config): boolean =>
  isDefaultSyntax === true && transferSyntax === DEFAULT_SYNTAX;

/** Marks a configuration that was parsed from `given`, if that names no syntax or has the mark already. */
export function withSyntaxMark(config: Config, given: Settings): Config {
  const { isDefaultSyntax = given.transferSyntax === undefined, ...unmarked } = config;
  const marked = { ...unmarked, isDefaultSyntax };
  return hasDefaultSyntax(marked) ? marked : unmarked;
}

/** What `transcode` needs to know of a configuration. */
export const transcodeOptionsOf = (config: Config) => ({
  transferSyntax: config.transferSyntax,
  keepsVolumes: hasDefaultSyntax(config),
  quality: config.quality,
  photometric: config.photometric,
  verify: config.verify,
});
