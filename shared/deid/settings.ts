import type { Preset, ProfileOption } from './profile/options.ts';
import type { Rule } from './rules/rule.ts';

/** The part of the configuration that de-identification reads. */
export interface DeidentifierSettings {
  readonly project: string;
  readonly preset: Preset;
  readonly options: readonly ProfileOption[];
  readonly dateOffset?: number | undefined;
  readonly textCleaning: 'standard' | 'strict';
  readonly vocabulary: readonly string[];
  readonly rules: readonly Rule[];
  readonly unkeyedUidProject?: string | undefined;
}
