import { createWriteStream, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MAPPING_KINDS } from '../../../shared/deid/pseudonyms/mapping.ts';
import { Database } from '../../../shared/local/state/database.ts';
import { SqliteMappings } from '../../../shared/local/state/sqlite-mappings.ts';
import { importSheet } from '../../../shared/subjects/lists/import-sheet.ts';
import { exportMappings } from '../../../shared/subjects/mappings/export-mappings.ts';
import { readSheet } from '../../../shared/subjects/spreadsheets/sheet.ts';
import { openSheet } from '../../../shared/subjects/spreadsheets/sheet-file.ts';
import { workspace } from '../../support/workspace.js';

const emptyStore = () => new SqliteMappings(new Database(':memory:'), 'trial');
const subjectsOf = async (store) => (await store.subjectList()).subjects;

async function load(content, { store = emptyStore(), ...options } = {}) {
  const report = await importSheet(store, readSheet(Buffer.from(content), options), options);
  return { ...report, list: await subjectsOf(store) };
}

const HEADING = 'Patient ID,Subject ID,Date offset\n';
const CLEAN = `${HEADING}0012345,007,-1200\nMRN 99,S-2,\n`;
const LIST = [
  { patientId: '0012345', issuer: '', subjectId: '007', dateOffset: -1200 },
  { patientId: 'MRN 99', issuer: '', subjectId: 'S-2' },
];
const offsetAs = (text) => CLEAN.replace('-1200', text);

it.each(
  Object.entries({
    'as it is': CLEAN,
    'with a byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'as Unicode Text': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
    'as big-endian UTF-16 without a mark': Buffer.from(CLEAN, 'utf16le').swap16(),
    'with semicolons, under a title with commas': `Trial 5, site 2, "final\n;;\n${CLEAN.replaceAll(',', ';')};;\n`,
    'with a sep= line': `sep=:\n${CLEAN.replaceAll(',', ':')}`,
    'with other headings, in another order': 'SHIFT (days), mrn ,"Participant\nNo."\n-1200,0012345,007\n,MRN 99,S-2',
    'with a code page only in an ignored column': Buffer.from(
      'Name,MRN,Subject,Offset\nM\xfcller,0012345,007,-1200\n"Ng\xf4, A",MRN 99,S-2\n',
      'latin1',
    ),
    'with cells marked as text': `${HEADING}="0012345",'007,-1200\n"=""MRN 99""",S-2,\n`,
    'with odd spaces and dashes': `${HEADING}\u00a00012345\u200b, "007",\u22121\u202f200\nMRN 99 ,S\u20112,n/a\n`,
    'with units, a remark, a second heading and a total': `${HEADING},,days\n# site 2\n${CLEAN}Total,,-1200\n`,
    'with a grouped offset': offsetAs('"-1,200"'),
    'with an offset in brackets': offsetAs('(1200)'),
    'with an offset as a decimal': offsetAs('-1200.0'),
    'with an offset in scientific notation': offsetAs('-1.200E+03'),
  }),
)('a list is read %s', async (_, content) => {
  expect((await load(content)).list).toEqual(LIST);
});

it('asks for the code page where an ID depends on it, and uses the one given', async () => {
  const bytes = Buffer.from(`${HEADING}\xc4-17,S1\n`, 'latin1');
  await expect(load(bytes)).rejects.toThrow(/Row 2: .*--encoding/);
  expect((await load(bytes, { encoding: 'windows-1251' })).list[0].patientId).toBe('Д-17');
});

it('asks which column is meant, and uses the one named', async () => {
  const content = 'Patient ID,MRN,Study ID,Subject ID\n1,2,3,4\n';
  await expect(load(content)).rejects.toThrow(/"Patient ID" and "MRN".*--patient-column/);
  const { list, ignoredColumns } = await load(content, { columns: { patient: 'mrn' } });
  expect(list).toEqual([{ patientId: '2', issuer: '', subjectId: '4' }]);
  expect(ignoredColumns).toEqual(['Patient ID', 'Study ID']);
});

it('reports every fault with its row, and stores nothing', async () => {
  const rows = [
    ['1.23E+11,A', 'rounded'],
    ['4418206.0,B', 'decimals'],
    ['p1,01-Feb', 'date'],
    ['p2,#N/A', 'error'],
    ['M?ller,C', 'lost characters'],
    ['good,D', 'but "S1" in row 4'],
    ['p3,s1', 'another patient in row 4'],
    ['p4,a\\b', 'backslash'],
    [`p5,${'x'.repeat(65)}`, '64 characters'],
    ['p6,a=b=c=d', 'PN'],
    ['4418206,T-4418206', 'shows the patient ID'],
    ['p7,', 'subject ID is missing'],
    ['p8,E,0', 'not 0'],
    ['p9,F,1.000', 'plain digits'],
    ['p10,G,1.23E+03', 'plain digits'],
    ['p11,H,1,200', 'more cells'],
  ];
  const store = emptyStore();
  const content = `Title\n\n${HEADING}good,S1\n${rows.map(([row]) => row).join('\n')}`;
  const { problems } = await load(content, { store }).catch((error) => error);
  const expected = rows.map(([, cause], index) => expect.stringMatching(`^Row ${index + 5}: .*${cause}`));
  expect(problems).toEqual([...expected, 'Nothing was imported.']);
  expect(await store.subjectList()).toEqual({ revision: 0, subjects: [] });
});

it.each([
  ['', 'empty'],
  ['123,S1\n', 'No row has headings'],
  [HEADING, 'no subjects'],
  [`${HEADING}1,S1\0\n`, 'Line 2 holds a zero byte'],
  [`${HEADING}1,S1\n2,"S2\n`, 'Row 3: a quotation mark'],
  ['MRN,Subject,Note\n1,S1,"tall\n2,S2,6"\n', 'Row 2: a quotation mark takes the next rows'],
])('the file %j is refused: %s', async (content, cause) => {
  await expect(load(content)).rejects.toThrow(cause);
});

it('warns of a repeated row, and of an ID that may have lost its zeros', async () => {
  const { warnings, subjects } = await load(`${HEADING}1234567,A\n1234567,A\n7654321,B\n54321,C\n`);
  expect(warnings).toEqual([expect.stringMatching(/^Row 3: .*row 2/), expect.stringMatching(/^Row 5: .*zeros/)]);
  expect(subjects).toBe(3);
});

it('adds to the stored list, and contradicts it only when told to replace it', async () => {
  const store = emptyStore();
  await load(CLEAN, { store });
  await store.put([{ kind: 'patient', source: '0012345', qualifier: '', pseudonym: '007' }]);
  expect(await load(`${CLEAN}3,S3\n`, { store })).toMatchObject({ subjects: 3, added: 1, removed: 0, warnings: [] });
  await expect(load(`${HEADING}4,007\n`, { store })).rejects.toThrow(/Row 2: .*stored list/);
  const replaced = await load(`${HEADING}4,007\n`, { store, replace: true });
  expect(replaced).toMatchObject({ subjects: 1, removed: 3, warnings: [expect.stringContaining('once released')] });
});

describe('an export', () => {
  const pieces = [...'=+-@\'";,\t\r\n #?é画0', '\u00a0', '1.2E+11', 'cmd'];
  const text = fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 5 });
  const row = fc.record({ kind: fc.constantFrom(...MAPPING_KINDS), source: text, qualifier: text, pseudonym: text });
  const rowsOf = (store) => Array.fromAsync(store.rows(MAPPING_KINDS));

  it('loads again without loss, and has no cell that could be a formula', async () => {
    const file = workspace().path('table.csv');
    const [store, copy] = [emptyStore(), emptyStore()];
    await load(`${CLEAN}'=1+1,'@SUM(A1)\n'1.2E+11,''x\n`, { store });
    await store.put(fc.sample(row, { numRuns: 2500, seed: 1 }));
    await exportMappings(store, 'table', createWriteStream(file));
    await importSheet(copy, await openSheet(file));
    expect(await rowsOf(copy)).toEqual(await rowsOf(store));
    expect(await subjectsOf(copy)).toEqual(await subjectsOf(store));
    const cells = parse(readFileSync(file), { bom: true }).flat();
    expect(cells.filter((cell) => /(^|[;\t\r\n])\s*[=+\-@"]/.test(cell))).toEqual(['-1200']);
  });

  it('of the subjects alone is a subject list', async () => {
    const [file, store] = [workspace().path('subjects.csv'), emptyStore()];
    await load(CLEAN, { store });
    await exportMappings(store, 'subjects', createWriteStream(file));
    expect((await load(readFileSync(file))).list).toEqual(LIST);
  });
});
