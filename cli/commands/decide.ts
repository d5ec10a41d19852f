import type { Command } from 'commander';
import type { Undecided } from '../../shared/decisions/curation.ts';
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

const COMMANDS = [
  ['approve', 'approved', 'release inputs that are held for their pixels, once you have looked at them'],
  ['reject', 'rejected', 'keep inputs out of the release for good, and withdraw those that are in it'],
] as const;

export function defineApproveAndReject(program: Command): void {
  for (const [name, verdict, description] of COMMANDS)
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
  const by = flags.by ?? currentUser();
  if (by === undefined) throw new ConfigError('This account has no name. Say who decides, with --by.');
  const judgement = checkedJudgement({ verdict, reason: flags.reason, by });
  if (paths.includes('')) throw new ConfigError('A path is empty. Nothing was recorded.');

  await onCuration(flags, async (curation) => {
    const { decidable, left, held } = await plan(curation, await select(curation, paths, flags), verdict);
    const show = (lines: readonly string[]) => flags.json || printLines(lines);
    show(planText(judgement, decidable, left));
    if (flags.dryRun) {
      if (flags.json) printJsonLine({ version: 1, verdict, decided: decidable.length, undecided: left.length });
      return void show(['This was a dry run: nothing was changed.']);
    }
    const question = verdict === 'approved' ? 'Their pixels are released as they are.' : 'They leave every output.';
    await confirm(question, flags.yes);

    // With the versions that were shown, so that nothing which has come since is decided on.
    const shown = decidable.map(({ entry: { id, version } }) => ({ id, version }));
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

/** Refuses the whole call where a path leads to nothing that can be decided. A folder may hold other inputs too. */
async function plan(curation: PathCuration, selections: readonly Selection[], verdict: Verdict) {
  const { isOpenToDecision } = await import('../../shared/decisions/decide.ts');
  const meantBy = ({ named, under }: Selection) => [
    ...named,
    ...under.filter(({ outcome }) => isOpenToDecision(outcome)),
  ];
  const entries = new Map(selections.flatMap(meantBy).map((entry) => [entry.id, entry]));
  const previews = await curation.preview([...entries.values()], verdict);
  const obstacles = new Map(previews.flatMap((each) => (each.status === 'undecided' ? [[each.id, each]] : [])));

  const problems = selections.flatMap((selection) => {
    const meant = meantBy(selection);
    if (meant.length === 0)
      return `${selection.path} leads to no held or released input. airlock held lists those that are held.`;
    const refused = meant.flatMap(({ id }): Undecided | [] => obstacles.get(id) ?? []);
    if (refused.length < meant.length) return [];
    const lines = refused.slice(0, 10).map(({ id, message }) => `${id} cannot be ${verdict}: ${message}.`);
    return [...lines, ...(refused.length > lines.length ? [`And ${refused.length - lines.length} more.`] : [])];
  });
  if (problems.length > 0) throw new ConfigError([...problems, 'Nothing was recorded.']);
  const left = [...obstacles.values()];
  return {
    decidable: previews.filter((each) => each.status === 'decidable'),
    left,
    held: left.filter(({ id }) => entries.get(id)?.outcome.status === 'held').length,
  };
}
