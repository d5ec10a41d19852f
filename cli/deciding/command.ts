// What `approve` and `reject` have in common.
import type { Command } from 'commander';
import type { Verdict } from '../../shared/decisions/decision.ts';
import type { PathCuration } from '../../shared/decisions/open-curation.ts';
import type { Selection } from '../../shared/decisions/select-inputs.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { exitStatusOf } from '../exit-status.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { positiveInteger } from '../flags/flags.ts';
import { onCuration, type ProjectFlags, projectCommand } from '../flags/project.ts';
import { confirm, printJsonLine, printLines, warn } from '../terminal/terminal.ts';

interface DecideFlags extends ProjectFlags {
  readonly reason: string;
  readonly by?: string;
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly timeout: number;
}

const HELP = `
A path is that of a source file, a folder or an archive, or of a released file.
Exit status: 0 done; 1 recorded, but not yet in effect; 2 nothing was recorded;
3 done, but some of these inputs are still held.`;

export function defineDecision(program: Command, name: string, verdict: Verdict, description: string): void {
  projectCommand(program, `${name} <path...>`, description)
    .requiredOption('--reason <text>', 'why; it is kept in the private state, and never released')
    .option('--by <name>', "who decides (default: your account's name on this machine)")
    .option('--yes', 'do not ask for confirmation')
    .option('--dry-run', 'only show what would be decided')
    .option('--timeout <seconds>', 'on a stack, the longest wait for the release to follow', positiveInteger, 1800)
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .addHelpText('after', HELP)
    .action((paths: string[], flags: DecideFlags) => decide(verdict, paths, flags));
}

async function decide(verdict: Verdict, paths: readonly string[], flags: DecideFlags): Promise<void> {
  const { checkedJudgement } = await import('../../shared/decisions/decide.ts');
  const { currentUser } = await import('../../shared/decisions/decision.ts');
  const { countsOf, planText, reportText } = await import('../terminal/decision-text.ts');
  const { plan } = await import('./plan.ts');
  const by = flags.by ?? currentUser();
  if (by === undefined) throw new ConfigError('This account has no name. Say who decides, with --by.');
  const judgement = checkedJudgement({ verdict, reason: flags.reason, by });
  if (paths.includes('')) throw new ConfigError('A path is empty. Nothing was recorded.');

  await onCuration(flags, async (curation) => {
    const { decidable, shown, left, held } = await plan(curation, await select(curation, paths, flags), verdict);
    const show = (lines: readonly string[]) => flags.json || printLines(lines);
    show(planText(judgement, decidable, left));
    if (flags.dryRun) {
      if (flags.json) printJsonLine({ version: 1, verdict, decided: decidable.length, undecided: left.length });
      return void show(['This was a dry run: nothing was changed.']);
    }
    const question = verdict === 'approved' ? 'Their pixels are released as they are.' : 'They leave every output.';
    await confirm(question, flags.yes);

    const report = await curation.decide(shown, judgement, { waitSeconds: flags.timeout });
    const counts = countsOf(report);
    if (flags.json) {
      if (report.warnings.length > 0) warn('there are warnings that name paths. Repeat this without --json.');
      printJsonLine({ version: 1, verdict, ...counts, undecided: counts.undecided + left.length });
    } else {
      for (const warning of report.warnings) warn(warning);
      printLines(['', ...reportText(verdict, report, wantsCloud(flags))]);
    }
    const failed = counts.pending + counts.undecided + Number(report.hasFailed ?? false);
    process.exitCode = exitStatusOf({ failed, held: counts.held + held });
  });
}

async function select(curation: PathCuration, paths: readonly string[], flags: DecideFlags): Promise<Selection[]> {
  const found = await curation.inputsAt(paths);
  if (!wantsCloud(flags)) return found;
  return (await import('../flags/uploaded-paths.ts')).withUploaded(curation, found);
}
