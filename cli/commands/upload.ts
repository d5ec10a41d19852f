import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import type { StackProject } from '../../shared/aws/deployment/stack-project.ts';
import type { LocalFile } from '../../shared/aws/operations/upload.ts';
import type { RunSummary } from '../../shared/local/run/run-summary.ts';
import type { Input } from '../../shared/release/ports.ts';
import { exitStatusOf } from '../exit-status.ts';
import { positiveInteger } from '../flags/flags.ts';
import { onStack, type ProjectFlags, projectCommand, warnOfConfigOnStack } from '../flags/project.ts';
import { warnOfIssuers } from '../terminal/issuer-warnings.ts';
import { ProgressBar } from '../terminal/progress.ts';
import { counted, print, printJsonLine } from '../terminal/terminal.ts';

type UploadFlags = ProjectFlags & { as?: string; replace?: boolean; wait?: boolean; timeout: number };

function folderName(text: string): string {
  const name = text.replace(/\/+$/, '');
  if (name.split('/').every((part) => !/^\.{0,2}$/.test(part))) return name;
  throw new InvalidArgumentError('It must be a relative path, without empty parts, . or ..');
}

export function defineUpload(program: Command): void {
  projectCommand(program, 'upload <source>', "send a file or folder to a stack's inbox, skipping what is there")
    .option('--as <name>', "its name below the project's prefix (default: its own)", folderName)
    .option('--replace', 'overwrite keys that hold other content; only the same instance replaces its release')
    .option('--wait', 'wait for the outcomes and manifests, and report as run does')
    .option('--timeout <seconds>', 'the longest wait', positiveInteger, 3600)
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .action(upload);
}

async function upload(source: string, flags: UploadFlags): Promise<void> {
  const { RunSummary } = await import('../../shared/local/run/run-summary.ts');
  const { realPath } = await import('../../shared/local/paths/paths.ts');
  const { describeLocalFault } = await import('../../shared/errors/describe-fault.ts');
  const { summaryText } = await import('../terminal/summary-text.ts');
  const summary = new RunSummary();
  const files = await filesIn(source, flags, summary);
  warnOfConfigOnStack(flags);
  await onStack(flags, async (project) => {
    const operation = await import('../../shared/aws/operations/upload.ts');
    const { resolveEarlierList } = await import('../../shared/aws/operations/stack-issuers.ts');
    summary.subjectsWithSeveralOffsets = await resolveEarlierList(project);
    const sending = ProgressBar.ifTerminal();
    const { inputs, uploaded, unchanged } = await operation
      .upload(project, files, {
        replace: flags.replace,
        willWait: flags.wait,
        onProgress: (done) => sending?.update(done, files.length, 'uploading'),
        onFailure: (name, error) => summary.addRefusal(name, 'failed', describeLocalFault(error)),
      })
      .finally(() => sending?.clear());
    if (!flags.json) print(`Uploaded ${counted(uploaded, 'file')}; ${unchanged} already in the inbox`);
    const afterReport = flags.wait ? await wait(project, inputs, flags.timeout, summary) : undefined;
    process.exitCode = exitStatusOf(summary);
    warnOfIssuers(summary);
    const { released, held, withdrawn, replaced, removals, skipped, failed, reasons, version } = summary.toJSON();
    const { idsWithSeveralIssuers, notes } = summary;
    const waited = flags.wait && { released, held, withdrawn, replaced, removals, notes, idsWithSeveralIssuers };
    if (flags.json)
      printJsonLine({ version, uploaded, alreadyUploaded: unchanged, ...waited, skipped, failed, reasons });
    else if (flags.wait || summary.done > 0)
      print(...summaryText(summary, realPath(source), 'released', { encoder: 'download' }).slice(flags.wait ? 0 : 1));
    await afterReport?.();
  });
}

async function filesIn(given: string, flags: UploadFlags, summary: RunSummary): Promise<LocalFile[]> {
  const { realPath } = await import('../../shared/local/paths/paths.ts');
  const { checkFolders } = await import('../../shared/local/paths/path-checks.ts');
  const { walk } = await import('../../shared/local/source/walk.ts');
  const { withFile } = await import('../../shared/local/source/file-source.ts');
  const [source, state] = [realPath(given), realPath(flags.state)];
  checkFolders({ source, state });
  const top = flags.as ?? (basename(source) || 'root');
  const isFolder = statSync(source).isDirectory();
  const files: LocalFile[] = [];
  for (const entry of walk(source, [state])) {
    if (entry.kind === 'unreadable') summary.addRefusal(entry.id, 'failed', entry.cause);
    else if (entry.kind === 'passed-over') summary.addRefusal(entry.id, 'skipped', entry.reason);
    else files.push({ name: isFolder ? `${top}/${entry.relativePath}` : top, open: (use) => withFile(entry.id, use) });
  }
  return files;
}

/** Adds the inputs' outcomes and removals to the summary. Call the function that it returns once that is printed. */
async function wait(project: StackProject, inputs: readonly Input[], seconds: number, summary: RunSummary) {
  const { awaitOutcomes } = await import('../../shared/aws/operations/await-outcomes.ts');
  const { markReported, netRemovals } = await import('../../shared/aws/operations/reported-removals.ts');
  const { idsWithSeveralIssuers } = await import('../../shared/aws/operations/stack-issuers.ts');
  const bar = ProgressBar.ifTerminal();
  const onProgress = (done: number) => bar?.update(done, inputs.length, 'processing');
  const results = await awaitOutcomes(project, inputs, seconds, onProgress).finally(() => bar?.clear());
  const late = `not finished after ${seconds} s; the stack goes on, see airlock status`;
  const priorOf = project.ledger.priorFinder();
  for (const { input, outcome } of results)
    if (outcome) summary.add(input.id, outcome, await priorOf(input.id, outcome));
    else summary.addRefusal(input.id, 'failed', late);
  for (const record of results.flatMap(({ record }) => record ?? [])) {
    summary.addNotes(record.notes);
    summary.syntaxes.add(record);
  }
  for (const removal of await netRemovals(project, results)) summary.addRemoval(removal);
  const outcomes = results.map(({ outcome }) => outcome);
  summary.idsWithSeveralIssuers = await idsWithSeveralIssuers(project, outcomes);
  return () => markReported(project, results);
}
