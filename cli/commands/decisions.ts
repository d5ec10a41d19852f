import type { Command } from 'commander';
import { onCuration, type ProjectFlags, projectCommand } from '../flags/project.ts';
import { print, printJsonLine, printLines } from '../terminal/terminal.ts';

export function defineDecisions(program: Command): void {
  projectCommand(program, 'decisions', 'list what was approved and rejected, with who, when and why')
    .option('--json', 'print them as JSON, with names and reasons but no paths or keys')
    .action(decisions);
}

async function decisions(flags: ProjectFlags): Promise<void> {
  const { pseudonymsOf } = await import('../../shared/deid/pseudonyms/mapping.ts');
  const { groupBy } = await import('../../shared/series/group-by.ts');
  const all = await onCuration(flags, (curation) => curation.decisions());
  if (flags.json) {
    const rows = all.map(({ verdict, by, at, reason, stands, pseudonyms }) => ({
      ...{ verdict, by, at, reason, stands },
      ...(pseudonyms && pseudonymsOf(pseudonyms)),
    }));
    return printJsonLine({ version: 1, decisions: rows });
  }
  if (all.length === 0) return print('Nothing has been approved or rejected.');
  for (const together of groupBy(all, ({ at, verdict, by, reason }) => JSON.stringify([at, verdict, by, reason]))) {
    const [{ at, verdict, by, reason }] = together;
    const inputs = together.map(
      ({ input, stands }) => `  ${input.id}${stands ? '' : ' (replaced by a later decision)'}`,
    );
    printLines([`${at} ${verdict} by ${by}: ${reason}`, ...inputs.sort(), '']);
  }
}
