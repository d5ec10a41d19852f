import { type Command, InvalidArgumentError } from 'commander';
import type { ListedPatient } from '../../shared/series/listing.ts';
import type { StackOptions } from '../../shared/series/stack-options.ts';
import type { StackSummary } from '../../shared/series/stack-summary.ts';
import { counted, printJson, printLines } from '../terminal/terminal.ts';
import { unreadLines } from '../terminal/unread-files.ts';

/** Splits at commas, except within a tag's brackets. */
function splitNames(value: string, earlier: readonly string[] = []): string[] {
  const names = value.match(/\([^)]*\)|[^,\s]+/g);
  if (!names) throw new InvalidArgumentError('It must name something to split by, or be none.');
  return [...earlier, ...names.filter((name) => name !== 'none')];
}

export function defineLs(program: Command): void {
  program
    .command('ls')
    .description('list patients, studies, series and their stacks')
    .argument('<path>', 'a file, folder or archive of sources, or a release')
    .option(
      '--split <names>',
      'with commas: default, none, series-number, sequence-name, slice-thickness, size, orientation, position, or attributes',
      splitNames,
    )
    .option('--reverse', 'order each stack from its last slice to its first')
    .option('--files', "list each stack's files in order")
    .option('--json', 'print it as JSON, with the files')
    .action(list);
}

const joined = (...parts: readonly unknown[]) => parts.filter(Boolean).join('  ');

function stackText(stack: StackSummary): string {
  const { rows, columns, sliceThickness, spacing, gaps, duplicatePositions, tiltDegrees } = stack;
  const flags = [
    gaps && counted(gaps, 'gap'),
    duplicatePositions && counted(duplicatePositions, 'duplicate position'),
    tiltDegrees && `tilt of ${tiltDegrees.toFixed(1)} degrees`,
    stack.flags.includes('mixed-orientations') && 'mixed orientations',
  ];
  return joined(
    counted(stack.instances, 'instance'),
    rows && columns && `${columns}x${rows}`,
    stack.sequenceName,
    sliceThickness && `${sliceThickness} mm thick`,
    spacing && `${spacing} mm apart`,
    ...flags.map((flag) => flag && `[${flag}]`),
  );
}

function* treeLines(patients: readonly ListedPatient[], withFiles = false): Generator<string> {
  for (const { patientId, patientName, studies } of patients) {
    yield joined(`Patient ${patientId ?? '(no ID)'}`, patientName);
    for (const { studyInstanceUid, studyDate, studyDescription, series } of studies) {
      yield joined(`  Study ${studyInstanceUid ?? '(no UID)'}`, studyDate, studyDescription);
      for (const { seriesInstanceUid, seriesNumber, modality, seriesDescription, stacks } of series) {
        const number = seriesNumber !== undefined && `#${seriesNumber}`;
        yield joined(`    Series ${seriesInstanceUid ?? '(no UID)'}`, number, modality, seriesDescription);
        for (const [index, stack] of stacks.entries()) {
          yield `      Stack ${index + 1}  ${stackText(stack)}`;
          if (withFiles) yield* stack.files.map((file) => `        ${file}`);
        }
      }
    }
  }
}

async function list(path: string, flags: StackOptions & { files?: boolean; json?: boolean }): Promise<void> {
  const { isSplitName, SPLIT_NAMES } = await import('../../shared/series/stack-options.ts');
  const { ConfigError } = await import('../../shared/errors/config-error.ts');
  const unknown = flags.split?.find((name) => !isSplitName(name));
  if (unknown) throw new ConfigError(`--split ${unknown}: must be one of none, ${SPLIT_NAMES}.`);
  const { listFolder } = await import('../../shared/local/browse/list-folder.ts');
  const listing = await listFolder(path, flags);
  if (flags.json) return printJson(listing);
  const studies = listing.patients.flatMap((patient) => patient.studies);
  const totals = [
    counted(listing.patients.length, 'patient'),
    counted(studies.length, 'study', 'studies'),
    counted(studies.flatMap((study) => study.series).length, 'series', 'series'),
    counted(listing.instances, 'instance'),
  ];
  printLines([...treeLines(listing.patients, flags.files), totals.join(', '), ...unreadLines(listing)]);
}
