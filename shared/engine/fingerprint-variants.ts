// The default syntax and a named `jpeg-ls` differ only for multi-frame MR, CT and PET. So they share a fingerprint,
// which is also the one that earlier versions stored for both, and only those instances are stored with a variant of it.

import { hasDefaultSyntax } from '../config/default-syntax.ts';
import type { Config } from '../config/schema/config-schema.ts';
import { DEFAULT_SYNTAX } from '../pixels/transcode/targets.ts';

export function withVariant(fingerprint: string, config: Config): string {
  if (config.transferSyntax !== DEFAULT_SYNTAX) return fingerprint;
  return `${fingerprint}+${hasDefaultSyntax(config) ? 'default' : 'named'}`;
}

export const withoutVariant = (fingerprint: string): string => fingerprint.replace(/\+.*/, '');

/** Whether what was made under one fingerprint stands under the other. */
export const areSameSettings = (a: string, b: string): boolean =>
  a === b || a === withoutVariant(b) || b === withoutVariant(a);
