import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { isCalendarDate } from '../../dicom/value-check.ts';

const DAY_MS = 86_400_000;
const CAPPED_YEARS = 90;
const LONGEST_LIFE = 115;
/** What systems write where they know no date, besides any in 1900 or earlier. */
const PLACEHOLDERS = new Set(['19010101', '19700101']);

function dateAt(source: Dataset, tag: number): Date | undefined {
  const element = source.get(tag);
  const digits = element?.vr === 'DA' && !element.bulk ? source.text(tag).replace(/[ .-]/g, '') : '';
  if (!/^\d{8}$/.test(digits) || !isCalendarDate(digits) || digits < '1901' || PLACEHOLDERS.has(digits))
    return undefined;
  return new Date(`${digits.slice(0, 4)}-${digits.slice(4, 6)}-${digits.slice(6)}`);
}

/** An earlier de-identification may have kept only the year of birth, or have put the study's date in its place. */
const isEarlierDummy = (source: Dataset, born: Date, days: number) =>
  source.string(Tag.LongitudinalTemporalInformationModified) === 'REMOVED' ||
  (source.string(Tag.PatientIdentityRemoved) === 'YES' &&
    (days === 0 || (born.getUTCMonth() === 0 && born.getUTCDate() === 1)));

const ageString = (count: number, unit: string) => String(Math.floor(count)).padStart(3, '0') + unit;

/**
 * The age on the day of the study, where the source states none. Beside true dates (`keepsDates`), days or weeks would
 * give the birth date away, so months are the finest unit there.
 */
export function missingAge(source: Dataset, keepsDates: boolean): string | undefined {
  if (source.get(Tag.PatientAge)?.isEmpty === false) return undefined;
  const born = dateAt(source, Tag.PatientBirthDate);
  const seen = born && dateAt(source, Tag.StudyDate);
  if (!born || !seen) return undefined;
  const days = (seen.getTime() - born.getTime()) / DAY_MS;
  const months =
    (seen.getUTCFullYear() - born.getUTCFullYear()) * 12 +
    (seen.getUTCMonth() - born.getUTCMonth()) -
    (seen.getUTCDate() < born.getUTCDate() ? 1 : 0);
  if (days < 0 || months > LONGEST_LIFE * 12 || isEarlierDummy(source, born, days)) return undefined;
  if (months >= 24) return ageString(Math.min(months / 12, CAPPED_YEARS), 'Y');
  if (months >= 3 || keepsDates) return ageString(months, 'M');
  return days >= 28 ? ageString(days / 7, 'W') : ageString(days, 'D');
}
