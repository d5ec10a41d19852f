/** Scores the text cleaner on labelled lines: node bench/accuracy/evaluate-text-cleaning.ts FILE.jsonl [--misses] */
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { TextCleaner } from '../../shared/deid/text/text-cleaner.ts';
import { type Attributes, Dataset } from '../../shared/dicom/dataset.ts';

type Label = 'identifying' | 'neutral' | 'clinical';
interface Example {
  readonly line: number;
  readonly labelled: string;
  readonly text: string;
  /** One for each character of the text. */
  readonly labels: readonly Label[];
  readonly source: Dataset;
}

function parseExample(json: string, line: number): Example {
  const { text: labelled, object = {} } = JSON.parse(json) as { text: unknown; object?: Attributes };
  if (typeof labelled !== 'string') throw new Error('"text" is not a string');
  const labels: Label[] = [];
  let text = '';
  for (const [index, part] of labelled.split(/(\{\{.*?\}\}|\[\[.*?\]\])/s).entries()) {
    const label = index % 2 === 0 ? 'clinical' : part.startsWith('{') ? 'identifying' : 'neutral';
    const content = label === 'clinical' ? part : part.slice(2, -2);
    if (/\{\{|\[\[/.test(content)) throw new Error('a span is not closed');
    text += content;
    for (let count = content.length; count > 0; count--) labels.push(label);
  }
  return { line, labelled, text, labels, source: Dataset.from(object) };
}

function readExamples(file: string): Example[] {
  const lines = readFileSync(file, 'utf8')
    .replace(/^\ufeff/, '')
    .split('\n');
  return lines.flatMap((json, index) => {
    try {
      return json.trim() ? [parseExample(json, index + 1)] : [];
    } catch (error) {
      throw new Error(`line ${index + 1}: ${(error as Error).message}`);
    }
  });
}

/** An identifying token counts as removed only if none of it is left, and a clinical one as kept only if all is. */
function score(examples: readonly Example[], mode: 'standard' | 'strict', showMisses: boolean): void {
  const counts = { identifying: { right: 0, all: 0 }, clinical: { right: 0, all: 0 } };
  const misses: string[] = [];
  for (const { line, labelled, text, labels, source } of examples) {
    const cleaner = new TextCleaner(source, { mode, vocabulary: [] });
    const kept = new Uint8Array(text.length);
    for (const { start, end } of cleaner.keptSpans(text)) kept.fill(1, start, end);
    const wrong: string[] = [];
    for (const { 0: run, index } of text.matchAll(/[\p{L}\p{M}\p{N}]+/gu)) {
      // A label that ends inside a run, as in [[MRN]]{{123456}}, splits it.
      for (let start = index, end = index + 1; start < index + run.length; end++) {
        const label = labels[start];
        if (end < index + run.length && labels[end] === label) continue;
        if (label === 'identifying' || label === 'clinical') {
          counts[label].all++;
          if (!kept.subarray(start, end).includes(label === 'clinical' ? 0 : 1)) counts[label].right++;
          else wrong.push(`${label === 'clinical' ? 'lost' : 'LEAKED'} ${text.slice(start, end)}`);
        }
        start = end;
      }
    }
    if (wrong.length > 0)
      misses.push(
        `  line ${line}: ${wrong.join(', ')}\n    ${JSON.stringify(labelled)}\n    ${JSON.stringify(cleaner.clean(text))}`,
      );
  }
  const share = ({ right, all }: { right: number; all: number }) =>
    `${all ? `${((100 * right) / all).toFixed(2)}%` : 'n/a'} (${right}/${all})`;
  console.log(
    `${mode}: identifying tokens removed ${share(counts.identifying)}, clinical tokens kept ${share(counts.clinical)}`,
  );
  if (showMisses) for (const miss of misses) console.log(miss);
}

try {
  const { values, positionals } = parseArgs({ options: { misses: { type: 'boolean' } }, allowPositionals: true });
  const [file, ...others] = positionals;
  if (!file || others.length > 0) throw new Error('usage: evaluate-text-cleaning.ts FILE.jsonl [--misses]');
  const examples = readExamples(file);
  console.log(`${examples.length} strings`);
  for (const mode of ['standard', 'strict'] as const) score(examples, mode, values.misses === true);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
