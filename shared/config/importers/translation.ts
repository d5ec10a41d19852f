import type { Rule } from '../../deid/rules/rule.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { checkRule } from '../schema/rule-check.ts';

/** One entry of another tool's rules. `translate` throws a ConfigError where it makes no sense. */
export interface ForeignEntry {
  readonly place: string | undefined;
  translate(): readonly Rule[];
}

/** Translates and checks every entry. Reports all faults together, each with its place. */
export function translateAll(entries: readonly ForeignEntry[]): Rule[] {
  const problems: string[] = [];
  const rules = entries.flatMap(({ place, translate }) => {
    try {
      const translated = translate();
      for (const rule of translated) checkRule(rule, (_, message) => problems.push(`${place}: ${message}`));
      return translated;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      problems.push(`${place}: ${error.message}`);
      return [];
    }
  });
  if (problems.length > 0) throw new ConfigError(problems);
  return rules;
}

/** A tag's group or element, as `0x10` or `0010`. */
export function parseHexWord(text: unknown): number {
  const [, prefixed, plain] = /^(?:0x([\da-f]{1,4})|([\da-f]{4}))$/i.exec(String(text).trim()) ?? [];
  const digits = prefixed ?? plain;
  if (!digits) throw new ConfigError(`"${text}" is not a group or element. Write four hex digits, such as 0010.`);
  return Number.parseInt(digits, 16);
}

export const tagOf = (group: number, element: number): number => group * 0x10000 + element;
