import { DEFAULT_CHARACTER_SET, isPlainAscii } from '../dicom/character-sets/character-set.ts';
import { describeTag, Tag } from '../dicom/dictionary.ts';
import { Element } from '../dicom/element.ts';
import { throwIfMachineFault } from '../errors/machine-fault.ts';
import { splitValues, valueProblem } from '../dicom/value-check.ts';
import { decodeStrings, encodeValues } from '../dicom/values.ts';
import { BINARY_VRS, STRING_VRS, type Vr } from '../dicom/vr.ts';
import { rebuildCsa } from './vendors/siemens/rebuild-csa.ts';
import { capAge, shiftDate } from './dates/shift-date.ts';
import type { Decision, Site } from './profile/decision.ts';
import { dummyFor } from './profile/dummies.ts';
import type { EditContext } from './edit-context.ts';
import { IdentityInDataError, RuleError } from './errors.ts';
import { NOT_PLAIN } from './screening/folding.ts';
import { screenKeptValue, showsOthers } from './screening/kept-value.ts';
import { ageCapOf } from './profile/structured-content.ts';

/** A new element, new values for it, its removal, or the decision's fallback. */
export type Edit = Element | string[] | 'remove' | 'fallback';

const HASHABLE_VRS = new Set<Vr>(['AE', 'CS', 'LO', 'LT', 'PN', 'SH', 'ST', 'UC', 'UT']);
const UID_HOLDING_VRS = new Set<Vr>(['UI', 'LO', 'LT', 'ST', 'UC', 'UT']);

export const identityIn = (tag: number) =>
  new IdentityInDataError(`${describeTag(tag)} holds the patient's name, ID or a source UID`);

/** All or nothing: one value that cannot be converted sends the attribute to its fallback. */
function mapAll(values: readonly string[], convert: (value: string) => string | undefined): Edit {
  const converted = values.map(convert);
  return converted.every((value) => value !== undefined) ? converted : 'fallback';
}

/** Carries out a decision on an element that is not a sequence. */
export function edit(decision: Decision, element: Element, site: Site, context: EditContext): Edit {
  const { action, rule } = decision;
  const { tag, vr } = element;
  if (action === 'remove') return 'remove';
  if (action === 'empty') return new Element(tag, vr);
  if (action === 'pseudonym') return [tag === Tag.PatientName ? `${context.patient}^` : context.patient];
  if (action === 'set' || action === 'call' || action === 'regex') return byRule(decision, element, site);
  if (element.isEmpty || action === 'keep') return element;
  if (action === 'screen') return screened(decision, element, site, context);
  if (action === 'dummy') return dummyFor(element);
  if (action === 'rebuild-csa') {
    const rebuilt = element.bulk ? undefined : rebuildCsa(element.bytes);
    return rebuilt && !context.screen.bytesReveal(rebuilt) ? new Element(tag, 'OB', rebuilt) : 'fallback';
  }
  if (action === 'cap-age' && !decision.fallback)
    return tag === Tag.RationalNumeratorValue ? dummyFor(element) : [String(ageCapOf(site))];
  if (!STRING_VRS.has(vr)) return 'fallback';

  const values = decodeStrings(element, site.owner);
  const { pseudonymizer } = context;
  if (action === 'cap-age') return mapAll(values, capAge);
  if (action === 'clean') return cleaned(values, element, site, context);
  if (action === 'shift-date') {
    const days = rule?.source.days ?? context.dateOffset();
    const mayBeDate = !rule || vr === 'DA' || vr === 'DT';
    return mayBeDate ? mapAll(values, (value) => shiftDate(value, days)) : 'fallback';
  }
  if (action === 'hash' && vr !== 'UI') {
    return HASHABLE_VRS.has(vr) ? values.map((value) => value && pseudonymizer.token(value)) : 'fallback';
  }
  if (!UID_HOLDING_VRS.has(vr)) return 'fallback';
  const isStudy = (uid: string) =>
    tag === Tag.StudyInstanceUID ||
    (tag === Tag.ReferencedSOPInstanceUID && uid === site.root.text(Tag.StudyInstanceUID));
  return values.map((uid) => pseudonymizer.uid(uid, isStudy(uid)));
}

function screened(decision: Decision, element: Element, site: Site, context: EditContext): Edit {
  if (STRING_VRS.has(element.vr)) return screenKeptValue(decision, element, site, context) ?? element;
  // Numbers too: a wrong length or VR can make one swallow a name.
  if (element.bulk || !context.screen.valueReveals(element)) return element;
  if (decision.fallback) return 'fallback';
  throw identityIn(element.tag);
}

function cleaned(values: readonly string[], element: Element, { owner }: Site, context: EditContext): Edit {
  if (!HASHABLE_VRS.has(element.vr)) return 'fallback';
  const { screen } = context;
  const results = values.map((value) => context.textCleaner().clean(value));
  // Text that is not in the declared character set was cleaned as gibberish, so its bytes are screened again.
  const stillShows = (result: Element) =>
    screen.reveals(result, owner) || (NOT_PLAIN.test(result.latin1) && showsOthers(result, owner, 'device', context));
  if (results.every((result, index) => result === values[index])) return stillShows(element) ? 'fallback' : element;
  const text = results.join('\\');
  const bytes = isPlainAscii(text) ? Buffer.from(text) : owner.characterSet.encode(text);
  const reveals = bytes
    ? stillShows(new Element(element.tag, element.vr, bytes))
    : screen.textReveals(text, element, owner);
  return reveals || !results.some(Boolean) ? 'fallback' : results;
}

function byRule({ rule, action }: Decision, element: Element, { owner, root }: Site): Edit {
  const { tag, vr } = element;
  if (!rule || element.bulk || (action === 'regex' && !STRING_VRS.has(vr))) return 'fallback';
  const { source, regex, call, label } = rule;
  const values = decodeStrings(element, owner);
  let result = source.value;
  if (regex) {
    const { replace } = source;
    result = values.map((value) =>
      replace === undefined ? regex.groups(value).join(' ') : regex.replaceAll(value, replace),
    );
  } else if (call) {
    try {
      result = call(values, { tag, vr, owner, root });
    } catch (error) {
      throwIfMachineFault(error);
      throw new RuleError(`The function of ${label} threw an error on ${describeTag(tag)}`);
    }
    if (result === undefined) return 'remove';
  }
  if (![result].flat().every((value) => typeof value === 'string'))
    throw new RuleError(`${label} gave something other than text`);
  const next = splitValues(vr, result ?? []);
  if (next.length === values.length && next.every((value, index) => value === values[index])) return element;
  const problem = valueProblem(vr, next);
  if (!problem) return next;
  // A rule over many attributes cannot suit them all.
  if (action === 'set' || BINARY_VRS.has(vr)) return 'fallback';
  throw new RuleError(`${label} does not suit ${describeTag(tag)}: ${problem}`);
}

/** Undefined for text outside ASCII, which only its data set can encode. */
export function elementWith({ tag, vr }: Element, values: readonly string[]): Element | undefined {
  const bytes = values.every(isPlainAscii) ? encodeValues(vr, values, DEFAULT_CHARACTER_SET) : undefined;
  return bytes && new Element(tag, vr, bytes);
}
