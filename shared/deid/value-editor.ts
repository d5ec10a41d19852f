import { DEFAULT_CHARACTER_SET, isPlainAscii } from '../dicom/character-sets/character-set.ts';
import { Element } from '../dicom/dataset.ts';
import { describeTag, Tag } from '../dicom/dictionary.ts';
import { splitValues, valueProblem } from '../dicom/value-check.ts';
import { decodeStrings, encodeValues } from '../dicom/values.ts';
import { BINARY_VRS, STRING_VRS, type Vr } from '../dicom/vr.ts';
import { throwIfMachineFault } from '../errors/machine-fault.ts';
import { capAge, shiftDate } from './dates/shift-date.ts';
import type { EditContext } from './edit-context.ts';
import { IdentityInDataError, RuleError } from './errors.ts';
import type { Decision, ElementLocation } from './profile/decision.ts';
import { isDistinguishingId } from './profile/distinguishing-ids.ts';
import { dummyFor } from './profile/dummies.ts';
import { ageCapOf } from './profile/structured-content.ts';
import { NOT_PLAIN } from './screening/folding.ts';
import { hasOtherIdentifiers, screenKeptValue } from './screening/kept-value.ts';

/** A new element, new values for it, its removal, or the decision's fallback. */
export type ElementEdit = Element | string[] | 'remove' | 'fallback';

const HASHABLE_VRS = new Set<Vr>(['AE', 'CS', 'LO', 'LT', 'PN', 'SH', 'ST', 'UC', 'UT']);
const UID_HOLDING_VRS = new Set<Vr>(['UI', 'LO', 'LT', 'ST', 'UC', 'UT']);
const UUID_BYTES = 16;

export const identityIn = (tag: number) =>
  new IdentityInDataError(`${describeTag(tag)} holds the patient's name, ID or a source UID`);

/** All or nothing: one value that cannot be converted sends the attribute to its fallback. */
function mapAll(values: readonly string[], convert: (value: string) => string | undefined): ElementEdit {
  const converted = values.map(convert);
  return converted.every((value) => value !== undefined) ? converted : 'fallback';
}

/** Carries out a decision on an element that is not a sequence. */
export function editElement(
  decision: Decision,
  element: Element,
  location: ElementLocation,
  context: EditContext,
): ElementEdit {
  const { action, rule } = decision;
  const { tag, vr } = element;
  if (action === 'remove') return 'remove';
  if (action === 'empty') return new Element(tag, vr);
  if (action === 'pseudonym') return [tag === Tag.PatientName ? `${context.patient}^` : context.patient];
  if (action === 'set' || action === 'call' || action === 'regex') return byRule(decision, element, location);
  if (element.isEmpty || action === 'keep') return element;
  if (action === 'screen') return screened(decision, element, location, context);
  if (action === 'dummy') return dummyFor(element);
  if (action === 'conform') return conformed(decision, element, location, context);
  if (action === 'cap-age' && !decision.fallback)
    return tag === Tag.RationalNumeratorValue ? dummyFor(element) : [String(ageCapOf(location))];
  if (action === 'hash' && vr === 'OB' && !rule) return binaryToken(element, context);
  if (!STRING_VRS.has(vr)) return 'fallback';

  const values = decodeStrings(element, location.owner);
  const { pseudonymizer } = context;
  if (action === 'cap-age') return mapAll(values, capAge);
  if (action === 'clean') return cleaned(values, element, location, context);
  if (action === 'shift-date') {
    const days = rule?.source.days ?? context.dateOffset();
    const mayBeDate = !rule || vr === 'DA' || vr === 'DT';
    return mayBeDate ? mapAll(values, (value) => shiftDate(value, days)) : 'fallback';
  }
  if (action === 'hash' && vr !== 'UI') {
    // A UT keeps leading spaces that the same identifier loses as an LO.
    return HASHABLE_VRS.has(vr) ? tokensOf(rule ? values : values.map((value) => value.trim()), context) : 'fallback';
  }
  if (!UID_HOLDING_VRS.has(vr)) return 'fallback';
  const isStudy = (uid: string) =>
    tag === Tag.StudyInstanceUID ||
    (tag === Tag.ReferencedSOPInstanceUID && uid === location.root.text(Tag.StudyInstanceUID));
  return values.map((uid) => pseudonymizer.uid(uid, isStudy(uid)));
}

const tokensOf = (values: readonly string[], { pseudonymizer }: EditContext) =>
  values.map((value) => value && pseudonymizer.token(value));

/** For the UUIDs that name a real-time flow and its source. */
function binaryToken(element: Element, { pseudonymizer }: EditContext): ElementEdit {
  if (element.bulk || element.length > UUID_BYTES) return 'fallback';
  const token = pseudonymizer.derive('token', element.bytes.toString('hex'));
  return new Element(element.tag, element.vr, token.subarray(0, element.length));
}

function conformed(
  { form }: Decision,
  element: Element,
  { owner }: ElementLocation,
  { screen }: EditContext,
): ElementEdit {
  const result = form?.conform(element, owner);
  if (!form || !result || result.bulk) return result ?? 'fallback';
  if (!STRING_VRS.has(result.vr) && !form.isPacked) return screen.valueReveals(result) ? 'fallback' : result;
  const reveals = (vr: Vr, text: string | undefined) =>
    text !== undefined && screen.reveals(new Element(result.tag, vr, Buffer.from(text, 'latin1')), owner);
  const text = result.latin1;
  // As DS, an ID counts only where it is a whole value: 000001 is also the end of many a decimal.
  return reveals('LO', form.freeText?.(text)) || reveals('DS', form.freeNumbers?.(text)) ? 'fallback' : result;
}

function screened(decision: Decision, element: Element, location: ElementLocation, context: EditContext): ElementEdit {
  if (STRING_VRS.has(element.vr)) {
    const edited = screenKeptValue(decision, element, location, context);
    // What is left of two identifiers may be the same.
    const needsToken = edited && HASHABLE_VRS.has(element.vr) && isDistinguishingId(element.tag);
    return needsToken ? tokensOf(decodeStrings(element, location.owner), context) : (edited ?? element);
  }
  // Numbers too: a wrong length or VR can make one swallow a name.
  if (element.bulk || !context.screen.valueReveals(element)) return element;
  if (decision.fallback) return 'fallback';
  throw identityIn(element.tag);
}

function cleaned(
  values: readonly string[],
  element: Element,
  { owner }: ElementLocation,
  context: EditContext,
): ElementEdit {
  if (!HASHABLE_VRS.has(element.vr)) return 'fallback';
  const { screen } = context;
  const results = values.map((value) => context.textCleaner().clean(value));
  // Text that is not in the declared character set was cleaned as gibberish, so its bytes are screened again.
  const stillShows = (result: Element) =>
    screen.reveals(result, owner) ||
    (NOT_PLAIN.test(result.latin1) && hasOtherIdentifiers(result, owner, 'device', context));
  if (results.every((result, index) => result === values[index])) return stillShows(element) ? 'fallback' : element;
  const text = results.join('\\');
  const bytes = isPlainAscii(text) ? Buffer.from(text) : owner.characterSet.encode(text);
  const reveals = bytes
    ? stillShows(new Element(element.tag, element.vr, bytes))
    : screen.textReveals(text, element, owner);
  return reveals || !results.some(Boolean) ? 'fallback' : results;
}

function byRule({ rule, action }: Decision, element: Element, { owner, root }: ElementLocation): ElementEdit {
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
