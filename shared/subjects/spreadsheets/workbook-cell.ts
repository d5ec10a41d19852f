import { format, isDateFormat } from 'numfmt';
import { EXCEL_DIGITS } from './cells.ts';

export interface WorkbookCell {
  readonly value: string | number | boolean | null | undefined;
  /** Such as `0000000`, which shows 12345 as 0012345. */
  readonly numberFormat: string;
  readonly isFormula: boolean;
}

export interface CellText {
  readonly text: string;
  /** Why the text cannot be trusted. */
  readonly problem?: string;
}

const RETYPE = 'Enter it again in a column formatted as Text.';

/** Padding and fixed text are part of an ID. Separators, empty decimals and an exponent are not. */
function shownId(value: number, numberFormat: string): string {
  const shown = format(numberFormat, value, { throws: false, nbsp: false }).trim();
  if (!Number.isInteger(value)) return Number(shown) === value ? shown : String(value);
  const isDressed = shown.replace(/,|\.0+$/g, '') === String(value) || /^-?[\d.]+E[+-]\d+$/i.test(shown);
  return isDressed || !/\d/.test(shown) ? String(value) : shown;
}

/** An ID is read as it is shown, since its format may hold its leading zeros. A quantity is read as it is stored. */
export function cellText(cell: WorkbookCell | undefined, as: 'id' | 'quantity'): CellText {
  if (!cell) return { text: '' };
  const { value, numberFormat, isFormula } = cell;
  if (value === null || value === undefined) {
    const problem = 'is a formula whose result was not saved. Open the workbook in a spreadsheet, and save it.';
    return isFormula ? { text: '(formula)', problem } : { text: '' };
  }
  if (typeof value !== 'number') return { text: String(value) };
  if (isDateFormat(numberFormat)) return { text: String(value), problem: `was turned into a date or time. ${RETYPE}` };
  if (Math.abs(value) >= 10 ** EXCEL_DIGITS) {
    return { text: '(number)', problem: `is a number of over ${EXCEL_DIGITS} digits, which gets rounded. ${RETYPE}` };
  }
  return { text: as === 'id' ? shownId(value, numberFormat) : String(value) };
}
