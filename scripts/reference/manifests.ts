import { type Declarations, jsonTable } from './declarations.ts';
import { page } from './markdown.ts';

const MANIFESTS = 'shared/release/manifests/manifests.ts';

export function manifestsPage(declarations: Declarations): string {
  return page('Manifests and the summary', 'the doc comments of their types', [
    'Every ID and UID is the released one. A field without a value is left out. Ignore fields that you do not know, since more [may be added](../formats.md).',
    '## series.json',
    jsonTable(declarations.type(MANIFESTS, 'SeriesManifest')),
    '## study.json',
    jsonTable(declarations.type(MANIFESTS, 'StudyManifest')),
    '## The summary of a run',
    'What `airlock run --json` prints. Unlike the text summary, it names no source path.',
    jsonTable(declarations.type('shared/local/run/run-summary.ts', 'SummaryJson')),
  ]);
}
