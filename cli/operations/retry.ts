import { existsSync } from 'node:fs';
import { planRetry } from '../../shared/local/operations/plan-retry.ts';
import { recordedSources } from '../../shared/local/state/recorded-sources.ts';
import { realPath } from '../../shared/local/paths/paths.ts';
import { runFolder } from '../../shared/local/run/run-folder.ts';
import type { RunSummary } from '../../shared/local/run/run-summary.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { configFrom } from '../flags/config-from-flags.ts';
import { exitStatusOf } from '../exit-status.ts';
import type { GuardFlags } from '../flags/flags.ts';
import { withProgress } from '../terminal/folder-report.ts';
import { summaryText, UNUSED_SUBJECT_LIST } from '../terminal/summary-text.ts';
import { counted, print, printable, printJsonLine, warn } from '../terminal/terminal.ts';
import { confirm } from './confirm.ts';
import { onStack, onState, type ProjectFlags, warnOfConfigOnStack } from './project.ts';

type RetryFlags = ProjectFlags &
  GuardFlags & { all?: boolean; redo?: boolean; reason?: string; output?: string; jobs?: number };

export async function retry(flags: RetryFlags): Promise<void> {
  if (!wantsCloud(flags)) return retryLocally(flags);
  warnOfConfigOnStack(flags);
  const counts = await onStack(flags, async (project) =>
    (await import('../../shared/aws/operations/requeue.ts')).retryOnStack(project, flags),
  );
  if (flags.json) return printJsonLine({ version: 1, ...counts });
  const studies = counted(counts.studies, 'stalled study', 'stalled studies');
  print(`Queued ${counted(counts.inputs, 'input')}, ${studies} and ${counted(counts.deadLetters, 'dead letter')}.`);
}

async function retryLocally(flags: RetryFlags): Promise<void> {
  const { state, jobs, json, redo, overwrite } = flags;
  const config =
    flags.config === undefined ? undefined : await configFrom({ config: flags.config, project: flags.project });
  const output = flags.output === undefined ? undefined : realPath(flags.output);
  const reruns = await onState(flags, (database, project) => {
    if (output && !recordedSources(database, project).some((source) => source.output === output))
      throw new ConfigError(`The project "${project}" has no run into ${flags.output}.`);
    return planRetry(database, project, { ...flags, all: flags.all || redo, config, output });
  });
  const looser = [...new Set(reruns.flatMap((rerun) => rerun.looser))];
  if (looser.length > 0) {
    warn(`this configuration may release more than the one last used. It differs in: ${looser.join(', ')}.`);
    await confirm('Use it?', flags.yes);
  }
  const earlier = [...new Set(reruns.flatMap((rerun) => rerun.looserThanLater))].filter(
    (name) => !looser.includes(name),
  );
  if (earlier.length > 0) {
    warn(
      `an earlier source's settings may release again what a later run withdrew. They differ in: ${earlier.join(', ')}. --config gives all the same.`,
    );
    // A script that gives only --all goes on as it always has.
    if (redo || process.stdin.isTTY) await confirm("Use each source's own?", flags.yes);
  }
  const runs: RunSummary[] = [];
  let unreachable = 0;
  for (const { options } of reruns) {
    // An output that is gone may have been moved or unmounted. A run would release everything a second time.
    const gone = [options.source, options.output].find((path) => !existsSync(path));
    if (gone) {
      unreachable++;
      warn(json ? 'a recorded source or output is gone.' : `${gone} is gone or out of reach, so its run is left out.`);
      continue;
    }
    const summary = await withProgress((listeners) =>
      runFolder({ ...options, ...listeners, state, jobs, redo, overwrite }),
    );
    runs.push(summary);
    if (summary.isSubjectListUnused) warn(UNUSED_SUBJECT_LIST);
    if (!json)
      print(
        printable(`${options.source} -> ${options.output}`),
        ...summaryText(summary, options.source, 'released', { output: options.output, state }),
        '',
      );
  }
  const total = (name: 'failed' | 'held') => runs.reduce((sum, run) => sum + run[name], 0);
  process.exitCode = exitStatusOf({ failed: total('failed') + unreachable, held: total('held') });
  if (json) printJsonLine({ version: 1, runs, unreachable });
  else if (reruns.length === 0) print('There is nothing to retry.');
}
