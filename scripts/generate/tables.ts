// Writes shared/deid/tables/*.generated.ts from the tables of PS3.15, given as a folder of TSV files.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node scripts/generate/tables.ts FOLDER');

const rowsOf = (file: string): string[][] =>
  readFileSync(join(folder, file), 'utf8')
    .split(/\r?\n/)
    .slice(1)
    .filter(Boolean)
    .map((line) => line.split('\t'));

function write(file: string, about: string, name: string, lines: readonly string[]): void {
  const target = join(import.meta.dirname, '../../shared/deid/tables', `${file}.generated.ts`);
  const header = `// ${about}\n// Made by scripts/generate/tables.ts.\n`;
  writeFileSync(target, `${header}export const ${name}: string = \`${lines.join('\n')}\`;\n`);
}

const columns = (cells: readonly string[], count: number) =>
  Array.from({ length: count }, (_, index) => cells[index] || '-').join('');

write(
  'profile',
  'PS3.15 2026d Table E.1-1: tag, Basic action, and a letter per option in the order of the table.',
  'PROFILE_ROWS',
  rowsOf('table-e1-1.tsv')
    .filter(([tag]) => tag !== 'private')
    .map(([tag, , basic, ...options]) => `${tag} ${basic} ${columns(options, 10)}`),
);

const classesByType = new Map<string, Map<string, string[]>>();
for (const [sopClass = '', path = '', type = ''] of rowsOf('attribute-types.tsv')) {
  const types = classesByType.get(path) ?? new Map<string, string[]>();
  const digit = type.charAt(0);
  types.set(digit, [...(types.get(digit) ?? []), sopClass.replace('1.2.840.10008.5.1.4.', '')]);
  classesByType.set(path, types);
}
const allClasses = new Set([...classesByType.values()].flatMap((types) => [...types.values()].flat()));
write(
  'attribute-types',
  'Attribute types from dicom3tools 2024-12: the SOP classes covered, then each path with its usual type and exceptions.',
  'TYPE_ROWS',
  [
    [...allClasses].join(','),
    ...[...classesByType].map(([path, types]) => {
      const [usual, ...others] = [...types].sort((a, b) => b[1].length - a[1].length);
      return [path, usual?.[0], ...others.map(([type, classes]) => `${type}:${classes.join(',')}`)].join(' ');
    }),
  ],
);

write(
  'safe-private',
  'PS3.15 2026d Table E.3.10-1: group, offset, VR (UN where the table gives none) and private creator.',
  'SAFE_PRIVATE_ROWS',
  rowsOf('table-e3-10-1.tsv').map(
    ([group, offset, creator, vr]) => `${group}${offset} ${vr?.slice(0, 2) || 'UN'} ${creator}`,
  ),
);

write(
  'structured-content',
  'PS3.15 2026a Table E.3.4-1: scheme, code, value type, Basic action, and a letter per option in the order of the table.',
  'CONTENT_ROWS',
  rowsOf('table-e3-4-1.tsv').flatMap(([scheme, code, valueType, , basic, ...rest]) => {
    const actions = `${valueType} ${basic} ${columns(rest, 7)}`;
    return [`${scheme} ${code} ${actions}`, ...(rest[7] ? [`SRT ${rest[7]} ${actions}`] : [])];
  }),
);
