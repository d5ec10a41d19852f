import type { Command } from 'commander';
import { operation, reasonOption } from '../operations/operation.ts';

export function defineInspection(program: Command): void {
  operation(program, 'status', 'show counts, open and stalled studies, and queue depths')
    .option('--no-counts', 'on a stack, leave out the counts, which read the whole ledger')
    .option('--json', 'print it as JSON')
    .action(async (flags) => (await import('./status.ts')).status(flags));
  operation(program, 'held', 'list the held inputs, with reasons and remedies')
    .addOption(reasonOption())
    .option('--json', 'print them as JSON, without paths or keys')
    .action(async (flags) => (await import('./held.ts')).held(flags));
}
