import { ConfigError } from '../../errors/config-error.ts';
import { type ChosenColumns, type Columns, columnsOf } from './columns.ts';
import { HEADING_WITHIN_LINES, NO_HEADING, type Row, type Sheet, type SheetOptions } from './sheet.ts';
import { cellText, type WorkbookCell } from './workbook-cell.ts';
import { readWorksheets, type Worksheet } from './workbook-file.ts';

type Line = readonly [number: number, cells: ReadonlyMap<number, WorkbookCell>];

function rowOf([number, cells]: Line, columns: Columns): Row {
  const [texts, problems]: [string[], string[]] = [[], []];
  for (const at of Object.values(columns)) {
    if (at === undefined || at < 0) continue;
    const { text, problem } = cellText(cells.get(at), at === columns.offset ? 'quantity' : 'id');
    texts[at] = text;
    if (problem) problems[at] = problem;
  }
  return { number, cells: texts, problems };
}

/** Unlike a CSV file, a workbook shows which IDs were taken for numbers. */
function warningsOf(lines: readonly Line[], { patient = -1 }: Columns): string[] {
  const bare = lines.filter(([, cells]) => {
    const cell = cells.get(patient);
    return (
      typeof cell?.value === 'number' && !cell.numberFormat.includes('00') && /^\d+$/.test(cellText(cell, 'id').text)
    );
  });
  if (!bare[0]) return [];
  const where = `Row ${bare[0][0]}${bare.length > 1 ? ` and ${bare.length - 1} more` : ''}`;
  return [`${where}: the patient ID is stored as a number, so any leading zeros are lost. Compare it with the images.`];
}

/** Undefined where no row is a heading. */
function tableIn({ rows }: Worksheet, chosen: ChosenColumns): Sheet | undefined {
  const lines = [...rows].sort(([a], [b]) => a - b);
  for (const [index, [, cells]] of lines.slice(0, HEADING_WITHIN_LINES).entries()) {
    const length = Math.max(...cells.keys()) + 1;
    const heading = Array.from({ length }, (_, at) => cellText(cells.get(at), 'id').text);
    const columns = columnsOf(heading, chosen);
    if (!columns) continue;
    const below = lines.slice(index + 1);
    const rows = () => below.map((line) => rowOf(line, columns));
    return { heading, columns, delimiter: undefined, isAsciiOnly: false, warnings: warningsOf(below, columns), rows };
  }
  return undefined;
}

const listed = (sheets: readonly { name: string }[]) => sheets.map(({ name }) => `"${name}"`).join(', ');

/** The sheet that is named, or else the one visible sheet that has the headings of a list. */
export async function readWorkbook(bytes: Buffer, { sheet: wanted, columns = {} }: SheetOptions = {}): Promise<Sheet> {
  const all = await readWorksheets(bytes);
  const candidates = all.filter(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name.trim().toLowerCase() === wanted.trim().toLowerCase(),
  );
  if (wanted !== undefined && candidates.length === 0) {
    throw new ConfigError(`The workbook has no sheet "${wanted}". It has ${listed(all)}.`);
  }
  const found = candidates.flatMap((worksheet) => {
    const table = tableIn(worksheet, columns);
    return table ? { name: worksheet.name, table } : [];
  });
  if (found.length > 1)
    throw new ConfigError(`The sheets ${listed(found)} could each be the list. Choose with --sheet.`);
  if (!found[0]) throw new ConfigError(NO_HEADING);
  return found[0].table;
}
