import * as z from 'zod';
import { RULE_ACTIONS } from '../../deid/rules/rule.ts';
import { VRS } from '../../dicom/vr.ts';
import { checkCondition, checkRule, type ReportProblem } from './rule-check.ts';
import { choice, dayCount, numeral, text } from './schema-parts.ts';

const texts = z.union([text, z.array(text)], 'must be text, or a list of texts');

const reportTo =
  (context: z.RefinementCtx): ReportProblem =>
  (path, message) =>
    context.addIssue({ code: 'custom', path: [...path], message });

const comparison = z
  .strictObject({
    not: texts.optional().describe('No value equals this, or any of these.'),
    matches: text.optional().describe('A value matches this regular expression.'),
    exists: z.boolean().optional().describe('The attribute has a value, or has none.'),
    above: numeral(z.number()).optional().describe('A value is a number above this.'),
    below: numeral(z.number()).optional().describe('A value is a number below this.'),
  })
  .refine((tests) => Object.keys(tests).length > 0, 'must hold a test');

const tests = z
  .record(
    z.string(),
    z.union(
      [texts, comparison],
      'must be a value, a list of values, or tests among not, matches, exists, above and below',
    ),
  )
  .describe('Tests by keyword or tag, all of which must hold in the source.');

export const conditionSchema = tests.superRefine((condition, context) => checkCondition(condition, reportTo(context)));

export const ruleSchema = z
  .strictObject({
    tag: text
      .optional()
      .describe('A keyword, a tag such as (0010,0010) or (60xx,3000), or a path such as Sequence/Keyword.'),
    vr: choice(VRS)
      .optional()
      .describe('Selects by VR. For set, also the VR of an attribute that the dictionary lacks.'),
    creator: text.optional().describe('A private creator, or * for all private attributes.'),
    when: tests.optional(),
    action: choice(RULE_ACTIONS).describe('What is done to the selected attributes.'),
    value: texts.optional().describe('For set: the new value or values.'),
    create: z.boolean().optional().describe('For set: false leaves a missing attribute missing.'),
    days: dayCount.optional().describe("For shift-date: in place of the patient's offset."),
    pattern: text.optional().describe('For regex, in RE2 syntax.'),
    replace: text
      .optional()
      .describe("For regex: replaces every match; $1 is a group. Without it, the first match's groups are kept."),
    function: text.optional().describe('For call: the name of a function given to the library.'),
  })
  .superRefine((rule, context) => checkRule(rule, reportTo(context)));

export const filterSchema = z
  .strictObject({
    include: conditionSchema.optional().describe('If there are any of these, an instance must meet one.'),
    exclude: conditionSchema.optional().describe('An instance that meets this is skipped.'),
  })
  .refine((filter) => Object.keys(filter).length === 1, 'a filter has either include or exclude.');
