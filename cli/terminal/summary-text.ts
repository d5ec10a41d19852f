import { relative } from 'node:path';
import { fullFolderOf } from '../../shared/errors/describe-fault.ts';
import { FOREIGN_FILE } from '../../shared/local/output/foreign-file.ts';
import { isWithin } from '../../shared/local/paths/paths.ts';
import type { Group, Outdated, RemovalGroup, RunSummary } from '../../shared/local/run/run-summary.ts';
import { NOTES } from '../../shared/outcomes/notes.ts';
import { HOLD_REASONS, type HoldReason, SKIP_REASONS, type SkipReason } from '../../shared/outcomes/outcome.ts';
import { REPLACEMENT_CAUSES, type RemovalCause } from '../../shared/release/duplicates/duplicate-rules.ts';
import { readingAdvice } from './reading-advice.ts';
import { counted, printable } from './terminal.ts';

export interface SummaryContext {
  readonly output?: string | undefined;
  readonly state?: string | undefined;
  readonly isDryRun?: boolean | undefined;
  /** The command that can write the output in another syntax. Default: `run`. */
  readonly encoder?: string;
}

const listed = (lines: readonly string[], count: number): string[] => [
  ...lines.map((line) => printable(`  ${line}`)),
  ...(count > lines.length && lines.length > 0 ? [`  and ${count - lines.length} more`] : []),
];

function examplesOf({ examples, count }: Group, source: string): string[] {
  const shown = (path: string) => (path !== source && isWithin(path, source) ? relative(source, path) : path);
  return listed(
    examples.map(({ path, detail }) => `${shown(path)}${detail ? `: ${detail}` : ''}`),
    count,
  );
}

/** A fault is described without a path, so the folder that has run out of room is named here. */
export function remedyOfFullDisk(fault: string, folders: SummaryContext): string | undefined {
  const full = fullFolderOf(fault);
  const folder = full && folders[full];
  return folder && printable(`make room on the disk that holds ${folder}, and run again.`);
}

function describeGroup(group: Group, source: string, context: SummaryContext): string[] {
  const { status, reason, count } = group;
  if (status === 'skipped') return [`Skipped ${count} (${reason}): ${SKIP_REASONS[reason as SkipReason].meaning}`];
  if (status === 'failed') {
    const remedy =
      reason === FOREIGN_FILE
        ? 'check the order of source and output. Move those files away, or add --overwrite to lose them.'
        : (remedyOfFullDisk(reason, context) ?? 'fix the cause and run again.');
    return ['', `Failed ${count}: ${reason}`, ...examplesOf(group, source), `  What to do: ${remedy}`];
  }
  const { meaning, remedy } = HOLD_REASONS[reason as HoldReason];
  return ['', `Held ${count} (${reason}): ${meaning}`, ...examplesOf(group, source), `  What to do: ${remedy}`];
}

function meaningOf(cause: RemovalCause): string {
  if (cause in REPLACEMENT_CAUSES) return REPLACEMENT_CAUSES[cause as keyof typeof REPLACEMENT_CAUSES];
  if (cause === 'rejected') return 'a curator rejected it';
  return cause in HOLD_REASONS
    ? `it is now held, as ${HOLD_REASONS[cause as HoldReason].meaning}`
    : 'it is now skipped';
}

export function describeRemovals(
  { action, cause, count, examples }: RemovalGroup,
  { isDryRun }: SummaryContext,
): string[] {
  const verb = {
    withdrawn: isDryRun ? 'Would withdraw' : 'Withdrew',
    replaced: isDryRun ? 'Would replace' : 'Replaced',
    'out-of-reach': 'Cannot withdraw',
  }[action];
  const lines = ['', `${verb} ${counted(count, 'released instance')} (${cause}): ${meaningOf(cause)}`];
  const remedy = '  What to do: they were moved out of the output. Recall them from where they went.';
  return [...lines, ...listed(examples, count), ...(action === 'out-of-reach' ? [remedy] : [])];
}

/** Lines about outdated instances. `redo` gives the remedy for each kind. */
export function outdatedLines(
  { otherSettings = 0, knownLeaks = 0 }: Partial<Outdated>,
  redo: Record<keyof Outdated, string>,
) {
  const lines = (count: number, how: string, remedy: string) =>
    count > 0
      ? ['', `The release still holds ${counted(count, 'instance')} made ${how}.`, `  What to do: ${remedy}`]
      : [];
  return [
    ...lines(otherSettings, 'under other settings', redo.otherSettings),
    ...lines(knownLeaks, 'by a version with known leaks and losses', redo.knownLeaks),
  ];
}

export const REDO_LOCALLY = {
  otherSettings: 'to bring them in line, run their sources into this output with these settings.',
  knownLeaks: 'run their sources again with --redo, or use airlock retry --redo.',
};

export const UNUSED_SUBJECT_LIST =
  'the subject list names none of the patients in this run. Compare its IDs with theirs: leading zeros, prefixes, issuer.';

function describeNote(name: string, count: number, done: string): string {
  const note = NOTES[name];
  return `Note on ${counted(count, `${done} file`)}: ${name}${note ? ` (${note.severity}): ${note.meaning}` : ''}`;
}

/** For the operator's terminal: it names source files. */
export function summaryText(summary: RunSummary, source: string, done = 'released', context: SummaryContext = {}) {
  const {
    released,
    held,
    skipped,
    failed,
    unchanged,
    series,
    notes,
    groups,
    project,
    preset,
    left,
    numbered,
    doubled,
  } = summary;
  const of = (status: Group['status']) =>
    groups.filter((group) => group.status === status).flatMap((group) => describeGroup(group, source, context));
  const leftAlone = `Left alone, as airlock did not write them: ${counted(left.count, 'file')} in the output`;
  return [
    `${done.charAt(0).toUpperCase()}${done.slice(1)} ${released}, held ${held}, skipped ${skipped}, failed ${failed}`,
    ...(project ? [`Project: ${project}, preset: ${preset}`] : []),
    ...(series > 0 ? [`Wrote the manifests of ${counted(series, 'series', 'series')}`] : []),
    ...(unchanged > 0 ? [`Left ${counted(unchanged, 'file')} as an earlier run released them`] : []),
    ...(numbered > 0 ? [`Numbered ${counted(numbered, 'file')}, as in name~2, because another has the path`] : []),
    ...(doubled > 0
      ? [
          `The output has ${counted(doubled, 'instance')} more than once, from copies that differ or under other settings`,
        ]
      : []),
    ...Object.entries(notes).map(([note, count]) => describeNote(note, count, done)),
    ...readingAdvice(summary.syntaxes, context.encoder ?? 'run'),
    ...of('skipped'),
    ...summary.removals.flatMap((group) => describeRemovals(group, context)),
    ...outdatedLines(summary.outdated, REDO_LOCALLY),
    ...(left.count > 0 ? ['', leftAlone, ...listed(left.examples, left.count)] : []),
    ...of('held'),
    ...of('failed'),
  ];
}
