import { type Command, Option } from 'commander';
import { positiveInteger } from '../flags/flags.ts';
import { operation } from '../operations/operation.ts';

export function defineForget(program: Command): void {
  operation(program, 'forget <patient>', "remove a patient's releases and mappings, and hold what comes later")
    .addOption(
      new Option('--by <side>', 'take the value as this side only (default: both)').choices(['source', 'pseudonym']),
    )
    .option('--issuer <name>', 'the issuer of a source ID')
    .option('--unknown', 'withdraw a patient of whom the project has no trace yet')
    .option('--overwrite', "also remove the files among the patient's releases that airlock did not write")
    .option('--yes', 'do not ask for confirmation')
    .option('--dry-run', 'only show what would go')
    .option(
      '--timeout <seconds>',
      "on a stack, the longest wait for work on the patient's studies",
      positiveInteger,
      1800,
    )
    .action(async (patient, flags) => (await import('../operations/forget.ts')).forget(patient, flags));
}
