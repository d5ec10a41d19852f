import { CsvError, parse } from 'csv-parse/sync';
import { ConfigError } from '../../errors/config-error.ts';
import { decodeTextFile, isUnicodeFile, lineWithZeroByte } from '../../io/text-file.ts';
import { trimmed } from './cells.ts';
import { type ChosenColumns, type Columns, columnsOf } from './columns.ts';

export interface SheetOptions {
  /** The code page of a file that is not Unicode. */
  readonly encoding?: string | undefined;
  /** The name of a workbook's sheet. */
  readonly sheet?: string | undefined;
  readonly columns?: ChosenColumns | undefined;
}

export interface Row {
  /** From 1, with title and blank rows counted. */
  readonly number: number;
  readonly cells: readonly string[];
  /** By column: why a workbook's cell cannot be trusted. */
  readonly problems?: readonly string[];
}

/** A table whose heading has been found. */
export interface Sheet {
  readonly heading: readonly string[];
  readonly columns: Columns;
  /** Undefined for a workbook. */
  readonly delimiter: string | undefined;
  readonly warnings?: readonly string[];
  /** The code page is not known, so only ASCII can be trusted. */
  readonly isAsciiOnly: boolean;
  /** The rows below the heading. Each call starts again. */
  rows(): Iterable<Row> | AsyncIterable<Row>;
}

const DELIMITERS = [',', ';', '\t', '|'];
export const HEADING_WITHIN_LINES = 100;
export const NO_HEADING = [
  'No row has headings for both the patient and the subject, such as "Patient ID" and "Subject ID".',
  'Add such a row, or name your own headings with --patient-column and --subject-column.',
];
export const CSV_DIALECT = { relax_column_count: true, relax_quotes: true, ltrim: true } as const;

/** `linesBefore`: how many lines of the file were not given to the parser. */
export const explainCsvError = (error: unknown, linesBefore = 0): unknown =>
  error instanceof CsvError
    ? new ConfigError(`Row ${Number(error.records) + linesBefore + 1}: a quotation mark is out of place or not closed.`)
    : error;

function cellsIn(line: string, delimiter: string): string[] {
  try {
    return parse(line, { ...CSV_DIALECT, delimiter })[0] ?? [];
  } catch {
    // A title need not be valid CSV.
    return [];
  }
}

/** The delimiter is the one under which a line reads as a heading, so titles and notes cannot mislead. */
function findHeading(lines: readonly string[], chosen: ChosenColumns) {
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  for (const at of lines.keys()) {
    // A heading that wraps in its cell goes on in the next lines.
    let end = at + 1;
    while (end < lines.length && lines.slice(at, end).join('').split('"').length % 2 === 0) end++;
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS) {
      const heading = cellsIn(lines.slice(at, end).join('\n'), delimiter);
      const columns = columnsOf(heading, chosen);
      if (columns) return { heading, columns, delimiter, at, end };
    }
  }
  throw new ConfigError(NO_HEADING);
}

function decode(bytes: Buffer, encoding: string | undefined): string {
  const text = decodeTextFile(bytes, encoding?.replace(/^(cp|windows)?-?932$/i, 'shift_jis'));
  const damaged = lineWithZeroByte(text);
  if (damaged) throw new ConfigError(`Line ${damaged} holds a zero byte, so the file is damaged or is not CSV.`);
  return text;
}

/** Reads delimited text as spreadsheets and people save it. */
export function readSheet(bytes: Buffer, options: SheetOptions = {}): Sheet {
  const lines = decode(bytes, options.encoding).split('\n');
  if (lines.every((line) => trimmed(line) === '')) throw new ConfigError('The file is empty.');
  const { at, end, ...found } = findHeading(lines.slice(0, HEADING_WITHIN_LINES), options.columns ?? {});
  const isAsciiOnly = options.encoding === undefined && !isUnicodeFile(bytes);
  // In East Asian code pages, a character's second byte can be any from "@" up.
  if (isAsciiOnly && found.delimiter >= '@') {
    throw new ConfigError('The file is not Unicode, and its columns depend on its code page. Give --encoding.');
  }
  try {
    const records = parse(lines.slice(end).join('\n'), { ...CSV_DIALECT, delimiter: found.delimiter });
    const rows = records.map((cells, index) => ({ number: at + 2 + index, cells }));
    return { ...found, isAsciiOnly, rows: () => rows };
  } catch (error) {
    throw explainCsvError(error, at + 1);
  }
}
