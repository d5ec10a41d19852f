import type { ProfileOption } from '../profile/options.ts';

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
