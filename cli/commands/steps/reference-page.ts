import type { StepDescription } from '../../../shared/steps/describe.ts';
import type { ReaderDescription } from './browse.ts';
import { factsOf, PARAMETER_HEADINGS, parameterRows } from './wording.ts';

/** A plugin's words stay words in Markdown. */
const plain = (text: string) => text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>|#&]/g, '\\$&');
const row = (cells: readonly string[]) => `| ${cells.map(plain).join(' | ')} |`;

function section(step: StepDescription): string[] {
  const rows = parameterRows(step);
  const facts = factsOf(step).map(([name, value]) => `- ${name}: ${plain(value)}`);
  const table = [row(PARAMETER_HEADINGS), '|---|---|---|---|', ...rows.map(row)].join('\n');
  return [`## ${step.name}`, plain(step.description), facts.join('\n'), ...(rows.length > 0 ? [table] : [])];
}

export function referencePage(steps: readonly StepDescription[], readers: readonly ReaderDescription[]): string {
  const blocks = [
    '# Step reference',
    "Written by `airlock steps docs`. With `--config`, it covers that configuration's plugins too.",
    ...steps.flatMap(section),
    ...readers.flatMap(({ name, version, description }) => [
      `## ${name} (reader)`,
      plain(description),
      `- Version: ${plain(version)}`,
    ]),
  ];
  return `${blocks.join('\n\n')}\n`;
}
