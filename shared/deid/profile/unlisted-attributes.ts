import { type DictionaryEntry, groupOf, lookUp, Tag } from '../../dicom/dictionary.ts';
import { BINARY_VRS, STRING_VRS, type Vr } from '../../dicom/vr.ts';
import type { Action, Decision, Scope } from './decision.ts';
import { isDistinguishingId } from './distinguishing-ids.ts';
import { decideOption, type Options, optionForVr } from './option-action.ts';

/** Text that devices and the standard fill in, and that the object may need to be read. */
const TECHNICAL_TEXT = new Set([
  Tag.CodingSchemeExternalID,
  Tag.CodingSchemeName,
  Tag.CodingSchemeURL,
  Tag.ConceptualVolumeCombinationExpression,
  Tag.DetectorDescription,
  Tag.DetectorMode,
  Tag.EXIFVersion,
  Tag.ExposureControlModeDescription,
  Tag.FractionPattern,
  Tag.GridAbsorbingMaterial,
  Tag.GridSpacingMaterial,
  Tag.ImageDisplayFormat,
  Tag.IntendedStartDayOfWeek,
  Tag.MetaboliteMapDescription,
  Tag.OpticalPathDescription,
]);

/** Identifying, although neither the table nor the VR says so. */
const IDENTIFYING = new Set([
  Tag.PatientBirthDateInAlternativeCalendar,
  Tag.PatientDeathDateInAlternativeCalendar,
  Tag.PatientAlternativeCalendar,
  Tag.EncryptedAttributesSequence,
  Tag.PixelData,
]);

/** Commands, file meta and directory records, which have no place in a data set and hold addresses and paths. */
const LAST_FOREIGN_GROUP = 0x0004;
const NAMES_A_KIND = /Class|TransferSyntax|^(CodingScheme|Context|MappingResource)UID$/;
const DATE_VRS: readonly Vr[] = ['DA', 'DT', 'TM'];
const FREE_TEXT_VRS: readonly Vr[] = ['LT', 'ST', 'UT', 'UR'];

const beyond = (action: Action, what: string): Decision => ({ action, reason: `not in Table E.1-1: ${what}` });

/** Table E.1-1 lists known attributes only. The rest are judged by what their VR can hold. */
function decideByVr(tag: number, vr: Vr, scope: Scope): Decision {
  if (groupOf(tag) <= LAST_FOREIGN_GROUP) return beyond('remove', 'not part of an instance');
  if (IDENTIFYING.has(tag)) return beyond('remove', 'identifying');
  const entry = lookUp(tag);
  // Either VR counts, so a wrong one in the file hides nothing.
  const is = (...vrs: readonly Vr[]) => vrs.includes(vr) || (entry !== undefined && vrs.includes(entry.vrs[0]));
  if (vr === 'SQ' && tag === Tag.IssuerOfPatientIDQualifiersSequence) {
    return { ...beyond('screen', 'names the issuer'), below: 'identifying' };
  }
  if (vr === 'SQ') return beyond('screen', 'a sequence');
  if (BINARY_VRS.has(vr) && !isBinaryOrNumeric(entry)) return beyond('remove', 'unknown binary data');
  if (is('SQ')) return beyond('remove', 'a sequence that cannot be read');
  if (is('PN', 'AE')) return beyond('dummy', 'a name');
  if (is(...DATE_VRS)) return beyond('dummy', 'a date or time');
  if (is('UI'))
    return NAMES_A_KIND.test(entry?.keyword ?? '') ? beyond('screen', 'a class') : beyond('map-uid', 'a UID');
  if (is('AS')) return beyond('dummy', 'an age');
  if (!entry && STRING_VRS.has(vr) && !is('CS', 'DS', 'IS')) return beyond('remove', 'unknown text');
  if (scope === 'identifying' && is('LO', 'SH', 'UC', 'UR')) return beyond('dummy', 'names a person or place');
  const isTechnical =
    tag === Tag.URNCodeValue || (scope !== 'replaced' && scope !== 'identifying' && TECHNICAL_TEXT.has(tag));
  if (is(...FREE_TEXT_VRS) && !isTechnical)
    return isDistinguishingId(tag) && scope !== 'identifying'
      ? beyond('hash', 'an identifier')
      : beyond('dummy', 'free text');
  return beyond('screen', 'kept');
}

const isBinaryOrNumeric = (entry: DictionaryEntry | undefined) =>
  entry !== undefined && entry.vrs[0] !== 'SQ' && !STRING_VRS.has(entry.vrs[0]);

/** Free text that is an identifier or an address rather than a description. */
const NOT_DESCRIPTIVE = /(ID|Identifier|Identification|UR[IL]|Locator\w*|Organization|TextValue|Container)$/;

/** As `decideByVr`, and then as the options would treat a listed attribute of the same kind. */
export function decideUnlisted(tag: number, vr: Vr, scope: Scope, options: Options): Decision {
  const basic = decideByVr(tag, vr, scope);
  if (basic.action === 'screen' || basic.action === 'remove' || basic.action === 'hash') return basic;
  const entry = lookUp(tag);
  const kind = entry?.vrs[0] ?? vr;
  const isDescription = ['LT', 'ST', 'UT'].includes(kind) && !NOT_DESCRIPTIVE.test(entry?.keyword ?? '');
  const cleans = isDescription && scope !== 'identifying' && options.has('clean-descriptors');
  const chosen = cleans ? ({ option: 'clean-descriptors', letter: 'C' } as const) : optionForVr(kind, options);
  return chosen ? decideOption(tag, vr, chosen, basic) : basic;
}
