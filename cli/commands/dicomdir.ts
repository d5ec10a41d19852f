import type { Command } from 'commander';
import type { FileSetOptions } from '../../shared/local/browse/write-file-set.ts';
import { EXIT } from '../exit-status.ts';
import { counted, printJson, printLines, warn } from '../terminal/terminal.ts';
import { unreadLines } from '../terminal/unread-files.ts';

interface DicomdirFlags extends FileSetOptions {
  readonly write?: string;
  readonly json?: boolean;
}

const SHOWN_KEYS = [
  ...['PatientID', 'PatientName', 'StudyInstanceUID', 'StudyDate', 'StudyDescription'],
  ...['SeriesInstanceUID', 'Modality', 'SeriesDescription'],
];

export function defineDicomdir(program: Command): void {
  program
    .command('dicomdir')
    .description('list and check a DICOMDIR, or write a release as a file-set that has one')
    .argument('<path>', 'a DICOMDIR or its folder; with --write, a release')
    .option('--write <dir>', 'a new or empty folder for the file-set')
    .option('--copy', 'with --write: copy the files, in place of hard links')
    .option('--id <name>', 'with --write: the file-set ID')
    .option('--new-record-types', 'with --write: use ANNOTATION and WF PRESENTATION records, which some readers refuse')
    .option('--json', 'print the result as JSON')
    .action((path: string, flags: DicomdirFlags, command: Command) => {
      if (flags.write !== undefined) return write(path, flags.write, flags);
      if (flags.copy || flags.newRecordTypes || flags.id !== undefined)
        command.error('error: --copy, --id and --new-record-types need --write');
      return read(path, flags);
    });
}

async function read(path: string, flags: DicomdirFlags): Promise<void> {
  const { checkFileSet } = await import('../../shared/local/browse/check-file-set.ts');
  const result = await checkFileSet(path);
  if (result.missing > 0 || result.problems.length > 0) process.exitCode = EXIT.failed;
  if (flags.json) return printJson(result);
  const tree = result.records.map(({ depth, type, keys, file, status }) => {
    const details =
      file === undefined ? SHOWN_KEYS.map((key) => keys[key]) : [file, status !== 'found' && `[${status}]`];
    return '  '.repeat(depth) + [type, ...details].filter(Boolean).join('  ');
  });
  const title = result.fileSetId ? [`File-set ${result.fileSetId}`] : [];
  printLines([...title, ...tree, `${counted(result.files, 'file')}, ${result.missing} missing`, ...result.problems]);
}

async function write(release: string, target: string, flags: DicomdirFlags): Promise<void> {
  const { writeFileSet } = await import('../../shared/local/browse/write-file-set.ts');
  const result = await writeFileSet(release, target, flags);
  const { instances, linked, copied, identified } = result;
  if (identified > 0)
    warn(`not marked as de-identified: ${counted(identified, 'instance')}. This command cleans nothing.`);
  if (result.unreadable.length > 0) process.exitCode = EXIT.failed;
  if (flags.json) return printJson(result);
  const summary = `Wrote ${counted(instances, 'instance')} (${linked} linked, ${copied} copied) and a DICOMDIR to ${target}`;
  printLines([summary, ...unreadLines(result)]);
}
