import { type Dataset, Element } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { decodeStrings } from '../../dicom/values.ts';
import type { EditContext } from '../edit-context.ts';
import { CLEAN_PIXELS, type Code, declaresBurnedInText, type EarlierMethod, isOwnLine } from './method.ts';
import { OPTION_CODES } from './options.ts';

const CLEAN_FEATURES = ['113102', 'Clean Recognizable Visual Features Option'] as const;
const CLEAN_CONTENT = (['clean-graphics', 'clean-structured-content', 'clean-descriptors'] as const).map(
  (option) => OPTION_CODES[option],
);
/** What an earlier tool retained may be gone now. */
const CLAIMS_RETENTION = /retain|retention|keep|kept|preserv|unmodified|unchanged|1131(?:0[6-9]|1[012])/i;
/** A Long String that every character set can hold. */
const PLAIN_LINE = /^[ -[\]-~]{1,64}$/;
/** More than the `by` that cleaning leaves of a name. */
const SAYS_SOMETHING = /[a-z]{3}/i;
const MOST_LINES = 16;
const MOST_BYTES = 4096;

function linesOf(source: Dataset, { screen, textCleaner }: EditContext): string[] {
  const element = source.get(Tag.DeidentificationMethod);
  if (element?.vr !== 'LO' || element.length > MOST_BYTES) return [];
  const lines = decodeStrings(element, source)
    .filter((line) => !isOwnLine(line) && !CLAIMS_RETENTION.test(line))
    .map((line) => textCleaner().clean(line))
    .filter((line) => PLAIN_LINE.test(line) && SAYS_SOMETHING.test(line))
    .filter((line) => !screen.reveals(new Element(element.tag, 'LO', Buffer.from(line)), source));
  return [...new Set(lines)].slice(0, MOST_LINES);
}

/**
 * What was removed stays removed, so those claims are repeated unless the header contradicts them. They are only a
 * record: nothing is released on their strength. Free text is kept, cleaned, only where `context` is given.
 */
export function earlierMethod(source: Dataset, context: EditContext | undefined): EarlierMethod {
  const claimed = source
    .items(Tag.DeidentificationMethodCodeSequence)
    .filter((item) => item.string(Tag.CodingSchemeDesignator) === 'DCM')
    .map((item) => item.string(Tag.CodeValue));
  const isClaimed = ([value]: Code) => claimed.includes(value);
  const showsFeatures = /^Y/i.test(source.string(Tag.RecognizableVisualFeatures) ?? '');
  const credible = [
    ...(declaresBurnedInText(source) ? [] : [CLEAN_PIXELS]),
    ...(showsFeatures ? [] : [CLEAN_FEATURES]),
    ...CLEAN_CONTENT,
  ];
  return {
    codes: credible.filter(isClaimed),
    lines: context ? linesOf(source, context) : [],
    hasModifiedDates: isClaimed(OPTION_CODES['retain-modified-dates']),
  };
}
