import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { requireFunctions } from '../../config/required-functions.ts';
import { describeLocalFault, fullFolderOf } from '../../errors/describe-fault.ts';
import { textModelOf } from '../../redaction/text-detector/text-model.ts';
import { FolderStore } from '../output/folder-store.ts';
import { identityOf } from '../output/follow-moved-output.ts';
import { prepareStaging } from '../output/staging.ts';
import { checkFolders, requireWritableFolder } from '../paths/path-checks.ts';
import { realPath } from '../paths/paths.ts';
import { DEFAULT_STATE, StateFolder } from '../state/state-folder.ts';
import { assembleAndRun, type DecidedInputs } from './assemble-run.ts';
import type { RunOptions, RunPaths } from './run-options.ts';
import type { RunSummary } from './run-summary.ts';

export type { RunOptions };

/** Refuses a run that cannot work or would mix identified and released data. Returns its real paths. */
export function checkRun(options: RunOptions): RunPaths {
  requireFunctions(options.config);
  const [source, output] = [realPath(options.source), realPath(options.output)];
  const state = realPath(options.state ?? DEFAULT_STATE);
  checkFolders({ source, output, state });
  return { source, output, state };
}

/**
 * De-identifies a file or folder into `output`, as `airlock run` does. A second run does only what is new, changed or
 * left. Inputs that are held, skipped or failed do not make it reject: the summary counts them.
 * @throws {ConfigError} If a path is missing, cannot be written or overlaps another, the state folder is in use or has
 *   another key, or a rule calls a function.
 * @throws {KeyError} If the key is shorter than 32 characters.
 * @throws {Error} If the disk of the output or the state is full or failing.
 * @example
 * ```ts
 * import { loadConfig, runFolder } from 'dicom-airlock';
 *
 * const summary = await runFolder({ source: 'incoming', output: 'release', config: await loadConfig('airlock.yaml') });
 * console.log(`${summary.released} released, ${summary.held} held`);
 * ```
 */
export async function runFolder(options: RunOptions): Promise<RunSummary> {
  const paths = checkRun(options);
  requireWritableFolder(paths.output, 'The output');
  return withRunState(options, (state) => runWithState(options, paths, state));
}

/** For a caller that has checked the paths and locked the state. */
export async function runWithState(options: RunOptions, paths: RunPaths, state: StateFolder, decided?: DecidedInputs) {
  const found = identityOf(paths.output);
  const staging = prepareStaging(state.path, paths.output);
  try {
    const folder = new FolderStore(paths.output, join(staging, 'main'));
    return await assembleAndRun(options, paths, { state, folder, staging, found, decided });
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Calls `run` with the state locked, once all else that could refuse the run has been checked. */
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
    const full = fullFolderOf(describeLocalFault(error));
    if (!full) throw error;
    const name = full === 'output' && state ? options.output : folder;
    throw new Error(`The disk that holds ${name} has no room, or is failing: ${describeLocalFault(error)}.`, {
      cause: error,
    });
  } finally {
    state?.close();
  }
}
