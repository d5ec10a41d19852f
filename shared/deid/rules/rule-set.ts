import { groupOf, isGroupLength, isPrivate, isPrivateCreator } from '../../dicom/dictionary.ts';
import type { Element } from '../../dicom/element.ts';
import { LOCALISED_VRS, type Vr } from '../../dicom/vr.ts';
import type { Decision, Site } from '../profile/decision.ts';
import type { Options } from '../profile/option-action.ts';
import { decideRetained } from '../private-attributes.ts';
import { compileCondition, type Predicate } from './condition.ts';
import { ENCODING_TAGS } from './encoding-tags.ts';
import type { Rule, RuleFunction, RuleFunctions } from './rule.ts';
import { SafeRegex } from './safe-regex.ts';
import { matchesPath, matchesTag, parseSelector, type Selector } from './selector.ts';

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
const SEQUENCE_ACTIONS = new Set(['keep', 'remove', 'empty', 'dummy', 'clean', 'map-uid', 'shift-date']);

function compile(source: Rule, index: number, functions: RuleFunctions): CompiledRule {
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

function selects({ source, selector, holds }: CompiledRule, { tag, vr }: Element, { owner, path }: Site): boolean {
  if (!matchesTag(selector.target, tag) || !matchesPath(selector, path)) return false;
  if (source.vr !== undefined && source.vr !== vr && !(vr === 'UN' && source.tag !== undefined)) return false;
  if (source.creator !== undefined) {
    if (!isPrivate(tag) || (source.creator !== '*' && owner.privateCreator(tag) !== source.creator)) return false;
  }
  return holds?.(owner) ?? true;
}

/** A value that the rule is meant for, but that defeats it, must not come back because the profile would keep it. */
function fallbackOf({ source: { action }, label }: CompiledRule, vr: Vr, profile: Decision): Decision {
  const isMeant =
    action === 'clean'
      ? LOCALISED_VRS.has(vr) || vr === 'CS' || vr === 'AE'
      : action === 'shift-date' && (vr === 'DA' || vr === 'DT');
  const isKept = profile.action === 'screen' || profile.action === 'keep';
  return isMeant && isKept ? (profile.fallback ?? { action: 'dummy', reason: label }) : profile;
}

/** A site's rules, which overrule the profile. */
export class RuleSet {
  readonly rules: readonly CompiledRule[];
  readonly #options: Options;
  /** Rules that need the sequences on their path to stay. */
  readonly #reachingIn: readonly CompiledRule[];

  constructor(rules: readonly Rule[], functions: RuleFunctions, options: Options) {
    this.rules = rules.map((rule, index) => compile(rule, index, functions));
    this.#options = options;
    this.#reachingIn = this.rules.filter(
      ({ selector, source }) => selector.parents.length > 0 && source.action !== 'remove',
    );
  }

  decide(element: Element, site: Site, profile: Decision): Decision {
    const { tag } = element;
    const isOffLimits = isGroupLength(tag) || groupOf(tag) === 2 || (site.path.length === 0 && ENCODING_TAGS.has(tag));
    if (isOffLimits) return profile;
    const rule = this.rules.findLast((candidate) => selects(candidate, element, site));
    // A creator follows its block.
    if (rule && !(isPrivateCreator(tag) && !['keep', 'set'].includes(rule.source.action)))
      return this.#apply(rule, element, profile);
    if (!element.items || (profile.action !== 'remove' && profile.action !== 'empty')) return profile;
    const path = [...site.path, tag];
    const reaching = this.#reachingIn.findLast(({ selector }) =>
      selector.parents.some((_, depth) => matchesPath(selector, path, depth + 1)),
    );
    return reaching
      ? { action: 'screen', reason: `holds what ${reaching.label} selects`, below: 'removed', fallback: profile }
      : profile;
  }

  #apply(rule: CompiledRule, element: Element, profile: Decision): Decision {
    const { action } = rule.source;
    const reason = rule.label;
    const vr = element.vr === 'UN' ? (rule.source.vr ?? profile.vr ?? 'UN') : element.vr;
    const fallback = fallbackOf(rule, vr, profile);
    const decision = { action, reason, rule, fallback, vr };
    if (vr === 'SQ') {
      if (!SEQUENCE_ACTIONS.has(action)) return profile;
      return { ...decision, below: action === 'dummy' ? 'identifying' : action === 'clean' ? 'cleaned' : 'ordinary' };
    }
    if (!isPrivate(element.tag)) return decision;
    if (action === 'clean') return { ...decideRetained(element.tag, vr, this.#options, reason), rule, fallback };
    // A real date beside the modified ones would give their offset away.
    const mustShift = action === 'keep' && (vr === 'DA' || vr === 'DT') && this.#options.has('retain-modified-dates');
    return mustShift ? { ...decision, action: 'shift-date' } : decision;
  }
}
