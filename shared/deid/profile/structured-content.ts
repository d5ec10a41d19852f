import type { Dataset, Element } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { CONTENT_ROWS } from '../tables/structured-content.generated.ts';
import type { Decision, ElementLocation } from './decision.ts';
import { DISTINGUISHING_CONCEPTS, isNamedAsId, LINKING_CONCEPTS } from './distinguishing-ids.ts';
import { decideOption, type Options, optionAction } from './option-action.ts';
import type { ProfileOption } from './options.ts';

const COLUMNS: readonly ProfileOption[] = [
  'retain-uids',
  'retain-device-identity',
  'retain-institution-identity',
  'retain-patient-characteristics',
  'retain-full-dates',
  'retain-modified-dates',
  'clean-descriptors',
];

/** The attributes that hold a content item's value, with its value type. */
const VALUE_TYPES = new Map([
  [Tag.TextValue, 'TEXT'],
  [Tag.UID, 'UIDREF'],
  [Tag.Date, 'DATE'],
  [Tag.Time, 'TIME'],
  [Tag.DateTime, 'DATETIME'],
]);
const NUMBERS = new Set([Tag.NumericValue, Tag.FloatingPointValue, Tag.RationalNumeratorValue]);
/** The table removes some of these for the sake of their UIDs alone, which are replaced here. */
const REFERENCE_TYPES = new Set(['IMAGE', 'COMPOSITE', 'WAVEFORM', 'UIDREF']);
/** Subject UID and Device Subject UID stand for a person and a machine, and refer to no object. */
const SUBJECT_UIDS = new Set(['DCM 121028', 'DCM 121198']);
const SUBJECT_AGE = 'DCM 121033';
const OLDEST_AGE = 89;
const UNITS_PER_YEAR: Readonly<Record<string, number>> = { mo: 12, wk: 52.18, d: 365.25, h: 8766 };
const LINK: Decision = { action: 'hash', reason: 'an identifier that must match an attribute or another item' };

let rows: ReadonlyMap<string, { basic: string; letters: string }> | undefined;

function conceptOf(item: Dataset): string {
  const [name] = item.items(Tag.ConceptNameCodeSequence);
  return name
    ? `${name.string(Tag.CodingSchemeDesignator)?.replace(/^(SNM3|99SDM)$/, 'SRT')} ${name.string(Tag.CodeValue)}`
    : '';
}

function rowOf(item: Dataset, valueType: string | undefined) {
  rows ??= new Map(
    CONTENT_ROWS.split('\n').map((line) => {
      const [scheme, code, type, basic = '', letters = ''] = line.split(' ');
      return [`${scheme} ${code} ${type}`, { basic, letters }];
    }),
  );
  return rows.get(`${conceptOf(item)} ${valueType}`);
}

export const holdsContentValue = (tag: number): boolean => VALUE_TYPES.has(tag) || NUMBERS.has(tag);

/** Codes and numbers, which survive where content is only replaced. */
const hasLastingValue = (item: Dataset) =>
  item.has(Tag.ConceptCodeSequence) ||
  item.has(Tag.MeasuredValueSequence) ||
  item.has(Tag.NumericValue) ||
  item.has(Tag.ContentSequence);

/**
 * Whether Table E.3.4-1 removes a whole content item. Without the option to clean content, the item stays where a dummy
 * or a new UID takes the place of its value. References, and identifiers that link to an attribute, always stay.
 */
export function removesItem(item: Dataset, options: Options): boolean {
  if (!item.has(Tag.ConceptNameCodeSequence)) return false;
  if (!options.has('clean-structured-content') && !hasLastingValue(item)) return false;
  const valueType = item.string(Tag.ValueType) ?? [...VALUE_TYPES].find(([tag]) => item.has(tag))?.[1];
  const row = valueType === undefined ? undefined : rowOf(item, valueType);
  if (row?.basic !== 'X' || optionAction(row.letters, COLUMNS, options)) return false;
  const concept = conceptOf(item);
  return REFERENCE_TYPES.has(valueType ?? '') ? SUBJECT_UIDS.has(concept) : !LINKING_CONCEPTS.has(concept);
}

/** The cap, in the item's own unit, where the number is a subject's age above 89 years. */
export function ageCapOf({ owner }: ElementLocation): number | undefined {
  const isAge =
    conceptOf(owner) === SUBJECT_AGE || (owner.parent !== undefined && conceptOf(owner.parent) === SUBJECT_AGE);
  if (!isAge) return undefined;
  const unit = owner.items(Tag.MeasurementUnitsCodeSequence)[0]?.string(Tag.CodeValue) ?? 'a';
  const cap = Math.round((OLDEST_AGE + 1) * (Object.hasOwn(UNITS_PER_YEAR, unit) ? (UNITS_PER_YEAR[unit] ?? 1) : 1));
  return (owner.number(Tag.NumericValue) ?? 0) > cap ? cap : undefined;
}

/** Refines the decision on a content item's value by the item's concept, PS3.15 E.3.4. */
export function decideContentValue(
  { tag, vr }: Element,
  location: ElementLocation,
  options: Options,
  general: Decision,
): Decision {
  if (NUMBERS.has(tag)) {
    if (location.scope === 'identifying') return { action: 'dummy', reason: 'Table E.3.4-1: X' };
    return ageCapOf(location) ? { action: 'cap-age', reason: 'an age above 89' } : general;
  }
  const row = rowOf(location.owner, VALUE_TYPES.get(tag));
  const concept = tag === Tag.TextValue && location.scope !== 'identifying' ? conceptOf(location.owner) : '';
  if (LINKING_CONCEPTS.has(concept)) return LINK;
  const isId = concept !== '' && (row ? DISTINGUISHING_CONCEPTS.has(concept) : isNamedAsId(location.owner));
  const replacement = isId ? 'hash' : vr === 'UI' ? 'map-uid' : 'dummy';
  const basic: Decision = { action: replacement, reason: `Table E.3.4-1: ${row?.basic ?? 'D'}` };
  // No option keeps a birth date, whether or not the content is cleaned.
  if (row && !/[KC]/.test(row.letters)) return basic;
  if (!options.has('clean-structured-content') || location.scope === 'identifying') return isId ? basic : general;
  const chosen = row && optionAction(row.letters, COLUMNS, options);
  if (row) return chosen ? decideOption(tag, vr, chosen, basic) : basic;
  if (tag === Tag.TextValue) return decideOption(tag, vr, { option: 'clean-structured-content', letter: 'C' }, basic);
  const keepsUid = tag === Tag.UID && options.has('retain-uids');
  return keepsUid ? decideOption(tag, vr, { option: 'retain-uids', letter: 'K' }, basic) : general;
}
