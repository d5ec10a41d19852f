import { DownloadFolder } from '../../shared/local/download-folder.ts';
import { FolderStore } from '../../shared/local/output/folder-store.ts';
import { ForeignFileError } from '../../shared/local/output/foreign-file.ts';
import { requireWritableFolder } from '../../shared/local/paths/path-checks.ts';
import { realPath } from '../../shared/local/paths/paths.ts';
import { withTemporaryFolder } from '../../shared/local/temporary-folder.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { EXIT } from '../exit-status.ts';
import { ProgressBar } from '../terminal/progress.ts';
import { counted, print, printJsonLine, warn } from '../terminal/terminal.ts';
import { onStack, type ProjectFlags } from './project.ts';
import { transferFault } from './transfer-fault.ts';

const causeOf = (error: unknown) =>
  error instanceof ForeignFileError ? `${error.message}. Move it away, or add --overwrite` : transferFault(error);

export async function download(
  given: string,
  flags: ProjectFlags & { study?: string; overwrite?: boolean },
): Promise<void> {
  const folder = realPath(given);
  requireWritableFolder(folder, given);
  await onStack(flags, async (project) => {
    const operation = await import('../../shared/aws/operations/download.ts');
    const bar = ProgressBar.ifTerminal();
    const counts = await withTemporaryFolder(folder, (staging) =>
      operation.download(project, new DownloadFolder(new FolderStore(folder, staging), flags), {
        study: flags.study,
        onProgress: (done, total) => bar?.update(done, Math.max(done, total)),
        onFailure: (path, error) => warn(`${path} was not downloaded: ${causeOf(error)}.`),
      }),
    ).finally(() => bar?.clear());
    const { downloaded, unchanged, ignored, failed } = counts;
    if (flags.study && downloaded + unchanged + failed === 0)
      throw new ConfigError(`The project "${project.name}" has no released study ${flags.study}.`);
    if (ignored > 0) warn(`left out ${counted(ignored, 'key')} that no release has.`);
    if (failed > 0) process.exitCode = EXIT.failed;
    if (flags.json) printJsonLine({ version: 1, ...counts });
    else print(`Downloaded ${counted(downloaded, 'file')}; ${unchanged} already there, ${failed} failed`);
  });
}
