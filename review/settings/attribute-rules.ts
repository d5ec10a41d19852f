import { isDeepStrictEqual } from 'node:util';
import { ruleSchema } from '../../shared/config/schema/rule-schema.ts';
import type { Rule } from '../../shared/deid/rules/rule.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { RuleOffer, ValueRow } from '../api.ts';
import { WOULD_BE_CLEANED } from '../scan/suspicion.ts';
import { selectorOf } from '../scan/text-values.ts';
import type { ConfigFile } from './config-file.ts';

const ACTIONS = ['clean', 'empty', 'remove'];
/** No rule changes what the method attributes say, and a private creator follows its block. */
const BEYOND_RULES =
  /^(DeidentificationMethod|PatientIdentityRemoved|LongitudinalTemporalInformationModified|\([\dA-F]{3}[13579BDF],00..\))$/;

/** A rule names the attribute but never the value, which would copy a leak into the configuration. */
const ruleFor = (attribute: string, action: string) => ({ ...selectorOf(attribute), action });

const actionsFor = (attribute: string) =>
  BEYOND_RULES.test(attribute)
    ? []
    : ACTIONS.filter((action) => ruleSchema.safeParse(ruleFor(attribute, action)).success);

function ruledAction(attribute: string, rules: readonly Rule[]): string | undefined {
  const { tag, creator } = selectorOf(attribute);
  const last = rules.findLast((rule) => rule.tag === tag && rule.creator === creator);
  return last && isDeepStrictEqual(last, ruleFor(attribute, last.action)) ? last.action : undefined;
}

export function ruleOffer({ attribute, why }: ValueRow, rules: readonly Rule[]): RuleOffer {
  // Where the profile gives a pseudonym or a dummy, `clean` would release source text instead.
  const mayClean = why.startsWith(WOULD_BE_CLEANED) && !attribute.startsWith('(');
  const actions = actionsFor(attribute).filter((action) => action !== 'clean' || mayClean);
  return { actions, ruled: ruledAction(attribute, rules) };
}

/** Saves the rule, and returns the name of the configuration file. */
export async function addRule(file: ConfigFile, attribute: string, action: string): Promise<string> {
  if (!actionsFor(attribute).includes(action))
    throw new ConfigError(`The action "${action}" does not suit ${attribute}.`);
  const isThere = ruledAction(attribute, (await file.load()).rules) === action;
  if (!isThere) await file.save([{ path: ['rules'], append: ruleFor(attribute, action) }]);
  return file.path;
}
