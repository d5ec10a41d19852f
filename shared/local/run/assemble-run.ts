import { availableParallelism } from 'node:os';
import { Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import { fingerprintOf, finishSettingsOf } from '../../engine/fingerprint.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { resolveSubjects } from '../../subjects/lists/subject-offsets.ts';
import { mirroredWithin } from '../layouts/mirror-guard.ts';
import type { Folder } from '../output/folder-store.ts';
import { blockedPathOf } from '../output/foreign-file.ts';
import { GuardedFolder, writtenIn } from '../output/guarded-folder.ts';
import { folderSources } from '../source/folder-sources.ts';
import { type SourceFile, walk } from '../source/walk.ts';
import { addOrigins } from '../state/add-origins.ts';
import { recordEnd, recordSource } from '../state/recorded-sources.ts';
import { RemovalLog } from '../state/removal-log.ts';
import { sqliteDecisions } from '../state/sqlite-decisions.ts';
import { SqliteLedger } from '../state/sqlite-ledger.ts';
import { SqliteMappings } from '../state/sqlite-mappings.ts';
import type { StateFolder } from '../state/state-folder.ts';
import { WorkerPool } from '../workers/worker-pool.ts';
import { IssuerWatch } from './issuer-watch.ts';
import { InputProcessor } from './process-inputs.ts';
import type { RunOptions, RunPaths } from './run-options.ts';
import { type ReleaseOptions, RunOutput } from './run-output.ts';
import { RunSummary } from './run-summary.ts';
import { SubjectWatch } from './subject-watch.ts';

/** All that a run does when it carries out a decision. */
export interface DecidedInputs {
  /** These are not read. */
  readonly rejected: readonly LedgerEntry[];
  readonly files: readonly SourceFile[];
}

/** What a run works on: the real things, or for a dry run their stand-ins. */
export interface RunTargets extends Pick<ReleaseOptions, 'fileName' | 'found'> {
  readonly state: Pick<StateFolder, 'database' | 'key' | 'keyText'>;
  readonly folder: Folder;
  /** Undefined in a dry run. */
  readonly staging: string | undefined;
  readonly decided?: DecidedInputs | undefined;
}

/** Puts a run together from its parts, and does it. */
export async function assembleAndRun(options: RunOptions, paths: RunPaths, site: RunTargets): Promise<RunSummary> {
  const { config, only, redo, overwrite, stallSeconds, jobs = availableParallelism() } = options;
  const { source, output } = paths;
  const { state, folder, staging, fileName, found, decided } = site;
  const { database, keyText } = state;
  const summary = Object.assign(new RunSummary(), { project: config.project, preset: config.preset });
  const destination = { project: config.project, output, layout: options.naming ?? config.layout };
  const ledger = new SqliteLedger(database, destination);
  const mappings = new SqliteMappings(database, config.project);
  const removals = new RemovalLog(database, ledger.id);
  const list = await resolveSubjects(mappings, (await mappings.subjectList()).subjects);
  const { subjects } = list;
  const decisions = await sqliteDecisions(database, config.project).all();
  const pool = new WorkerPool({ config, keyText, subjects, decisions, output, staging }, { size: jobs, stallSeconds });
  try {
    const guarded = new GuardedFolder(folder, writtenIn(database), {
      overwrite,
      onLeft: (path) => summary.addLeft(path),
    });
    const sources = folderSources({ configuration: fingerprintOf(config, state.key), source, only, ledger, pool });
    addOrigins(database, new Pseudonymizer(state.key, config.project), config.project);
    const release = await RunOutput.open(
      { config, destination, database, ledger, mappings, output: guarded, removals, sources, pool },
      { fileName, found, redo, isDryRun: staging === undefined },
    );
    ledger.useFinishSettings(finishSettingsOf(config));
    // A retry could not give a single file its name again, and a decision must not hide what the last run left undone.
    const recorded =
      fileName === undefined && !decided
        ? recordSource(database, ledger.id, source, config, only !== undefined)
        : undefined;
    const entries = () => {
      if (fileName !== undefined) return walk(source);
      const all = decided?.files ?? walk(source, [paths.state, output], only);
      return config.layout === 'mirror' ? mirroredWithin(output, all) : all;
    };
    const watches = {
      subjects: new SubjectWatch(mappings, subjects, config.ignoreIssuer),
      issuers: new IssuerWatch(config, mappings, list),
    };
    for (const entry of decided?.rejected ?? [])
      await release
        .reject(entry)
        .catch((error) => summary.addRefusal(entry.id, 'failed', describeLocalFault(error), blockedPathOf(error)));
    await new InputProcessor({ release, pool, summary, ...watches }).run(entries, jobs, options);
    if (recorded !== undefined) recordEnd(database, recorded, summary.failed);
  } finally {
    await pool.close();
  }
  removals.clear();
  return summary;
}
