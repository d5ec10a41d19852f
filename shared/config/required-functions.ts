import type { RuleFunctions } from '../deid/rules/rule.ts';
import { ConfigError } from '../errors/config-error.ts';
import type { Config } from './schema/config-schema.ts';

/** Throws where a rule calls a function that was not given. */
export function requireFunctions({ rules }: Config, functions: RuleFunctions = {}): void {
  const missing = rules.flatMap(({ function: name }, index) =>
    name === undefined || Object.hasOwn(functions, name)
      ? []
      : [`rules[${index}]: the function "${name}" must be given through the library.`],
  );
  if (missing.length > 0) throw new ConfigError(missing);
}
