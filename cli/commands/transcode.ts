import type { Command } from 'commander';
import { DEFAULT_SYNTAX_HELP, TRANSFER_SYNTAX_NAMES } from '../../shared/pixels/transcode/targets.ts';
import { exitStatusOf } from '../exit-status.ts';
import { configFrom } from '../flags/config-from-flags.ts';
import { positiveInteger, withOverwriteFlag } from '../flags/flags.ts';
import { withPixelFlags } from '../flags/pixel-flags.ts';
import { print, printable, printJsonLine, warn } from '../terminal/terminal.ts';

interface TranscodeFlags {
  readonly config?: string;
  readonly jobs?: number;
  readonly stallSeconds?: number;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

export function defineTranscode(program: Command): void {
  const command = program
    .command('transcode')
    .description('change the encoding of a file or folder, WITHOUT de-identifying it')
    .argument('<source>', 'a DICOM file, or a folder to walk')
    .argument('<output>', 'the folder for the files, at their source paths')
    .option(
      '--transfer-syntax <name>',
      `${TRANSFER_SYNTAX_NAMES.join(', ')}, or a UID (default: ${DEFAULT_SYNTAX_HELP})`,
    );
  withOverwriteFlag(withPixelFlags(command))
    .option('--jobs <count>', 'worker threads (default: one per core)', positiveInteger)
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .action(transcode);
}

async function transcode(source: string, output: string, flags: TranscodeFlags): Promise<void> {
  const { jobs, stallSeconds, overwrite } = flags;
  const config = await configFrom(flags);
  warn('transcode does not de-identify: the output names the same patients as the source. Use airlock run for that.');
  const { transcodeFolder } = await import('../../shared/local/run/transcode-folder.ts');
  const { ProgressLog } = await import('../terminal/progress.ts');
  const log = new ProgressLog();
  const onTally = log.update.bind(log);
  const summary = await transcodeFolder({ source, output, config, jobs, stallSeconds, overwrite, onTally }).finally(
    () => log.stop(),
  );
  process.exitCode = exitStatusOf(summary);
  const { released: written, held, skipped, failed, reasons, notes, version } = summary.toJSON();
  if (flags.json)
    return printJsonLine({ version, deidentified: false, written, held, skipped, failed, reasons, notes });
  const { summaryText } = await import('../terminal/summary-text.ts');
  const { realPath } = await import('../../shared/local/paths/paths.ts');
  print(
    ...summaryText(summary, realPath(source), 'transcoded', { output, encoder: 'transcode' }),
    '',
    `Output, NOT de-identified: ${printable(output)}`,
  );
}
