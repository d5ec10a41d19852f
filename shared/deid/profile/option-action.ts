import { lookUp } from '../../dicom/dictionary.ts';
import { BINARY_VRS, STRING_VRS, type Vr } from '../../dicom/vr.ts';
import type { Action, Decision } from './decision.ts';
import type { ProfileOption } from './options.ts';

export interface OptionAction {
  readonly option: ProfileOption;
  readonly letter: 'K' | 'C';
}

/**
 * What the chosen options say in one row of a table. Cleaning wins over keeping: a calibration date
 * kept for the device would give away the offset of modified dates.
 */
export function optionAction(
  letters: string,
  columns: readonly ProfileOption[],
  chosen: ReadonlySet<ProfileOption>,
): OptionAction | undefined {
  for (const letter of ['C', 'K'] as const) {
    const option = columns.find((column, index) => letters[index] === letter && chosen.has(column));
    if (option) return { option, letter };
  }
  return undefined;
}

export type Options = ReadonlySet<ProfileOption>;

function actionFor({ option, letter }: OptionAction, vr: Vr): Action | undefined {
  if (letter === 'K') return vr === 'AS' ? 'cap-age' : 'screen';
  if (vr === 'SQ') return 'clean';
  // Maker notes and signed timestamps are opaque, so they cannot be cleaned.
  if (!STRING_VRS.has(vr)) return undefined;
  if (option === 'retain-modified-dates') return vr === 'DA' || vr === 'DT' ? 'shift-date' : 'screen';
  return option === 'retain-device-identity' ? 'hash' : 'clean';
}

/** An option's K or C for an attribute, with what the Basic profile does as its fallback. */
export function decideOption(tag: number, stated: Vr, chosen: OptionAction, basic: Decision): Decision {
  const vr = lookUp(tag)?.vrs[0] ?? stated;
  const isMisencoded = (vr === 'SQ') !== (stated === 'SQ') || BINARY_VRS.has(vr) !== BINARY_VRS.has(stated);
  const action = isMisencoded || stated === 'UN' ? undefined : actionFor(chosen, vr);
  if (!action) return basic;
  const reason = `${chosen.option}: ${chosen.letter}`;
  return { action, reason, fallback: basic, ...(vr === 'SQ' && action === 'clean' && { below: 'cleaned' }) };
}

/** What the options say of dates, UIDs and ages that no table lists. */
export function optionForVr(vr: Vr, options: Options): OptionAction | undefined {
  const pick = (option: ProfileOption, letter: 'K' | 'C') => (options.has(option) ? { option, letter } : undefined);
  if (vr === 'DA' || vr === 'DT' || vr === 'TM')
    return pick('retain-modified-dates', 'C') ?? pick('retain-full-dates', 'K');
  if (vr === 'UI') return pick('retain-uids', 'K');
  return vr === 'AS' ? pick('retain-patient-characteristics', 'K') : undefined;
}
