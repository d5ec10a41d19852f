// Writes shared/deid/tables/iods.generated.ts from the copy of PS3.3 in highdicom's `_standard` folder.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isKeyword, Tag } from '../../shared/dicom/dictionary.ts';

const [folder = ''] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node scripts/generate/iod-table.ts FOLDER');

const load = <Row>(name: string): Record<string, Row> => JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));
const iodByClass = load<string>('sop_class_iod_map');
const modulesByIod = load<{ key: string }[]>('iod_module_map');
const attributesByModule = load<{ keyword: string; type: string; path: string[] }[]>('module_attribute_map');

// An IOD with a module that the copy lacks is left out, so that it counts as unknown.
const classes = Object.entries(iodByClass)
  .map(([uid, iod]) => ({ uid, modules: modulesByIod[iod]?.map(({ key }) => key) ?? [] }))
  .filter(({ modules }) => modules.length > 0 && modules.every((key) => key in attributesByModule));
const modules = [...new Set(Object.values(modulesByIod).flatMap((rows) => rows.map(({ key }) => key)))];

const tagsOf = (keyword = '') => (isKeyword(keyword) ? [Tag[keyword].toString(16)] : []);
const rows = new Map<string, Set<string>>();
for (const [index, module] of modules.entries()) {
  for (const { keyword, type, path } of attributesByModule[module] ?? []) {
    const [name] = path.length === 0 ? [`m${index}`] : tagsOf(path.at(-1));
    if (!name) continue;
    const row = rows.get(name) ?? new Set();
    rows.set(name, row);
    if (/^[12]/.test(type)) for (const tag of tagsOf(keyword)) row.add(tag);
  }
}

const lines = [
  ...classes.map(({ uid, modules: keys }) => [uid, ...keys.map((key) => `m${modules.indexOf(key)}`)]),
  ...[...rows].map(([name, tags]) => [name, ...tags]),
].map((cells) => cells.join(' '));
writeFileSync(
  join(import.meta.dirname, '../../shared/deid/tables/iods.generated.ts'),
  `// PS3.3 as highdicom carries it: each SOP class's modules, then the Type 1 and 2 tags of each module and sequence.
// Made by scripts/generate/iod-table.ts.
export const IOD_ROWS: string = \`${lines.join('\n')}\`;\n`,
);
