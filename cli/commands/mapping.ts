import { type Command, Option } from 'commander';
import type { ImportOptions } from '../../shared/subjects/lists/import-sheet.ts';
import { EXPORT_FORMATS, type ExportFormat } from '../../shared/subjects/mappings/export-formats.ts';
import type { Match, Side } from '../../shared/subjects/mappings/look-up.ts';
import { EXIT } from '../exit-status.ts';
import { wantsCloud, withCloudFlags } from '../flags/cloud.ts';
import { withConfigFlags } from '../flags/flags.ts';
import { type ProjectFlags, withMappingStore } from '../flags/project.ts';
import { warnOfIssuers } from '../terminal/issuer-warnings.ts';
import { counted, print, printable, printJsonLine, warn } from '../terminal/terminal.ts';

const SIDES = ['source', 'pseudonym'] as const;
const COLUMNS = ['patient', 'subject', 'issuer', 'offset'] as const;

type ImportFlags = ProjectFlags &
  ImportOptions & { readonly encoding?: string; readonly sheet?: string } & Partial<
    Record<`${(typeof COLUMNS)[number]}Column`, string>
  >;

export function defineMapping(program: Command): void {
  const mapping = program.command('mapping').description('look up, export and import mappings and subject lists');
  const define = (usage: string, description: string) =>
    withCloudFlags(withConfigFlags(mapping.command(usage).description(description)));
  define('lookup <value...>', 'find the pseudonym of a patient ID or UID, or the source of a pseudonym')
    .addOption(new Option('--by <side>', 'take each value as this side only (default: both)').choices(SIDES))
    .option('--json', 'print the rows as JSON')
    .action(lookUp);
  define('export <file>', 'write the mappings as CSV; - is standard output')
    .addOption(new Option('--format <name>', 'what to write').choices(EXPORT_FORMATS).default('table'))
    .option('--force', 'replace the file if it exists')
    .action(exportFile);
  const importing = define('import <file>', 'load a subject list (CSV or .xlsx), or an exported table')
    .option('--sheet <name>', 'the sheet of a workbook (default: the one that has the headings)')
    .option('--encoding <name>', 'the code page of a file that is not Unicode, such as windows-1252')
    .option('--replace', 'make the file the whole subject list (default: add to the list)')
    .option('--dry-run', 'check the file and store nothing')
    .action(importFile);
  for (const role of COLUMNS) importing.option(`--${role}-column <heading>`, `the heading of the ${role} column`);
}

async function lookUp(values: string[], flags: ProjectFlags & { by?: Side; json?: boolean }): Promise<void> {
  const { mappingFinder } = await import('../../shared/subjects/mappings/look-up.ts');
  await withMappingStore(flags, 'read', async (store, project) => {
    const find = await mappingFinder(store, flags.by ? [flags.by] : SIDES);
    const found: Match[] = [];
    for (const value of values.map((each) => each.trim())) {
      const matches = value ? await find(value) : [];
      found.push(...matches);
      if (matches.length > 0) continue;
      warn(`the project "${project}" has no mapping for "${value}".`);
      process.exitCode = EXIT.failed;
    }
    if (flags.json) printJsonLine(found);
    else if (found.length > 0) print(...found.map(matchLine));
  });
}

async function exportFile(
  file: string,
  flags: ProjectFlags & { format: ExportFormat; force?: boolean },
): Promise<void> {
  const { knownOutputs } = await import('../../shared/local/project/open-state.ts');
  const { exportMappings } = await import('../../shared/subjects/mappings/export-mappings.ts');
  const { writePrivateFile } = await import('../../shared/local/paths/private-file.ts');
  await withMappingStore(flags, 'read', async (store, project) => {
    if (file === '-') return void (await exportMappings(store, flags.format, process.stdout));
    const options = { releases: knownOutputs(flags.state), overwrite: flags.force };
    const rows = await writePrivateFile(file, options, (output) => exportMappings(store, flags.format, output));
    print(printable(`Wrote ${counted(rows, 'row')} of the project "${project}" to ${file}. Keep it private.`));
  });
}

async function importFile(file: string, flags: ImportFlags): Promise<void> {
  const { openSheet } = await import('../../shared/subjects/spreadsheets/sheet-file.ts');
  const { importSheet } = await import('../../shared/subjects/lists/import-sheet.ts');
  const columns = Object.fromEntries(COLUMNS.map((role) => [role, flags[`${role}Column`]]));
  const sheet = await openSheet(file, { encoding: flags.encoding, sheet: flags.sheet, columns });
  await withMappingStore(flags, flags.dryRun ? 'preview' : 'write', async (store, project) => {
    const report = await importSheet(store, sheet, flags);
    const { subjects, added, removed, mappings, ignoredColumns, warnings } = report;
    for (const warning of warnings) warn(warning);
    warnOfIssuers({ subjectsWithSeveralOffsets: report.withSeveralOffsets ?? 0 });
    if (ignoredColumns.length > 0) print(printable(`Ignored columns: ${ignoredColumns.join(', ')}`));
    if (mappings > 0) print(`Read ${counted(mappings, 'mapping')}.`);
    const has = flags.dryRun ? 'would have' : 'has';
    print(`The project "${project}" ${has} ${counted(subjects, 'subject')}: ${added} added, ${removed} removed.`);
    if (flags.dryRun || added + removed === 0) return;
    print(
      wantsCloud(flags)
        ? 'The list applies from now on. What was already released or held stays as it is.'
        : 'The next run redoes the patients whose entries changed.',
    );
  });
}

export function matchLine({ kind, source, qualifier, pseudonym, dateOffset }: Match): string {
  const from = [source, qualifier && `(${qualifier})`].filter(Boolean).join(' ');
  return printable(`${kind.padEnd(8)}  ${from} -> ${pseudonym}${dateOffset ? `  (date offset ${dateOffset})` : ''}`);
}
