import { NOTES } from '../../shared/outcomes/notes.ts';
import { HOLD_REASONS, SKIP_REASONS } from '../../shared/outcomes/outcome.ts';
import { REPLACEMENT_CAUSES } from '../../shared/release/duplicates/duplicate-rules.ts';
import type { Declarations } from './declarations.ts';
import { code, described, page, table } from './markdown.ts';

function rowsOf<Entry>(entries: Readonly<Record<string, Entry>>, cells: (entry: Entry) => string[]): string[][] {
  return Object.entries(entries).map(([name, entry]) => [
    code(name),
    ...cells(entry).map((cell) => described(name, cell)),
  ]);
}

export function outcomesPage(declarations: Declarations): string {
  const held = rowsOf(HOLD_REASONS, ({ meaning, remedy }) => [meaning, remedy]);
  const skipped = rowsOf(SKIP_REASONS, ({ meaning }) => [meaning]);
  const notes = rowsOf(NOTES, ({ severity, meaning }) => [severity, meaning]);
  const causes = rowsOf(REPLACEMENT_CAUSES, (meaning) => [meaning]);
  return page('Reasons and notes', 'the tables in shared/outcomes and shared/release', [
    '## Held',
    'A held input is not released. `airlock held` lists them.',
    table(['Reason', 'Meaning', 'Remedy'], held),
    '## Skipped',
    'A skipped input needs no action, and does not change the exit status.',
    table(['Reason', 'Meaning'], skipped),
    '## Notes',
    "`series.json` lists each released instance's notes, and a run's summary counts them. Each has a severity:",
    declarations.type('shared/outcomes/notes.ts', 'Severity').comment,
    table(['Note', 'Severity', 'Meaning'], notes),
    '## Causes of a removal',
    'A released file is withdrawn or replaced for a reason to hold or skip, or for one of these.',
    table(['Cause', 'Meaning'], causes),
  ]);
}
