import { isPlainAscii } from '../../dicom/character-sets/character-set.ts';
import { type Dataset, Element } from '../../dicom/dataset.ts';
import { groupOf, Tag } from '../../dicom/dictionary.ts';
import { decodeStrings } from '../../dicom/values.ts';
import { LOCALISED_VRS } from '../../dicom/vr.ts';
import type { EditContext } from '../edit-context.ts';
import type { Decision, ElementLocation } from '../profile/decision.ts';
import { dummyText } from '../profile/dummies.ts';
import { isPublicCode, isTyped } from '../text/attribute-kinds.ts';
import type { KeptKind } from '../text/kept-text-screen.ts';
import { wordsOf } from '../text/passage.ts';
import { fold, NOT_PLAIN, readingsOf } from './folding.ts';

const { CodeValue, LongCodeValue, CodingSchemeDesignator, CodeMeaning, SpecificCharacterSet } = Tag;
const IMAGE_PIXEL_GROUP = 0x0028;
const SHORTEST_IDENTIFIER = 3;
/** Matches text with more than the initials and dots that removing a name can leave behind. */
const SAYS_SOMETHING = /\d|[^\s!-@[-`{-~]{2}/;
/** Devices number series by the date or their serial number. Round numbers are durations and counts. */
const LONG_INTEGER = /^ *\d{6,12}(?<!000) *$/;
/** No attribute that the profile keeps needs more text, and searching takes memory for each word. */
const LONGEST_TEXT = 65536;
const TEXT_VRS = new Set([...LOCALISED_VRS, 'AE', 'CS', 'UR']);

const isCodeValue = (tag: number) => tag === CodeValue || tag === LongCodeValue;

/** Whether a number, time or UID has a word in it, or may be a date or an ID. */
function holdsText(element: Element): boolean {
  const { buffer, start, length, vr } = element;
  if (vr === 'IS' && length >= 6 && LONG_INTEGER.test(element.latin1)) return true;
  let letters = 0;
  for (let at = start; at < start + length && letters < SHORTEST_IDENTIFIER; at++) {
    const byte = buffer[at] as number;
    letters = byte >= 0x41 && byte !== 0x5c ? letters + 1 : 0;
  }
  return letters === SHORTEST_IDENTIFIER;
}

/** How to search a kept value for identifiers other than the patient's; undefined where it cannot hold any. */
function kindOf(element: Element, owner: Dataset, isRetained: boolean): KeptKind | undefined {
  const { tag, vr } = element;
  if (element.length < SHORTEST_IDENTIFIER) return undefined;
  // A long list of numbers or UIDs.
  if (element.length > LONGEST_TEXT) return undefined;
  if (vr === 'CS') {
    if (groupOf(tag) === IMAGE_PIXEL_GROUP || tag === SpecificCharacterSet) return undefined;
    return isTyped(tag) ? 'label' : 'standard';
  }
  if (!LOCALISED_VRS.has(vr)) return vr === 'UR' || vr === 'AE' || holdsText(element) ? 'device' : undefined;
  if (tag === CodeMeaning) return isPublicCode(owner) ? 'meaning' : 'label';
  if (isCodeValue(tag)) return isPublicCode(owner) && /^\S*\d\S*\s*$/.test(element.latin1) ? undefined : 'code';
  if (tag === CodingSchemeDesignator && isPublicCode(owner)) return undefined;
  // A practice that an option retains may well be called after its doctor.
  return isTyped(tag) && !isRetained ? 'label' : 'device';
}

/** Whether text holds identifiers other than the patient's, in any plausible character set. */
export function hasOtherIdentifiers(element: Element, owner: Dataset, kind: KeptKind, context: EditContext): boolean {
  const raw = element.latin1;
  const screen = context.keptText();
  if (!NOT_PLAIN.test(raw)) return screen.find(raw, kind) !== null;
  return readingsOf(element.bytes, owner.characterSet, false).some((text) => screen.find(text, kind));
}

/** Viewers write a label into both parts of a local code, so a name that its meaning loses goes from its value too. */
function repeatsCleanedWord(element: Element, { owner, scope }: ElementLocation, context: EditContext): boolean {
  if (scope === 'ordinary' || !isCodeValue(element.tag) || isPublicCode(owner)) return false;
  const meaning = owner.text(CodeMeaning);
  const inMeaning = new Set(wordsOf(fold(meaning)));
  const shared = wordsOf(fold(owner.text(element.tag))).filter(
    (word) => word.length >= SHORTEST_IDENTIFIER && inMeaning.has(word),
  );
  if (shared.length === 0) return false;
  const kept = new Set(wordsOf(fold(context.textCleaner().clean(meaning))));
  return shared.some((word) => !kept.has(word));
}

/**
 * New values for a text attribute that the profile keeps, if it holds an identifier. Text loses the identifier. A
 * code's value becomes a token, so that codes stay distinct, and any other value a dummy.
 */
export function screenKeptValue(
  { fallback }: Decision,
  element: Element,
  location: ElementLocation,
  context: EditContext,
): string[] | undefined {
  const { owner } = location;
  const { screen, pseudonymizer } = context;
  if (element.length > LONGEST_TEXT && TEXT_VRS.has(element.vr)) return [dummyText(element.vr)];
  const kind = kindOf(element, owner, fallback !== undefined);
  const shows = (text: Element) =>
    screen.reveals(text, owner) || (!!kind && hasOtherIdentifiers(text, owner, kind, context));
  if (!shows(element) && !repeatsCleanedWord(element, location, context)) return undefined;

  const { tag, vr } = element;
  const isCode = LOCALISED_VRS.has(vr) && (isCodeValue(tag) || tag === CodingSchemeDesignator);
  const canBeCut = !isCode && vr !== 'PN' && (LOCALISED_VRS.has(vr) || kind === 'label');
  const replacement = (value: string) => {
    if (!isCode) return vr === 'UI' ? pseudonymizer.uid(value) : dummyText(vr);
    // A local scheme's designator starts with 99, PS3.3 8.2.
    return tag === CodingSchemeDesignator ? `99${pseudonymizer.token(value).slice(2)}` : pseudonymizer.token(value);
  };
  // As bytes again, since text that is not in the declared character set was read as gibberish.
  const isClear = (text: string) => {
    const bytes = isPlainAscii(text) ? Buffer.from(text) : owner.characterSet.encode(text);
    return bytes !== undefined && !text.includes('\ufffd') && !shows(new Element(tag, vr, bytes));
  };
  const withoutIdentifiers = (value: string) => {
    const finding = kind && context.keptText().find(value, kind);
    const rest = finding?.rest ?? value;
    return finding?.namesPerson || screen.textReveals(value, element, owner)
      ? context.textCleaner().clean(value)
      : rest;
  };
  const values = decodeStrings(element, owner);
  const results = values.map((value) => {
    if (isClear(value)) return value;
    const rest = canBeCut && !value.includes('\0') ? withoutIdentifiers(value) : '';
    return SAYS_SOMETHING.test(rest) && isClear(rest) ? rest : replacement(value);
  });
  // If no single value shows it, it spans several.
  return results.every((result, index) => result === values[index]) ? values.map(replacement) : results;
}
