import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { StackProject } from '../../shared/aws/deployment/stack-project.ts';
import type { LocalFile } from '../../shared/aws/operations/upload.ts';
import { withFile } from '../../shared/local/source/file-source.ts';
import { checkFolders } from '../../shared/local/paths/path-checks.ts';
import { realPath } from '../../shared/local/paths/paths.ts';
import { RunSummary } from '../../shared/local/run/run-summary.ts';
import { walk } from '../../shared/local/source/walk.ts';
import type { Input } from '../../shared/release/ports.ts';
import { exitStatusOf } from '../exit-status.ts';
import { ProgressBar } from '../terminal/progress.ts';
import { summaryText } from '../terminal/summary-text.ts';
import { counted, print, printJsonLine } from '../terminal/terminal.ts';
import { onStack, type ProjectFlags, warnOfConfigOnStack } from '../operations/project.ts';
import { transferFault } from '../operations/transfer-fault.ts';

type UploadFlags = ProjectFlags & { as?: string; replace?: boolean; wait?: boolean; timeout: number };

function filesIn(given: string, flags: UploadFlags, summary: RunSummary): LocalFile[] {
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

export async function upload(source: string, flags: UploadFlags): Promise<void> {
  const summary = new RunSummary();
  const files = filesIn(source, flags, summary);
  warnOfConfigOnStack(flags);
  await onStack(flags, async (project) => {
    const operation = await import('../../shared/aws/operations/upload.ts');
    const sending = ProgressBar.ifTerminal();
    const { inputs, uploaded, unchanged } = await operation
      .upload(project, files, {
        replace: flags.replace,
        willWait: flags.wait,
        onProgress: (done) => sending?.update(done, files.length, 'uploading'),
        onFailure: (name, error) => summary.addRefusal(name, 'failed', transferFault(error)),
      })
      .finally(() => sending?.clear());
    if (!flags.json) print(`Uploaded ${counted(uploaded, 'file')}; ${unchanged} already in the inbox`);
    const afterReport = flags.wait ? await wait(project, inputs, flags.timeout, summary) : undefined;
    process.exitCode = exitStatusOf(summary);
    const { released, held, withdrawn, replaced, removals, skipped, failed, reasons, version } = summary.toJSON();
    const waited = flags.wait && { released, held, withdrawn, replaced, removals };
    if (flags.json)
      printJsonLine({ version, uploaded, alreadyUploaded: unchanged, ...waited, skipped, failed, reasons });
    else if (flags.wait || summary.done > 0) print(...summaryText(summary, realPath(source)).slice(flags.wait ? 0 : 1));
    await afterReport?.();
  });
}

/** Adds the inputs' outcomes and removals to the summary. Gives what is to be called once that has been shown. */
async function wait(project: StackProject, inputs: readonly Input[], seconds: number, summary: RunSummary) {
  const { awaitOutcomes } = await import('../../shared/aws/operations/await-outcomes.ts');
  const { markReported, netRemovals } = await import('../../shared/aws/operations/reported-removals.ts');
  const { rivalFinder } = await import('../../shared/aws/operations/stack-held.ts');
  const bar = ProgressBar.ifTerminal();
  const onProgress = (done: number) => bar?.update(done, inputs.length, 'processing');
  const ends = await awaitOutcomes(project, inputs, seconds, onProgress).finally(() => bar?.clear());
  const late = `not finished after ${seconds} s; the stack goes on, see airlock status`;
  const rivalOf = rivalFinder(project);
  for (const { input, outcome } of ends)
    if (outcome) summary.add(input.id, outcome, await rivalOf(input.id, outcome));
    else summary.addRefusal(input.id, 'failed', late);
  for (const removal of await netRemovals(project, ends)) summary.addRemoval(removal);
  return () => markReported(project, ends);
}
