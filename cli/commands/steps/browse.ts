import { ConfigError } from '../../../shared/errors/config-error.ts';
import { suggest } from '../../../shared/errors/suggest.ts';
import type { StepDescription } from '../../../shared/steps/describe.ts';
import type { Reader } from '../../../shared/steps/formats.ts';
import type { StepPorts } from '../../../shared/steps/step.ts';
import { printable } from '../../terminal/terminal.ts';
import { factsOf, PARAMETER_HEADINGS, parameterRows } from './wording.ts';

export type ReaderDescription = Pick<Reader, 'name' | 'version' | 'description'> & { readonly categories: ['reader'] };
export type Listed = StepDescription | ReaderDescription;

export interface Search {
  readonly text?: string | undefined;
  readonly category?: string | undefined;
  readonly type?: string | undefined;
}

const typesOf = (ports: StepPorts) => [...new Set(Object.values(ports))];

function aligned(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widthOf = (column: number) => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join('  ')
      .trimEnd(),
  );
}

export const search = (all: readonly Listed[], { text = '', category, type }: Search): Listed[] =>
  all.filter(
    (item) =>
      [item.name, item.description, ...item.categories].join(' ').toLowerCase().includes(text.toLowerCase()) &&
      (category === undefined || item.categories.some((own) => own.toLowerCase() === category.toLowerCase())) &&
      (type === undefined || ('inputs' in item && [item.inputs, item.outputs].flatMap<string>(typesOf).includes(type))),
  );

export function listText(items: readonly Listed[]): string[] {
  if (items.length === 0) return ['No step matches. Plugins are listed with --config.'];
  const rows = items.map((item) => [
    item.name,
    item.version,
    'inputs' in item ? `${typesOf(item.inputs).join(', ')} -> ${typesOf(item.outputs).join(', ')}` : '',
    item.categories.join(', '),
    item.description,
  ]);
  return aligned([['Name', 'Version', 'Types', 'Categories', 'Description'], ...rows]);
}

export function find(all: readonly Listed[], name: string): Listed {
  const found = all.find((item) => item.name === name);
  if (found) return found;
  const names = all.map((item) => item.name);
  throw new ConfigError(`There is no step called ${name}.${suggest(name, names) || ' Plugins need --config.'}`);
}

export function describeText(item: Listed): string[] {
  const title = printable(`${item.name}: ${item.description}`);
  if (!('inputs' in item)) return [title, '', printable(`A reader, version ${item.version}.`)];
  const rows = parameterRows(item);
  const parameters = rows.length > 0 ? aligned([PARAMETER_HEADINGS, ...rows]) : ['It has no parameters.'];
  return [title, '', ...aligned(factsOf(item)), '', ...parameters];
}
