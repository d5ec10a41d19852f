import { basename, dirname, join } from 'node:path';
import { requireFunctions } from '../../config/required-functions.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { withTemporaryFolder } from '../../io/temporary-files.ts';
import { FolderStore } from '../output/folder-store.ts';
import { checkFolders, kindAt, requireWritableFolder } from '../paths/path-checks.ts';
import { realPath } from '../paths/paths.ts';
import { DEFAULT_STATE } from '../state/state-folder.ts';
import { assembleAndRun } from './assemble-run.ts';
import { type RunOptions, runFolder, withRunState } from './run-folder.ts';
import type { RunSummary } from './run-summary.ts';

/** A run in the mirror layout whose output, as with `cp`, names a file if the source is one and it is no folder. */
export async function runToFileOrFolder(options: RunOptions): Promise<RunSummary> {
  const [source, target] = [realPath(options.source), realPath(options.output)];
  const namesFile = kindAt(source, 'The source') === 'file' && (kindAt(target, 'The output') ?? 'file') === 'file';
  if (!namesFile || /[\\/]$/.test(options.output)) return runFolder(options);
  if (source === target) throw new ConfigError('The output is the source, and a source is never changed.');
  requireFunctions(options.config);
  const paths = { source, output: dirname(target), state: realPath(options.state ?? DEFAULT_STATE) };
  checkFolders({ source, state: paths.state });
  requireWritableFolder(paths.output, 'The output');
  // The folder is the user's own, so other states may be at work in it too.
  return withRunState(options, (state) =>
    withTemporaryFolder(paths.output, (staging) => {
      const folder = new FolderStore(paths.output, join(staging, 'main'));
      return assembleAndRun(options, paths, { state, folder, staging, fileName: basename(target) });
    }),
  );
}
