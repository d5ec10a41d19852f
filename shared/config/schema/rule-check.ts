import { type Condition, ENCODING_TAGS, type Rule, type RuleAction } from '../../deid/rules/rule.ts';
import { SafeRegex } from '../../deid/rules/safe-regex.ts';
import { isExact, parseSelector, type Selector, SelectorError } from '../../deid/rules/selector.ts';
import { describeTag, groupOf, isPrivate, lookUp, Tag } from '../../dicom/dictionary.ts';
import { splitValues, valueProblem } from '../../dicom/value-check.ts';
import { STRING_VRS, type Vr } from '../../dicom/vr.ts';
import { suggest } from '../../errors/suggest.ts';

export type ReportProblem = (path: readonly string[], message: string) => void;

const FIELDS_OF_ACTIONS: readonly [keyof Rule, RuleAction, 'needed' | 'optional'][] = [
  ['value', 'set', 'needed'],
  ['create', 'set', 'optional'],
  ['days', 'shift-date', 'optional'],
  ['pattern', 'regex', 'needed'],
  ['replace', 'regex', 'optional'],
  ['function', 'call', 'needed'],
];

const SUITABLE_VRS: Partial<Record<RuleAction, readonly Vr[]>> = {
  hash: ['AE', 'CS', 'LO', 'LT', 'PN', 'SH', 'ST', 'UC', 'UI', 'UT'],
  'map-uid': ['UI', 'SQ', 'LO', 'LT', 'ST', 'UC', 'UT'],
  'shift-date': ['DA', 'DT', 'SQ'],
  clean: ['AE', 'CS', 'LO', 'LT', 'PN', 'SH', 'SQ', 'ST', 'UC', 'UT'],
  regex: [...STRING_VRS],
};

function selectorOf(text: string, path: readonly string[], report: ReportProblem): Selector | undefined {
  try {
    return parseSelector(text);
  } catch (error) {
    if (!(error instanceof SelectorError)) throw error;
    report(path, error.message + suggest(error.step, Object.keys(Tag)));
    return undefined;
  }
}

function regexOf(pattern: string, path: readonly string[], report: ReportProblem): SafeRegex | undefined {
  try {
    return new SafeRegex(pattern);
  } catch (error) {
    report(path, `${(error as Error).message}. The syntax is RE2's, which has no look-ahead and no back-references.`);
    return undefined;
  }
}

export function checkCondition(condition: Condition, report: ReportProblem): void {
  if (Object.keys(condition).length === 0) report([], 'a condition needs at least one attribute.');
  for (const [attribute, test] of Object.entries(condition)) {
    const selector = selectorOf(attribute, [attribute], report);
    if (selector && ![...selector.parents, selector.target].every(isExact))
      report([attribute], 'a condition cannot use a masked tag.');
    const matches = typeof test === 'object' && 'matches' in test ? test.matches : undefined;
    if (matches !== undefined) regexOf(matches, [attribute, 'matches'], report);
  }
}

/** Everything about a rule that its shape alone does not show. */
export function checkRule(rule: Rule, report: ReportProblem): void {
  if (!(rule.tag ?? rule.vr ?? rule.creator)) report([], 'a rule needs a tag, a vr or a creator to select by.');
  for (const [field, action, need] of FIELDS_OF_ACTIONS) {
    if (rule[field] !== undefined && rule.action !== action) report([field], `only the action ${action} takes this.`);
    if (rule[field] === undefined && rule.action === action && need === 'needed')
      report(['action'], `${action} needs "${field}".`);
  }
  if (rule.when) checkCondition(rule.when, (path, message) => report(['when', ...path], message));
  const regex = rule.pattern === undefined ? undefined : regexOf(rule.pattern, ['pattern'], report);
  const missing = regex?.missingGroup(rule.replace ?? '');
  if (missing) report(['replace'], `the pattern has no group for ${missing}.`);

  const selector = rule.tag === undefined ? undefined : selectorOf(rule.tag, ['tag'], report);
  for (const { tag } of selector?.parents.filter(isExact) ?? []) {
    if ((lookUp(tag)?.vrs[0] ?? 'SQ') !== 'SQ') report(['tag'], `${describeTag(tag)} is not a sequence.`);
  }
  const tag = selector && isExact(selector.target) ? selector.target.tag : undefined;
  if (tag !== undefined) checkTarget(rule, tag, report);
  checkVr(rule, (tag === undefined ? undefined : lookUp(tag)?.vrs) ?? (rule.vr && [rule.vr]), tag, report);
}

function checkTarget(rule: Rule, tag: number, report: ReportProblem): void {
  const isTopLevel = !/[^/][/.]/.test(rule.tag ?? '');
  if (rule.action !== 'keep' && isTopLevel && (ENCODING_TAGS.has(tag) || groupOf(tag) === 2)) {
    report(['tag'], `${describeTag(tag)} says how the object is encoded, so no rule can change it.`);
  }
  if (rule.creator && !isPrivate(tag)) report(['creator'], `${describeTag(tag)} is not private, so it has no creator.`);
  if (rule.vr && lookUp(tag)?.vrs.includes(rule.vr) === false)
    report(['vr'], `${describeTag(tag)} has VR ${lookUp(tag)?.vrs.join(' or ')}.`);
  if (rule.action === 'set' && rule.create !== false && !lookUp(tag) && !rule.vr) {
    report(['tag'], `${describeTag(tag)} is not in the dictionary: give its "vr", or "create: false".`);
  }
}

function checkVr(rule: Rule, vrs: readonly Vr[] | undefined, tag: number | undefined, report: ReportProblem): void {
  const [vr] = vrs ?? [];
  if (!vr) return;
  if (SUITABLE_VRS[rule.action]?.includes(vr) === false)
    report(['action'], `${rule.action} cannot be applied to VR ${vr}.`);
  if (rule.action !== 'set' || rule.value === undefined) return;
  const values = splitValues(vr, rule.value);
  const problems = vrs?.map((choice) => valueProblem(choice, values)) ?? [];
  if (problems.every(Boolean)) report(['value'], `${problems[0]}.`);
  else if (tag !== undefined && values.length > 1 && lookUp(tag)?.multiplicity === '1') {
    report(['value'], `${describeTag(tag)} holds one value only.`);
  }
}
