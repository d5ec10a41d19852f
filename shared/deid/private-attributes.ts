import { groupOf } from '../dicom/dictionary.ts';
import type { Element } from '../dicom/element.ts';
import { BINARY_VRS, LOCALISED_VRS, type Vr, wordSize } from '../dicom/vr.ts';
import type { Decision, Site } from './profile/decision.ts';
import { decideOption, type Options, optionForVr } from './profile/option-action.ts';
import { safePrivateVr } from './tables/safe-private.ts';

export const PRIVATE: Decision = { action: 'remove', reason: 'Basic profile: private attribute' };
const CSA: Decision = { action: 'rebuild-csa', reason: 'retain-safe-private: CSA header', fallback: PRIVATE, vr: 'OB' };

/** A private attribute that stays: its UIDs, dates and text are treated like anyone's. */
export function decideRetained(tag: number, vr: Vr, options: Options, reason: string): Decision {
  const basic: Decision = vr === 'UI' ? { action: 'map-uid', reason } : PRIVATE;
  const option = optionForVr(vr, options);
  if (option) return { ...decideOption(tag, vr, option, basic), vr };
  if (['UI', 'UN', 'PN', 'AE', 'AS', 'UR', 'DA', 'DT', 'TM'].includes(vr)) return { ...basic, vr };
  return { action: LOCALISED_VRS.has(vr) ? 'clean' : 'screen', reason, fallback: PRIVATE, vr };
}

/** The Retain Safe Private Option, PS3.15 E.3.10. A creator stays if anything in its block does. */
export function decideSafePrivate({ tag, vr: stated, length }: Element, { owner }: Site, options: Options): Decision {
  const creator = owner.privateCreator(tag);
  if (creator === undefined) return PRIVATE;
  if (creator === 'SIEMENS CSA HEADER' && groupOf(tag) === 0x29 && [0x10, 0x20].includes(tag & 0xff)) return CSA;
  const listed = safePrivateVr(tag, creator);
  if (!listed) return PRIVATE;
  const vr = stated === 'UN' ? listed : stated;
  const isNotAsListed = (BINARY_VRS.has(vr) && !BINARY_VRS.has(listed)) || length % wordSize(vr) !== 0;
  return isNotAsListed ? PRIVATE : decideRetained(tag, vr, options, 'retain-safe-private: Table E.3.10-1');
}
