import type { Element } from '../../dicom/dataset.ts';
import { groupOf, isGroupLength, isPrivate, isPrivateCreator } from '../../dicom/dictionary.ts';
import { LOCALISED_VRS, type Vr } from '../../dicom/vr.ts';
import type { Decision, ElementLocation } from '../profile/decision.ts';
import type { Options } from '../profile/option-action.ts';
import { decideRetained } from '../profile/private-attributes.ts';
import { type CompiledRule, compileRule } from './compiled-rule.ts';
import { ENCODING_TAGS, type Rule, type RuleFunctions } from './rule.ts';
import { matchesPath, matchesTag } from './selector.ts';

const SEQUENCE_ACTIONS = new Set(['keep', 'remove', 'empty', 'dummy', 'clean', 'map-uid', 'shift-date']);

function selects(
  { source, selector, holds }: CompiledRule,
  { tag, vr }: Element,
  { owner, path }: ElementLocation,
): boolean {
  if (!matchesTag(selector.target, tag) || !matchesPath(selector, path)) return false;
  if (source.vr !== undefined && source.vr !== vr && !(vr === 'UN' && source.tag !== undefined)) return false;
  if (source.creator !== undefined) {
    if (!isPrivate(tag) || (source.creator !== '*' && owner.privateCreator(tag) !== source.creator)) return false;
  }
  return holds?.(owner) ?? true;
}

/**
 * What is done where a rule cannot be applied to a value, such as an unreadable date. The value must not then be
 * released unchanged merely because the profile would keep it.
 */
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
  /** Rules that select something inside a sequence, which must therefore be kept. */
  readonly #reachingIn: readonly CompiledRule[];

  constructor(rules: readonly Rule[], functions: RuleFunctions, options: Options) {
    this.rules = rules.map((rule, index) => compileRule(rule, index, functions));
    this.#options = options;
    this.#reachingIn = this.rules.filter(
      ({ selector, source }) => selector.parents.length > 0 && source.action !== 'remove',
    );
  }

  decide(element: Element, location: ElementLocation, profile: Decision): Decision {
    const { tag } = element;
    const isOffLimits =
      isGroupLength(tag) || groupOf(tag) === 2 || (location.path.length === 0 && ENCODING_TAGS.has(tag));
    if (isOffLimits) return profile;
    const rule = this.rules.findLast((candidate) => selects(candidate, element, location));
    // A private creator is kept or removed with its block.
    if (rule && !(isPrivateCreator(tag) && !['keep', 'set'].includes(rule.source.action)))
      return this.#apply(rule, element, profile);
    if (!element.items || (profile.action !== 'remove' && profile.action !== 'empty')) return profile;
    const path = [...location.path, tag];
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
