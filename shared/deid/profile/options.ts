/** The options of PS3.15 E.3, in the order of Table E.1-1's columns, with their codes from CID 7050. */
export const OPTION_CODES = {
  'retain-safe-private': ['113111', 'Retain Safe Private Option'],
  'retain-uids': ['113110', 'Retain UIDs Option'],
  'retain-device-identity': ['113109', 'Retain Device Identity Option'],
  'retain-institution-identity': ['113112', 'Retain Institution Identity Option'],
  'retain-patient-characteristics': ['113108', 'Retain Patient Characteristics Option'],
  'retain-full-dates': ['113106', 'Retain Longitudinal Temporal Information Full Dates Option'],
  'retain-modified-dates': ['113107', 'Retain Longitudinal Temporal Information Modified Dates Option'],
  'clean-descriptors': ['113105', 'Clean Descriptors Option'],
  'clean-structured-content': ['113104', 'Clean Structured Content Option'],
  'clean-graphics': ['113103', 'Clean Graphics Option'],
} as const;

export type ProfileOption = keyof typeof OPTION_CODES;
export const PROFILE_OPTIONS = Object.keys(OPTION_CODES) as [ProfileOption, ...ProfileOption[]];

export const PRESETS = ['basic', 'research', 'strict'] as const;
export type Preset = (typeof PRESETS)[number];

const RESEARCH: readonly ProfileOption[] = [
  'retain-modified-dates',
  'retain-patient-characteristics',
  'clean-descriptors',
  'clean-structured-content',
  'retain-safe-private',
];

/** The preset's options and the named ones, in the table's order. Full dates, if named, replace a preset's modified ones. */
export function effectiveOptions(preset: Preset, named: readonly ProfileOption[]): ProfileOption[] {
  const options = new Set([...(preset === 'research' ? RESEARCH : []), ...named]);
  if (options.has('retain-full-dates')) options.delete('retain-modified-dates');
  return PROFILE_OPTIONS.filter((option) => options.has(option));
}
