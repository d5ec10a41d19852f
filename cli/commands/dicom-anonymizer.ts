import { type Command, Option } from 'commander';
import type { KitwareCall } from '../../shared/config/importers/kitware-call.ts';
import { warnOfUnkeyedUids } from '../flags/config-from-flags.ts';
import { type GuardFlags, withCompatibilityFlags } from '../flags/flags.ts';
import { warn } from '../terminal/terminal.ts';

interface Flags extends KitwareCall, GuardFlags {
  readonly state: string;
  readonly json?: boolean;
}

export function defineDicomAnonymizer(program: Command): void {
  const command = program
    .command('dicom-anonymizer')
    .description("de-identify with the flags of Kitware's dicom-anonymizer")
    .argument('<input>', 'a DICOM file, or a folder to walk')
    .argument('<output>', 'a folder, or a file if the input is one')
    .option('-t, --tag <words...>', 'repeatable: TAG ACTION [ARGS], as in -t "(0x0010, 0x0040)" keep')
    .option('--dictionary <file>', 'actions by tag, in JSON; it wins over -t')
    .option('--keepPrivateTags', 'keep every private attribute as it is')
    .option('--extra-rules <file>', 'tags by action, in JSON')
    .option('--no-extra', 'ignore --extra-rules')
    .addOption(new Option('--type <kind>', 'both walk nested folders and recreate them').choices(['batch', 'folder']))
    .option('--project <name>', 'projects share no pseudonym (default: "default")');
  withCompatibilityFlags(command).action(run);
}

async function run(source: string, output: string, flags: Flags): Promise<void> {
  const { kitwareConfig } = await import('../../shared/config/importers/kitware-call.ts');
  const config = kitwareConfig(flags);
  warn('file and folder names are kept. They are not cleaned and may name patients.');
  if (flags.keepPrivateTags) warn('private attributes are kept as they are, and often identify patients.');
  warnOfUnkeyedUids(config);
  const { runToFileOrFolder } = await import('../../shared/local/run/run-to-file.ts');
  const { runAndReport } = await import('../terminal/folder-report.ts');
  await runAndReport(
    runToFileOrFolder,
    { source, output, config, state: flags.state, overwrite: flags.overwrite },
    flags,
  );
}
