import { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { declaresBurnedInText, type PixelCleaning } from '../../redaction/burned-in-text/header-signs.ts';
import type { Options } from './option-action.ts';
import { OPTION_CODES } from './options.ts';
import type { Retention } from '../rules/retention.ts';
import { PROFILE_EDITION } from '../tables/profile.ts';

const BASIC = ['113100', 'Basic Application Confidentiality Profile'] as const;
const CLEAN_PIXELS = ['113101', 'Clean Pixel Data Option'] as const;
const PIXEL_REMARKS: Record<PixelCleaning, string> = {
  unchecked: 'Pixels not checked for burned-in text',
  'outside-regions': 'Pixels blanked outside ultrasound regions, not checked inside',
  masked: 'Burned-in text blanked by site masks',
  scanned: 'Pixels scanned for text, and any text found blanked',
};
const LONGEST_VALUE = 64;
const MOST_NAMED = 40;

const codeItems = new Map<string, Dataset>();

function codeItem([CodeValue, CodeMeaning]: readonly [string, string]): Dataset {
  const item = codeItems.get(CodeValue) ?? Dataset.from({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning });
  codeItems.set(CodeValue, item);
  return item.clone();
}

export interface MethodFacts {
  readonly options: Options;
  /** Settings that the codes do not show. */
  readonly remarks: readonly string[];
  readonly retention: Retention;
  /** Undefined where nothing suggests text in the pixels. */
  readonly pixels: PixelCleaning | undefined;
}

function temporalInformation(source: Dataset, { options, retention }: MethodFacts): string {
  if (options.has('retain-modified-dates') || retention.dates === 'shifted') return 'MODIFIED';
  if (!options.has('retain-full-dates') && retention.dates !== 'kept') return 'REMOVED';
  const earlier = source.string(Tag.LongitudinalTemporalInformationModified);
  return earlier === 'MODIFIED' || earlier === 'REMOVED' ? earlier : 'UNMODIFIED';
}

/** Records what was done (PS3.15 E.1.1), in place of whatever the source claimed. */
export function recordMethod(dataset: Dataset, source: Dataset, facts: MethodFacts): void {
  const { options, remarks, retention, pixels } = facts;
  const isClean = pixels === 'masked' || pixels === 'scanned';
  const mayShowText = pixels !== undefined && !isClean;
  const retained = [...retention.attributes];
  const method = [
    `dicom-airlock: PS3.15 ${PROFILE_EDITION} Basic Profile`,
    ...remarks,
    ...retained.slice(0, MOST_NAMED).map((name) => `Site rule retains ${name}`.slice(0, LONGEST_VALUE)),
    ...(retained.length > MOST_NAMED ? [`Site rules retain ${retained.length - MOST_NAMED} more attributes`] : []),
    ...(pixels ? [PIXEL_REMARKS[pixels]] : []),
  ];
  // PS3.3 C.7.1.1: YES covers the pixels too, which an image that declares burned-in text contradicts.
  const identityRemains = retention.keepsIdentity || (mayShowText && declaresBurnedInText(source));
  const codes = [...options].map((option) => OPTION_CODES[option]).sort(([a], [b]) => Number(a) - Number(b));
  dataset.set(Tag.PatientIdentityRemoved, identityRemains ? 'NO' : 'YES');
  dataset.set(Tag.DeidentificationMethod, method);
  dataset.set(
    Tag.DeidentificationMethodCodeSequence,
    [BASIC, ...(isClean ? [CLEAN_PIXELS] : []), ...codes].map(codeItem),
  );
  if (isClean) dataset.set(Tag.BurnedInAnnotation, 'NO');
  dataset.set(Tag.LongitudinalTemporalInformationModified, temporalInformation(source, facts));
}
