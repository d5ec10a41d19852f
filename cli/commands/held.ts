import type { Command } from 'commander';
import { HOLD_REASONS, operatorDetail } from '../../shared/outcomes/outcome.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { onStack, onState, type ProjectFlags, projectCommand, reasonOption } from '../flags/project.ts';
import { print, printable, printJsonLine } from '../terminal/terminal.ts';

export function defineHeld(program: Command): void {
  projectCommand(program, 'held', 'list the held inputs, with reasons and remedies')
    .addOption(reasonOption())
    .option('--json', 'print them as JSON, without paths or keys')
    .action(held);
}

async function held(flags: ProjectFlags & { reason?: string }): Promise<void> {
  const { pseudonymsOf } = await import('../../shared/deid/pseudonyms/mapping.ts');
  const { localHeld } = await import('../../shared/local/operations/local-status.ts');
  const listed = wantsCloud(flags)
    ? await onStack(flags, async (project) =>
        (await import('../../shared/aws/operations/stack-status.ts')).stackHeld(project),
      )
    : await onState(flags, localHeld);
  const inputs = listed
    .flatMap(({ entry: { id, outcome }, reference, prior, isGone }) =>
      outcome.status === 'held' ? { id, reference, isGone, shown: operatorDetail(outcome, prior), ...outcome } : [],
    )
    .filter(({ reason }) => reason === (flags.reason ?? reason))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  if (flags.json) {
    const rows = inputs.map(({ reference, reason, detail, pseudonyms }) => ({
      input: reference,
      reason,
      detail,
      ...(pseudonyms && pseudonymsOf(pseudonyms)),
    }));
    return printJsonLine({ version: 1, held: rows });
  }
  if (inputs.length === 0) return print(`Nothing is held${flags.reason ? ` as ${flags.reason}` : ''}.`);
  for (const [reason, { meaning, remedy }] of Object.entries(HOLD_REASONS)) {
    const lines = inputs
      .filter((input) => input.reason === reason)
      .map(({ id, isGone, shown }) => printable(`  ${id}${isGone ? ' (no longer there)' : ''}: ${shown}`));
    if (lines.length > 0)
      print(`Held ${lines.length} (${reason}): ${meaning}`, lines.join('\n'), `  What to do: ${remedy}`, '');
  }
  if (wantsCloud(flags))
    print("On a stack, settings are in the project's configuration: deploy it, then run airlock retry.");
}
