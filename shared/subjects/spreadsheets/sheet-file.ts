import { closeSync, createReadStream, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { parse } from 'csv-parse';
import { ConfigError } from '../../errors/config-error.ts';
import { TABLE_COLUMNS, TABLE_HEADING } from './columns.ts';
import { CSV_DIALECT, explainCsvError, type Row, readSheet, type Sheet, type SheetOptions } from './sheet.ts';

/** A ZIP archive, or the compound file of an old or encrypted workbook. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;
const EXPORT_START = Buffer.from(`\ufeff${TABLE_HEADING.join(',')}\r\n`);

function startsAsExport(path: string): boolean {
  const start = Buffer.alloc(EXPORT_START.length);
  const file = openSync(path, 'r');
  try {
    readSync(file, start);
    return start.equals(EXPORT_START);
  } finally {
    closeSync(file);
  }
}

async function* streamRows(path: string): AsyncGenerator<Row> {
  const parser = parse({ ...CSV_DIALECT, record_delimiter: ['\r\n', '\n'] });
  let number = 1;
  try {
    // A fault of either stream ends the loop.
    for await (const cells of pipeline(createReadStream(path, { start: EXPORT_START.length }), parser, () => {})) {
      yield { number: ++number, cells };
    }
  } catch (error) {
    throw explainCsvError(error, 1);
  }
}

async function readWhole(bytes: Buffer, options: SheetOptions): Promise<Sheet> {
  if (WORKBOOK.test(bytes.toString('hex', 0, 4)))
    return (await import('./workbook-sheet.ts')).readWorkbook(bytes, options);
  if (options.sheet !== undefined) throw new ConfigError('The file is not a workbook, so --sheet does not apply.');
  return readSheet(bytes, options);
}

/** An exported table can be larger than memory, and its form is known, so it is streamed. */
export async function openSheet(path: string, options: SheetOptions = {}): Promise<Sheet> {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status || status.isDirectory()) throw new ConfigError(`There is no file ${path}.`);
  if (!status.isFile() || !startsAsExport(path)) return readWhole(readFileSync(path), options);
  const rows = () => streamRows(path);
  return { heading: TABLE_HEADING, columns: TABLE_COLUMNS, delimiter: ',', isAsciiOnly: false, rows };
}
