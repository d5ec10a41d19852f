import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { Rerun } from '../../shared/local/operations/plan-retry.ts';
import type { RunSummary } from '../../shared/local/run/run-summary.ts';
import { exitStatusOf } from '../exit-status.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { configFrom } from '../flags/config-from-flags.ts';
import type { GuardFlags } from '../flags/flags.ts';
import { positiveInteger } from '../flags/flags.ts';
import {
  onStack,
  onState,
  type ProjectFlags,
  projectCommand,
  reasonOption,
  warnOfConfigOnStack,
} from '../flags/project.ts';
import { warnOfIssuers } from '../terminal/issuer-warnings.ts';
import { confirm, counted, print, printable, printJsonLine, warn } from '../terminal/terminal.ts';

type RetryFlags = ProjectFlags &
  GuardFlags & { all?: boolean; redo?: boolean; reason?: string; output?: string; jobs?: number };

const CLOUD = ['stack', 'endpoint', 'local'];

export function defineRetry(program: Command): void {
  projectCommand(program, 'retry', 'process held and failed inputs again, and the dead-letter queue')
    .addOption(new Option('--all', 'take released and skipped inputs too').conflicts('reason'))
    .addOption(reasonOption())
    .addOption(new Option('--output <dir>', 'only this output folder').conflicts(CLOUD))
    .addOption(new Option('--jobs <count>', 'worker threads').argParser(positiveInteger).conflicts(CLOUD))
    .addOption(new Option('--redo', 'as --all, and make again what is up to date').conflicts([...CLOUD, 'reason']))
    .addOption(new Option('--overwrite', 'replace files in the output that airlock did not write').conflicts(CLOUD))
    .option('--yes', 'accept a --config that may be looser than the one last used')
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .action(retry);
}

async function retry(flags: RetryFlags): Promise<void> {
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
  const { realPath } = await import('../../shared/local/paths/paths.ts');
  const { planRetry } = await import('../../shared/local/operations/plan-retry.ts');
  const config =
    flags.config === undefined ? undefined : await configFrom({ config: flags.config, project: flags.project });
  const output = flags.output === undefined ? undefined : realPath(flags.output);
  const reruns = await onState(flags, ({ name, ledger }) => {
    if (output && !ledger.runs().some((source) => source.output === output))
      throw new ConfigError(`The project "${name}" has no run into ${flags.output}.`);
    return planRetry(ledger, { ...flags, all: flags.all || flags.redo, config, output });
  });
  await confirmLooserSettings(reruns, flags);
  await runAgain(reruns, flags);
}

async function confirmLooserSettings(reruns: readonly Rerun[], flags: RetryFlags): Promise<void> {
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
    // Scripts rely on --all alone needing no --yes.
    if (flags.redo || process.stdin.isTTY) await confirm("Use each source's own?", flags.yes);
  }
}

async function runAgain(reruns: readonly Rerun[], flags: RetryFlags): Promise<void> {
  const { runFolder } = await import('../../shared/local/run/run-folder.ts');
  const { withProgress } = await import('../terminal/folder-report.ts');
  const { summaryText, UNUSED_SUBJECT_LIST } = await import('../terminal/summary-text.ts');
  const { state, jobs, json, redo, overwrite } = flags;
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
    warnOfIssuers(summary);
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
