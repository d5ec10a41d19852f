import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/schema/config-schema.ts';

type Test = (before: Config, after: Config) => boolean;

const always: Test = () => true;
const includesAll = (list: readonly unknown[], items: readonly unknown[]) =>
  items.every((item) => list.some((other) => isDeepStrictEqual(item, other)));

/** The changes that are known to release no more than before. A setting that is not here may loosen. */
const IS_SAFE: { readonly [Name in keyof Config]?: Test } = {
  $schema: always,
  transferSyntax: always,
  isDefaultSyntax: always,
  quality: always,
  photometric: always,
  verify: always,
  thumbnails: always,
  thumbnail: always,
  textCleaning: (_, after) => after.textCleaning === 'strict',
  unlistedPatients: (_, after) => after.unlistedPatients === 'hold',
  burnedIn: (before, after) => after.burnedIn === 'hold' || before.burnedIn === 'allow',
  trustBurnedInNo: (_, after) => !after.trustBurnedInNo,
  vocabulary: (before, after) => includesAll(before.vocabulary, after.vocabulary),
  rules: (before, after) =>
    isDeepStrictEqual(after.rules.slice(0, before.rules.length), before.rules) &&
    after.rules.slice(before.rules.length).every(({ action }) => action === 'remove'),
};

/** The names of the settings by which `next` may release what `before` held or removed. */
export function looserSettings(before: Config, next: Config): string[] {
  // `before` was stored as JSON, which drops undefined values.
  const after: Config = JSON.parse(JSON.stringify(next));
  const names = Object.keys({ ...before, ...after }) as (keyof Config)[];
  return names.filter((name) => !isDeepStrictEqual(before[name], after[name]) && !IS_SAFE[name]?.(before, after));
}
