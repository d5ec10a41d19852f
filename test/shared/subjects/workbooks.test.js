import { expect, test } from 'vitest';
import { Database } from '../../../shared/local/state/database.ts';
import { SqliteMappings } from '../../../shared/local/state/sqlite-mappings.ts';
import { importSheet } from '../../../shared/subjects/lists/import-sheet.ts';
import { openSheet } from '../../../shared/subjects/spreadsheets/sheet-file.ts';
import { workbookOf } from '../../support/workbook.js';
import { workspace } from '../../support/workspace.js';
import { patchDirectory, zipOf } from '../../support/zip.js';

async function load(bytes, options) {
  const space = workspace();
  await space.write('list', bytes);
  const store = new SqliteMappings(new Database(':memory:'), 'trial');
  const report = await importSheet(store, await openSheet(space.path('list'), options));
  return { ...report, list: (await store.subjectList()).subjects };
}

const HEADING = ['MRN', 'Subject ID', 'Date offset', 'Issuer'];
const listOf = (...rows) => workbookOf({ rows: [['Lung trial'], [], HEADING, ...rows] });

test.each([
  ['0012345', '0012345'],
  [' 0012345\u00a0', '0012345'],
  ['Müller & 山田', 'Müller & 山田'],
  [{ value: 12345, format: '0000000' }, '0012345'],
  [{ value: 12345, format: '000\\-0000' }, '001-2345'],
  [{ value: 12345, format: '"MR"000000' }, 'MR012345'],
  [{ value: 12345, format: '0000000', formula: 'Z1' }, '0012345'],
  [{ value: 12345, format: '#,##0.00' }, '12345'],
  [{ value: 12345, format: '@' }, '12345'],
  [{ value: 12.1, format: '0.00' }, '12.10'],
  [{ value: 12.6, format: '0' }, '12.6'],
  [123456789012345, '123456789012345'],
  ["'1.23E+11", '1.23E+11'],
])('the cell %j is the ID %s', async (cell, id) => {
  const { list } = await load(listOf([cell, 'S-1'], ['other', cell]));
  expect(list.map(({ patientId }) => patientId)).toContain(id);
  expect(list.map(({ subjectId }) => subjectId)).toContain(id);
});

test('an offset is read as it is stored, whatever hides its sign', async () => {
  const { list } = await load(listOf(['A', 'S-1', { value: -1200, format: '#,##0;[Red]#,##0' }]));
  expect(list).toEqual([{ patientId: 'A', issuer: '', subjectId: 'S-1', dateOffset: -1200 }]);
});

test.each([
  [[{ value: 45323, format: 'd-mmm' }, 'S-1'], '"MRN" was turned into a date'],
  [[1234567890123450, 'S-1'], '"MRN" is a number of over 15 digits'],
  [['1.23E+11', 'S-1'], "rounded. Enter it again in a column formatted as Text; if it is right, type ''"],
  [['A', { error: '#N/A', formula: 'Z1' }], 'formula or error'],
  [[{ formula: 'Y1' }, { formula: 'Z1' }], 'result was not saved'],
  [['A', 'S-1', { value: 30.4, format: '0' }], 'must be whole days'],
  [['A', 'S-1', { value: 30, format: 'yyyy-mm-dd' }], '"Date offset" was turned into a date'],
  [['A'], 'subject ID is missing'],
])('the row %j is refused with its number and cause', async (row, cause) => {
  const { message } = await load(listOf(row)).catch((error) => error);
  expect(message).toMatch(/^Row 4: /);
  expect(message).toContain(cause);
});

test('patient IDs that are bare numbers get a warning, and padded ones do not', async () => {
  const { warnings } = await load(listOf([{ value: 1, format: '000' }, 'S-1'], [222, 'S-2'], [333, 'S-3']));
  expect(warnings).toEqual([expect.stringMatching(/^Row 5 and 1 more: .*leading zeros/)]);
});

test('a merged cell holds for each of its rows, and notes beside the table are passed over', async () => {
  const rows = [HEADING, ['A', 'S-1', {}, 'North', 'a note'], ['B', 'S-2'], ['C', 'S-3']];
  const { list } = await load(workbookOf({ rows, merges: ['D2:D3'] }));
  expect(list.map(({ issuer }) => issuer)).toEqual(['North', 'North', '']);
});

test('the list is the one visible sheet with its headings, and between two the operator chooses', async () => {
  const sheet = (name, hidden) => ({ name, hidden, rows: [HEADING, [name, 'S-1']] });
  const patientOf = async (...args) => (await load(...args)).list[0].patientId;
  expect(await patientOf(workbookOf({ rows: [['Notes']] }, sheet('Old', true), sheet('New')))).toBe('New');
  const both = await workbookOf(sheet('North'), sheet('South'));
  await expect(load(both)).rejects.toThrow('"North", "South" could each be the list. Choose with --sheet');
  await expect(load(both, { sheet: 'West' })).rejects.toThrow('no sheet "West". It has "North", "South"');
  expect(await patientOf(both, { sheet: 'south' })).toBe('South');
});

test.each([
  ['damaged or cut short', async () => (await listOf(['A', 'S-1'])).subarray(0, -40)],
  [
    'damaged or cut short',
    async () => Buffer.from((await listOf(['A', 'S-1'])).toString('latin1').replace('S-1', 'S-7'), 'latin1'),
  ],
  ['over 64 MiB', async () => patchDirectory(await listOf(), (entry) => entry.writeUInt32LE(2 ** 30, 24))],
  ['password, or is in the old .xls format', () => Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  ['other than an .xlsx workbook', () => zipOf(['content.xml', Buffer.from('<a/>')])],
  ['cannot be read', () => zipOf(['xl/workbook.xml', Buffer.from('<a')])],
  ['No row has headings', () => workbookOf({ rows: [] })],
])('a file is refused: %s', async (cause, make) => {
  await expect(load(make())).rejects.toThrow(cause);
});

test('the command imports the sheet that is named', async () => {
  const space = workspace();
  const rows = [HEADING, [{ value: 12345, format: '0000000' }, 'S-1']];
  await space.write('list.xlsx', workbookOf({ name: 'A', rows: [HEADING] }, { name: 'B', rows }));
  expect(space.cli(['mapping', 'import', 'list.xlsx', '--sheet', 'B'])).toMatchObject({ status: 0, stderr: '' });
  expect(space.cli(['mapping', 'export', '-', '--format', 'subjects']).stdout).toContain('0012345,,S-1');
});
