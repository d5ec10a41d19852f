import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { requireFunctions } from '../../config/required-functions.ts';
import { textModelOf } from '../../redaction/text-detector/text-model.ts';
import { describeFault, fullFolderOf } from '../faults.ts';
import { FolderStore } from '../output/folder-store.ts';
import { identityOf } from '../output/follow-moved-output.ts';
import { checkFolders, requireWritableFolder } from '../paths/path-checks.ts';
import { realPath } from '../paths/paths.ts';
import { releaseSources } from './assemble-run.ts';
import type { RunOptions, RunPaths } from './run-options.ts';
import type { RunSummary } from './run-summary.ts';
import { prepareStaging } from '../output/staging.ts';
import { DEFAULT_STATE, StateFolder } from '../state/state-folder.ts';

export type { RunOptions };

/** Refuses a run that cannot work or would mix identified and released data. Returns its real paths. */
export function checkRun(options: RunOptions): RunPaths {
  requireFunctions(options.config);
  const [source, output] = [realPath(options.source), realPath(options.output)];
  const state = realPath(options.state ?? DEFAULT_STATE);
  checkFolders({ source, output, state });
  return { source, output, state };
}

/** De-identifies a file or folder into `output`. A second run does only what is new, changed or left. */
export async function runFolder(options: RunOptions): Promise<RunSummary> {
  const paths = checkRun(options);
  requireWritableFolder(paths.output, 'The output');
  return withRunState(options, async (state) => {
    const found = identityOf(paths.output);
    const staging = prepareStaging(state.path, paths.output);
    try {
      const folder = new FolderStore(paths.output, join(staging, 'main'));
      return await releaseSources(options, paths, { state, folder, staging, found });
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  });
}

/** Lends the state, locked, once all else that could refuse the run has been checked. */
export async function withRunState(
  options: RunOptions,
  run: (state: StateFolder) => Promise<RunSummary>,
): Promise<RunSummary> {
  const folder = options.state ?? DEFAULT_STATE;
  requireWritableFolder(realPath(folder), 'The state');
  await textModelOf(options.config)?.detector();
  let state: StateFolder | undefined;
  try {
    state = new StateFolder(folder, { key: options.key, exclusive: true });
    return await run(state);
  } catch (error) {
    const full = fullFolderOf(describeFault(error));
    if (!full) throw error;
    const name = full === 'output' && state ? options.output : folder;
    throw new Error(`The disk that holds ${name} has no room, or is failing: ${describeFault(error)}.`, {
      cause: error,
    });
  } finally {
    state?.close();
  }
}
