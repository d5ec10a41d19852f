// Of the readers that are kept up, this one gives a cell's number format, without which 0012345 would be 12345.
import { convertBinary, type Workbook } from '@borgar/xlsx-convert';
import { MemberNames } from '../../archives/member-names.ts';
import { openMember } from '../../archives/open-member.ts';
import { readZipDirectory } from '../../archives/zip/zip-directory.ts';
import { BufferSource } from '../../dicom/byte-source.ts';
import { ConfigError } from '../../errors/config-error.ts';
import type { WorkbookCell } from './workbook-cell.ts';

export interface Worksheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** The cells that hold something, by row from 1 and then by column from 0. */
  readonly rows: ReadonlyMap<number, ReadonlyMap<number, WorkbookCell>>;
}

const LARGEST_MIB = 64;
const SAVE_AGAIN = 'Save it again as .xlsx without a password, or as "CSV UTF-8".';
const damaged = () => new ConfigError(`The workbook is damaged or cut short. ${SAVE_AGAIN}`);

/** The library checks neither checksums nor sizes, and a changed digit would go unseen. */
async function checkParts(bytes: Buffer): Promise<void> {
  if (bytes.toString('latin1', 0, 2) !== 'PK') {
    throw new ConfigError(`The workbook has a password, or is in the old .xls format. ${SAVE_AGAIN}`);
  }
  const source = new BufferSource(bytes);
  const parts = await readZipDirectory(source, new MemberNames());
  if (!Array.isArray(parts)) throw damaged();
  if (!parts.some(({ name }) => /^xl\/workbook\d*\.xml$/i.test(name))) {
    throw new ConfigError(`The file is an archive, or a document other than an .xlsx workbook. ${SAVE_AGAIN}`);
  }
  if (parts.reduce((sum, part) => sum + part.bytes, 0) > LARGEST_MIB * 2 ** 20) {
    throw new ConfigError(`The workbook unpacks to over ${LARGEST_MIB} MiB. Save the list as "CSV UTF-8".`);
  }
  for (const part of parts) {
    const opened = await openMember(source, part);
    if ('status' in opened || !(await opened.verify())) throw damaged();
  }
}

function placeOf(address: string): { row: number; column: number } {
  const [, letters = '', digits] = /^([A-Z]+)(\d+)$/.exec(address) ?? [];
  const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
  return { row: Number(digits), column };
}

function worksheetOf(
  { name, hidden, cells, merges = [] }: Workbook['sheets'][number],
  { styles }: Workbook,
): Worksheet {
  const rows = new Map<number, Map<number, WorkbookCell>>();
  for (const [address, { v: value, f: formula, s: style = 0 }] of Object.entries(cells)) {
    const isFormula = formula !== undefined;
    if ((value ?? '') === '' && !isFormula) continue;
    const { row, column } = placeOf(address);
    const cell = { value, isFormula, numberFormat: styles?.[style]?.numberFormat ?? 'General' };
    rows.set(row, (rows.get(row) ?? new Map<number, WorkbookCell>()).set(column, cell));
  }
  // A cell that is merged down, such as one issuer beside many patients, holds for each of their rows.
  for (const [first, last] of merges.map((range) => range.split(':').map(placeOf))) {
    const cell = first && rows.get(first.row)?.get(first.column);
    if (cell && last) for (let row = first.row; row <= last.row; row++) rows.get(row)?.set(first.column, cell);
  }
  return { name, isHidden: Boolean(hidden), rows };
}

export async function readWorksheets(bytes: Buffer): Promise<Worksheet[]> {
  await checkParts(bytes);
  const workbook = await convertBinary(bytes, 'list.xlsx', { cellFormulas: true }).catch(() => {
    throw new ConfigError(`The workbook's content cannot be read. ${SAVE_AGAIN}`);
  });
  return workbook.sheets.map((sheet) => worksheetOf(sheet, workbook));
}
