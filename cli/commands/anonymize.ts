import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { MmivCall } from '../../shared/config/importers/mmiv-call.ts';
import { warnOfUnkeyedUids } from '../flags/config-from-flags.ts';
import { type GuardFlags, positiveInteger, repeatable, withCompatibilityFlags } from '../flags/flags.ts';
import { print, printable, warn } from '../terminal/terminal.ts';

interface Flags extends MmivCall, GuardFlags {
  readonly input?: string;
  readonly output?: string;
  readonly byseries?: boolean;
  readonly storemapping?: boolean;
  readonly exportanon?: string;
  readonly numthreads: number;
  readonly state: string;
  readonly json?: boolean;
}

function dayCount(text: string): number {
  if (!/^[+-]?\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number of days.');
  return Number(text);
}

export function defineAnonymize(program: Command): void {
  const command = program
    .command('anonymize')
    .description("de-identify with the flags of mmiv-center's DICOMAnonymizer")
    .option('-i, --input <dir>', 'the folder to walk')
    .option('-o, --output <dir>', 'the folder for <Modality>.<new SOP Instance UID>.dcm')
    .option('-b, --byseries', 'put each series in a folder named after its new UID')
    .option('-p, --patientid <id>', 'the new Patient ID and name (default: hashuid, which derives them)')
    .option('-j, --projectname <name>', 'separates UIDs; written to (0008,0080), (0012,0020) and (0012,0021)')
    .option('-e, --eventname <name>', 'written to (0012,0050) and (0012,0051)')
    .option('-s, --sitename <name>', 'written to (0012,0031)')
    .option('-w, --siteid <id>', 'written to (0012,0030)')
    .option('-d, --dateincrement <days>', 'added to every date', dayCount, 42)
    .option('-m, --storemapping', 'write old and new UIDs to mapping.json in the output; it identifies')
    .option('-P, --tagchange <gggg,eeee=X>', 'repeatable: X is an action or a value', repeatable)
    .option(
      '-R, --regtagchange <gggg,eeee=RE>',
      'repeatable: keep the groups that RE captures; it wins over -P',
      repeatable,
    )
    .addOption(new Option('-a, --exportanon <file>', 'write the rules as JSON rows, and exit').conflicts('rules'))
    .option('-t, --numthreads <count>', 'worker threads', positiveInteger, 4)
    .option('--rules <file>', 'repeatable: a rule file, such as that of --exportanon; flags win over it', repeatable)
    .option('--unkeyed-uids', 'make the same UIDs as that tool, by a scheme that has no secret key');
  withCompatibilityFlags(command).action(run);
}

async function run(flags: Flags, command: Command): Promise<void> {
  const { exportedRows, mmivConfig } = await import('../../shared/config/importers/mmiv-call.ts');
  const config = mmivConfig(flags);
  if (flags.exportanon !== undefined) {
    const [file, rows] = [flags.exportanon, exportedRows(flags)];
    // People edit this file, so other content may be their work.
    const earlier = !flags.overwrite && existsSync(file) && statSync(file).isFile() ? readFileSync(file, 'utf8') : '';
    if (earlier !== '' && earlier !== rows)
      return command.error(`error: ${printable(file)} exists with other content. Add --overwrite to replace it.`);
    writeFileSync(file, rows);
    return print(`Wrote the rules to ${printable(flags.exportanon)}`);
  }
  const { input: source, output, state } = flags;
  if (!source || !output) return command.error('error: give both --input and --output');
  warnOfUnkeyedUids(config);
  if (config.dateOffset === 42) warn('dates move by 42 days, a default that anyone can undo. Give -d a secret number.');
  if (flags.dateincrement === 0) warn('with -d 0 the real dates are kept.');
  if (flags.storemapping)
    warn('mapping.json holds source UIDs, which identify. Take it out before sharing the output.');

  const { runFolder } = await import('../../shared/local/run/run-folder.ts');
  const { runAndReport } = await import('../terminal/folder-report.ts');
  const naming = flags.byseries ? 'by-series' : 'flat';
  const options = {
    source,
    output,
    config,
    state,
    naming,
    jobs: flags.numthreads,
    overwrite: flags.overwrite,
  } as const;
  const mappingFile = flags.storemapping ? await import('../../shared/local/output/uid-mapping-file.ts') : undefined;
  mappingFile?.requireOwnMappingFile(options);
  await runAndReport(runFolder, options, flags);
  await mappingFile?.writeUidMappingFile(options);
}
