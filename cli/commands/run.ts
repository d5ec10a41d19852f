import type { Command } from 'commander';
import { DEFAULT_SYNTAX_HELP, TRANSFER_SYNTAX_NAMES } from '../../shared/pixels/transcode/targets.ts';
import { configFrom, settingsNamedBy } from '../flags/config-from-flags.ts';
import {
  type ConfigFlags,
  type GuardFlags,
  positiveInteger,
  type RuleFlags,
  withConfigFlags,
  withGuardFlags,
  withRuleFlags,
  withSetFlag,
} from '../flags/flags.ts';
import { withPixelFlags, withThumbnailFlags } from '../flags/pixel-flags.ts';
import { warn } from '../terminal/terminal.ts';

interface RunFlags extends ConfigFlags, RuleFlags, GuardFlags {
  readonly redo?: boolean;
  readonly jobs?: number;
  readonly stallSeconds?: number;
  readonly json?: boolean;
  readonly dryRun?: boolean;
}

const EXIT_HELP = `
Exit status: 0 nothing held or failed; 1 something failed; 2 a wrong call or
configuration; 3 something held. AIRLOCK_KEY overrides the state folder's key.`;

export function defineRun(program: Command): void {
  const command = program
    .command('run')
    .description('de-identify a file or folder')
    .argument('<source>', 'a DICOM file, or a folder to walk')
    .argument('<output>', 'the folder for released data');
  withThumbnailFlags(withPixelFlags(withSetFlag(withRuleFlags(withConfigFlags(command)))))
    .option('--layout <name>', 'uid, or mirror to keep the source paths (default: "uid")')
    .option(
      '--transfer-syntax <name>',
      `${TRANSFER_SYNTAX_NAMES.join(', ')}, or a UID (default: ${DEFAULT_SYNTAX_HELP})`,
    )
    .option(
      '--burned-in <action>',
      'hold or redact images that may show text, or allow all unscreened (default: "hold")',
    )
    .option(
      '--text-model <file>',
      'an ONNX text detector, which looks for text beside the built-in screen under redact',
    )
    .option('--blank-all-text', 'under redact, blank known labels and measurements too')
    .option('--thumbnails <which>', 'series, instance or none (default: "series")')
    .option('--jobs <count>', 'worker threads (default: one per core)', positiveInteger);
  withGuardFlags(command)
    .option('--redo', 'also make again what is up to date, as after a leak was fixed')
    .option(
      '--dry-run',
      'say what would be released, held and withdrawn, but write nothing and run no step on a series',
    )
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .addHelpText('after', EXIT_HELP)
    .action(run);
}

async function run(source: string, output: string, flags: RunFlags): Promise<void> {
  const { state, jobs, stallSeconds, overwrite, redo } = flags;
  const config = await configFrom(flags);
  if (config.layout === 'mirror')
    warn('the mirror layout keeps source paths, which are not cleaned and may name patients.');
  const job = flags.dryRun
    ? (await import('../../shared/local/run/dry-run.ts')).dryRun
    : (await import('../../shared/local/run/run-folder.ts')).runFolder;
  const { runAndReport } = await import('../terminal/folder-report.ts');
  await runAndReport(
    job,
    { source, output, config, state, jobs, stallSeconds, overwrite, redo },
    { ...flags, isDryRun: flags.dryRun, given: settingsNamedBy(flags) },
  );
}
