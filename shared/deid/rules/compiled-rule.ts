import { compileCondition, type Predicate } from './condition.ts';
import type { Rule, RuleFunction, RuleFunctions } from './rule.ts';
import { SafeRegex } from './safe-regex.ts';
import { parseSelector, type Selector } from './selector.ts';

export interface CompiledRule {
  readonly source: Rule;
  /** As `explain` names it. */
  readonly label: string;
  readonly selector: Selector;
  readonly holds: Predicate | undefined;
  readonly regex: SafeRegex | undefined;
  readonly call: RuleFunction | undefined;
}

const ANY_SLOT = 0xffff00ff;

export function compileRule(source: Rule, index: number, functions: RuleFunctions): CompiledRule {
  const selector = parseSelector(source.tag ?? '*');
  const { tag, mask } = selector.target;
  // With a creator, only the offset within its block counts.
  const bySlot = source.creator === undefined || source.creator === '*';
  const target = bySlot ? { tag, mask } : { tag: (tag & ANY_SLOT) >>> 0, mask: (mask & ANY_SLOT) >>> 0 };
  const selects = [source.tag, source.vr, source.creator && `creator ${source.creator}`].filter(Boolean).join(', ');
  return {
    source,
    label: `rule ${index + 1} (${selects}: ${source.action})`,
    selector: { ...selector, target },
    holds: source.when && compileCondition(source.when),
    regex: source.pattern === undefined ? undefined : new SafeRegex(source.pattern),
    call:
      source.function !== undefined && Object.hasOwn(functions, source.function)
        ? functions[source.function]
        : undefined,
  };
}
