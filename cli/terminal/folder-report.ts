import { realPath } from '../../shared/local/paths/paths.ts';
import type { RunListeners } from '../../shared/local/run/process-inputs.ts';
import type { RunOptions } from '../../shared/local/run/run-folder.ts';
import type { RunSummary } from '../../shared/local/run/run-summary.ts';
import { type Intent, warningsBefore } from '../../shared/local/run/run-warnings.ts';
import { exitStatusOf } from '../exit-status.ts';
import { warnOfIssuers } from './issuer-warnings.ts';
import { ProgressBar, ProgressLog } from './progress.ts';
import { remedyOfFullDisk, summaryText, UNUSED_SUBJECT_LIST } from './summary-text.ts';
import { confirm, print, printable, printJsonLine, warn } from './terminal.ts';

interface ReportFlags extends Intent {
  readonly json?: boolean | undefined;
  readonly yes?: boolean | undefined;
}

/** Does a run with a progress bar at a terminal, and otherwise with a line of counts now and then. */
export function withProgress(run: (listeners: RunListeners) => Promise<RunSummary>): Promise<RunSummary> {
  const bar = ProgressBar.ifTerminal();
  if (bar) {
    const onProgress = ({ done, held }: RunSummary, total: number) =>
      bar.update(done, total, held > 0 ? `${held} held` : '');
    return run({ onProgress }).finally(() => bar.clear());
  }
  const log = new ProgressLog();
  return run({ onTally: (summary) => log.update(summary) }).finally(() => log.stop());
}

/** Warns of a likely mistake, does a run, prints its summary and sets the exit status. */
export async function runAndReport(
  run: (options: RunOptions) => Promise<RunSummary>,
  options: RunOptions & { readonly state: string },
  flags: ReportFlags,
): Promise<void> {
  const { source, output, state } = options;
  const { json, isDryRun } = flags;
  const warnings = await warningsBefore(options, flags);
  for (const warning of warnings) warn(warning);
  // Without a terminal nobody can answer, so the run goes on.
  if (warnings.length > 0 && !isDryRun && process.stdin.isTTY && process.stderr.isTTY)
    await confirm('Run all the same?', flags.yes);
  const summary = await withProgress((listeners) => run({ ...options, ...listeners }));
  process.exitCode = exitStatusOf(summary);
  if (summary.isSubjectListUnused) warn(UNUSED_SUBJECT_LIST);
  warnOfIssuers(summary);
  if (json) {
    for (const remedy of new Set(summary.groups.flatMap(({ reason }) => remedyOfFullDisk(reason, options) ?? [])))
      warn(remedy);
    return printJsonLine(summary);
  }
  print(...summaryText(summary, realPath(source), 'released', { output, state, isDryRun }), '');
  if (isDryRun) print('This was a dry run: nothing was written.');
  else
    print(
      `Output: ${printable(output)}`,
      `Key and mappings: ${printable(state)} (keep them private, and back them up)`,
    );
}
