import { isCalendarDate } from '../../dicom/value-check.ts';

const DAY_MS = 86_400_000;
const PARTIAL_DATE = /^(\d{4})(?:\.?(\d\d))?()()([+-]\d{4})?$/;
/** Plain, or dotted as in ACR-NEMA, and then any time and zone. */
const WHOLE_DATE = /^(\d{4})[.-]?(\d\d)[.-]?(\d\d)((?:\d\d){0,3}(?:\.\d{1,6})?)([+-]\d{4})?$/;

/**
 * A DA or DT value moved by whole days; undefined where it is not one. A partial date moves as its
 * first day does. A placeholder such as 19000101 stays, because moving it would give the offset away.
 */
export function shiftDate(value: string, days: number): string | undefined {
  if (value === '') return value;
  const [, year, month = '', day = '', time = '', zone = ''] = WHOLE_DATE.exec(value) ?? PARTIAL_DATE.exec(value) ?? [];
  if (year === undefined || !isCalendarDate(year + month + day)) return undefined;
  const digits = year + month + day;
  if (year <= '1900' || year === '9999') return digits + time + zone;
  const shifted = new Date(Date.UTC(Number(year), Number(month || 1) - 1, Number(day || 1)) + days * DAY_MS);
  if (shifted.getUTCFullYear() > 9999) return undefined;
  return shifted.toISOString().replaceAll('-', '').slice(0, digits.length) + time + zone;
}

const UNITS_PER_YEAR = { Y: 1, M: 12, W: 52.18, D: 365.25 } as const;

/** Ages above 89 become 090Y, as few people are that old. Undefined where the value is no age. */
export function capAge(value: string): string | undefined {
  const [, count, unit = 'Y'] = /^(\d{1,5}) ?([YMWD])?$/.exec(value.toUpperCase()) ?? [];
  if (count === undefined) return undefined;
  return Number(count) / UNITS_PER_YEAR[unit as keyof typeof UNITS_PER_YEAR] >= 90 ? '090Y' : value;
}
