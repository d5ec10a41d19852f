import { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Retention } from '../rules/retention.ts';
import { PROFILE_EDITION } from '../tables/profile.ts';
import type { Options } from './option-action.ts';
import { OPTION_CODES } from './options.ts';

/** What was done about text in the pixels. Only `masked` and `scanned` are a cleaning of all of the image. */
export type PixelCleaning = 'unchecked' | 'screened' | 'masked' | 'scanned' | 'approved';

export const declaresBurnedInText = (dataset: Dataset): boolean =>
  /^Y/i.test(dataset.string(Tag.BurnedInAnnotation) ?? '');

/** A code of CID 7050, with its meaning. */
export type Code = readonly [string, string];

/** What still holds of the de-identification that the source has had. */
export interface EarlierMethod {
  readonly codes: readonly Code[];
  readonly lines: readonly string[];
  readonly hasModifiedDates: boolean;
}

export const CLEAN_PIXELS = ['113101', 'Clean Pixel Data Option'] as const;
const BASIC = ['113100', 'Basic Application Confidentiality Profile'] as const;
const FULL_DATES = OPTION_CODES['retain-full-dates'];
const MODIFIED_DATES = OPTION_CODES['retain-modified-dates'];
export const REMARKS = {
  strict: 'Only attributes that the IOD and the pixels need',
  unkeyed: 'UIDs hashed without a secret key',
} as const;
const SCANNED = 'Pixels scanned for text: none left but known labels';
const PIXEL_REMARKS: Record<PixelCleaning, readonly string[]> = {
  unchecked: ['Pixels not checked for burned-in text'],
  screened: ['Pixels screened for text: none found but known labels'],
  masked: ['Burned-in text blanked by site masks', SCANNED],
  scanned: [SCANNED],
  approved: ['Pixels approved for release by a curator'],
};
/** A source may have these from an earlier version. */
const EARLIER_REMARKS = [
  'Pixels blanked outside ultrasound regions, not checked inside',
  'Pixels scanned for text, and any text found blanked',
];
const LONGEST_VALUE = 64;
const MOST_NAMED = 40;

const OWN_LINES = new Set<string>([
  ...Object.values(REMARKS),
  ...Object.values(PIXEL_REMARKS).flat(),
  ...EARLIER_REMARKS,
]);

/** Whether `recordMethod` writes such a line. An earlier run's are not repeated, so the record does not grow. */
export const isOwnLine = (line: string): boolean => OWN_LINES.has(line) || /^(dicom-airlock:|Site rules? )/.test(line);

const codeItems = new Map<string, Dataset>();

function codeItem([CodeValue, CodeMeaning]: Code): Dataset {
  const item = codeItems.get(CodeValue) ?? Dataset.from({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning });
  codeItems.set(CodeValue, item);
  return item.clone();
}

export interface MethodFacts {
  readonly options: Options;
  /** Settings that the codes do not show. */
  readonly remarks: readonly string[];
  readonly retention: Retention;
  /** Undefined where the pixels were not looked at, and nothing suggests text in them. */
  readonly pixels: PixelCleaning | undefined;
  readonly earlier: EarlierMethod;
}

function temporalInformation(source: Dataset, { options, retention, earlier }: MethodFacts): string {
  if (options.has('retain-modified-dates') || retention.dates === 'shifted') return 'MODIFIED';
  if (!options.has('retain-full-dates') && retention.dates !== 'kept') return 'REMOVED';
  const stated = source.string(Tag.LongitudinalTemporalInformationModified);
  if (stated === 'MODIFIED' || stated === 'REMOVED') return stated;
  return earlier.hasModifiedDates ? 'MODIFIED' : 'UNMODIFIED';
}

function codesOf({ options, earlier }: MethodFacts, isClean: boolean): Code[] {
  // Dates that are kept as they came are still the modified ones.
  const own = [...options]
    .map((option): Code => OPTION_CODES[option])
    .map((code) => (code === FULL_DATES && earlier.hasModifiedDates ? MODIFIED_DATES : code));
  const codes = new Set([BASIC, ...(isClean ? [CLEAN_PIXELS] : []), ...own, ...earlier.codes]);
  return [...codes].sort(([a], [b]) => Number(a) - Number(b));
}

/** Records what was done (PS3.15 E.1.1), after what still holds of an earlier de-identification. */
export function recordMethod(dataset: Dataset, source: Dataset, facts: MethodFacts): void {
  const { remarks, retention, pixels, earlier } = facts;
  const isClean = pixels === 'masked' || pixels === 'scanned';
  const mayShowText = pixels === 'unchecked';
  const retained = [...retention.attributes];
  const method = [
    ...earlier.lines,
    `dicom-airlock: PS3.15 ${PROFILE_EDITION} Basic Profile`,
    ...remarks,
    ...retained.slice(0, MOST_NAMED).map((name) => `Site rule retains ${name}`.slice(0, LONGEST_VALUE)),
    ...(retained.length > MOST_NAMED ? [`Site rules retain ${retained.length - MOST_NAMED} more attributes`] : []),
    ...(pixels ? PIXEL_REMARKS[pixels] : []),
  ];
  // PS3.3 C.7.1.1: YES covers the pixels too, which an image that declares burned-in text contradicts.
  const identityRemains = retention.keepsIdentity || (mayShowText && declaresBurnedInText(source));
  dataset.set(Tag.PatientIdentityRemoved, identityRemains ? 'NO' : 'YES');
  dataset.set(Tag.DeidentificationMethod, method);
  dataset.set(Tag.DeidentificationMethodCodeSequence, codesOf(facts, isClean).map(codeItem));
  if (isClean) dataset.set(Tag.BurnedInAnnotation, 'NO');
  dataset.set(Tag.LongitudinalTemporalInformationModified, temporalInformation(source, facts));
}
