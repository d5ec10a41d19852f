import { type Command, InvalidArgumentError } from 'commander';
import { ConfigError } from '../../shared/errors/config-error.ts';
import {
  isLossyTarget,
  isTransferSyntaxChoice,
  TRANSFER_SYNTAX_NAMES,
  targetSyntax,
} from '../../shared/pixels/transcode/targets.ts';
import { EXIT } from '../exit-status.ts';
import { withOverwriteFlag } from '../flags/flags.ts';
import { onStack, type ProjectFlags, projectCommand } from '../flags/project.ts';
import { ProgressBar } from '../terminal/progress.ts';
import { counted, print, printJsonLine, warn } from '../terminal/terminal.ts';

type DownloadFlags = ProjectFlags & { study?: string; overwrite?: boolean; transferSyntax?: string };

function uid(text: string): string {
  if (/^\d[\d.]{0,63}$/.test(text)) return text;
  throw new InvalidArgumentError("It must be a released study's UID.");
}

const LOSSLESS = TRANSFER_SYNTAX_NAMES.filter((name) => !isLossyTarget(targetSyntax(name)));

function losslessSyntax(text: string): string {
  const name = text.trim().toLowerCase();
  const isKnown = isTransferSyntaxChoice(name);
  if (isKnown && !isLossyTarget(targetSyntax(name))) return name;
  const why = isKnown ? 'A lossy copy would be a new instance, which the release does not have. ' : '';
  throw new InvalidArgumentError(`${why}It must be one of ${LOSSLESS.join(', ')}, or the UID of one.`);
}

export function defineDownload(program: Command): void {
  withOverwriteFlag(
    projectCommand(program, 'download <folder>', "copy a project's release from a stack, and verify its checksums"),
  )
    .option('--study <uid>', 'only this study, by its new UID', uid)
    .option(
      '--transfer-syntax <name>',
      `transcode without loss: ${LOSSLESS.join(', ')}, or a UID (default: "keep")`,
      losslessSyntax,
    )
    .option('--json', 'print the counts as JSON')
    .action(download);
}

async function download(given: string, flags: DownloadFlags): Promise<void> {
  const { realPath } = await import('../../shared/local/paths/paths.ts');
  const { requireWritableFolder } = await import('../../shared/local/paths/path-checks.ts');
  const { withTemporaryFolder } = await import('../../shared/io/temporary-files.ts');
  const { DownloadFolder } = await import('../../shared/local/output/download-folder.ts');
  const { SyntaxTally } = await import('../../shared/pixels/syntax-tally.ts');
  const { readingAdvice } = await import('../terminal/reading-advice.ts');
  const { KEEPING_CAUSES } = await import('../../shared/release/download/series-copier.ts');
  const { ForeignFileError } = await import('../../shared/local/output/foreign-file.ts');
  const { describeLocalFault } = await import('../../shared/errors/describe-fault.ts');
  const causeOf = (error: unknown) =>
    describeLocalFault(error) + (error instanceof ForeignFileError ? '. Move it away, or add --overwrite' : '');
  const folder = realPath(given);
  requireWritableFolder(folder, given);
  await onStack(flags, async (project) => {
    const operation = await import('../../shared/aws/operations/download.ts');
    const bar = ProgressBar.ifTerminal();
    const written = new SyntaxTally();
    const kept = new Map<string, number>();
    const counts = await withTemporaryFolder(folder, (staging) =>
      operation.download(project, new DownloadFolder(folder, staging, flags), {
        study: flags.study,
        syntax: targetSyntax(flags.transferSyntax ?? 'keep'),
        onKept: (_, cause) => kept.set(cause, (kept.get(cause) ?? 0) + 1),
        onWritten: (image) => written.add(image),
        onProgress: (done, total) => bar?.update(done, Math.max(done, total)),
        onFailure: (path, error) => warn(`${path} was not downloaded: ${causeOf(error)}.`),
      }),
    ).finally(() => bar?.clear());
    const { downloaded, unchanged, ignored, failed } = counts;
    if (flags.study && downloaded + unchanged + failed === 0)
      throw new ConfigError(`The project "${project.name}" has no released study ${flags.study}.`);
    if (ignored > 0) warn(`left out ${counted(ignored, 'key')} that no release has.`);
    for (const [cause, count] of kept) {
      const meaning = KEEPING_CAUSES[cause] ?? 'the file cannot be decoded';
      warn(`kept ${counted(count, 'instance')} as released, not as ${flags.transferSyntax} (${cause}): ${meaning}.`);
    }
    if (failed > 0) process.exitCode = EXIT.failed;
    const notTranscoded = [...kept.values()].reduce((sum, count) => sum + count, 0);
    if (flags.json) return printJsonLine({ version: 1, ...counts, ...(flags.transferSyntax && { notTranscoded }) });
    print(
      `Downloaded ${counted(downloaded, 'file')}; ${unchanged} already there, ${failed} failed`,
      ...readingAdvice(written, 'download'),
    );
  });
}
