import type { Dataset, Element } from '../../dicom/dataset.ts';
import { mayBeSequence, retype } from '../../dicom/retype.ts';
import { BINARY_VRS, LOCALISED_VRS, type Vr, wordSize } from '../../dicom/vr.ts';
import { safePrivateVr } from '../tables/safe-private.ts';
import type { Form } from '../vendors/forms.ts';
import { creatorOf, isVendorCreator, vendorFormOf } from '../vendors/vendor-attributes.ts';
import type { Decision, ElementLocation } from './decision.ts';
import { decideOption, type Options, optionForVr } from './option-action.ts';

export const REMOVE_PRIVATE: Decision = { action: 'remove', reason: 'Basic profile: private attribute' };
const UNLISTED_SEQUENCE: Decision = {
  action: 'screen',
  reason: 'retain-safe-private: kept only for the safe attributes in it',
  vr: 'SQ',
  below: 'private-only',
  fallback: REMOVE_PRIVATE,
};

/** A private attribute that stays: its UIDs, dates and text are treated like anyone's. */
export function decideRetained(tag: number, vr: Vr, options: Options, reason: string): Decision {
  const basic: Decision = vr === 'UI' ? { action: 'map-uid', reason } : REMOVE_PRIVATE;
  const option = optionForVr(vr, options);
  if (option) return { ...decideOption(tag, vr, option, basic), vr };
  if (['UI', 'UN', 'PN', 'AE', 'AS', 'UR', 'DA', 'DT', 'TM'].includes(vr)) return { ...basic, vr };
  return { action: LOCALISED_VRS.has(vr) ? 'clean' : 'screen', reason, fallback: REMOVE_PRIVATE, vr };
}

function decideByTable({ tag, vr: stated, length }: Element, creator: string, options: Options): Decision {
  const listed = safePrivateVr(tag, creator);
  if (!listed) return REMOVE_PRIVATE;
  const vr = stated === 'UN' ? listed : stated;
  const isNotAsListed = (BINARY_VRS.has(vr) && !BINARY_VRS.has(listed)) || length % wordSize(vr) !== 0;
  return isNotAsListed ? REMOVE_PRIVATE : decideRetained(tag, vr, options, 'retain-safe-private: Table E.3.10-1');
}

function decideByForm(element: Element, owner: Dataset, form: Form, options: Options, fallback: Decision): Decision {
  const { tag, vr: stated } = element;
  const { vr } = form;
  const reason = "retain-safe-private: a maker's attribute that analysis needs";
  if (vr === 'SQ') return stated === 'SQ' || stated === 'UN' ? { action: 'screen', reason, fallback, vr } : fallback;
  if (vr !== 'DT' && vr !== 'UI') return { action: 'conform', reason, fallback, vr, form };
  const typed = stated === 'UN' ? retype(element, vr, owner, 0) : element;
  return typed && form.conform(typed, owner) ? decideRetained(tag, vr, options, reason) : fallback;
}

/** The Retain Safe Private Option, PS3.15 E.3.10. A creator stays if anything in its block does. */
export function decideSafePrivate(element: Element, { owner }: ElementLocation, options: Options): Decision {
  const creator = creatorOf(element.tag, owner);
  if (creator === undefined) return REMOVE_PRIVATE;
  const byTable = decideByTable(element, creator, options);
  const form = vendorFormOf(element.tag, creator);
  if (form) return decideByForm(element, owner, form, options, byTable);
  // An unknown creator is free text, and would have to stay with its sequence.
  return byTable === REMOVE_PRIVATE && mayBeSequence(element) && isVendorCreator(creator) ? UNLISTED_SEQUENCE : byTable;
}
