// Brings every output of a project in line with decisions that were just recorded, by runs of only those inputs.
import { existsSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { parseConfig } from '../../config/parse-config.ts';
import type { DecisionRemoval } from '../../decisions/curation.ts';
import { hasTakenEffect, isAffectedBy, type Verdict } from '../../decisions/decision.ts';
import type { Effect } from '../../decisions/ports.ts';
import { withTemporaryFolder } from '../../io/temporary-files.ts';
import type { Outcome } from '../../outcomes/outcome.ts';
import { originOf } from '../../release/commit/claims.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { groupBy } from '../../series/group-by.ts';
import type { FlatNaming } from '../layouts/flat-names.ts';
import { FolderStore } from '../output/folder-store.ts';
import { isWithin } from '../paths/paths.ts';
import { isNoLongerThere } from '../source/folder-sources.ts';
import { fileHolding } from '../source/judged-source.ts';
import type { SourceFile } from '../source/walk.ts';
import { type RecordedSource, recordedSources } from '../state/recorded-sources.ts';
import { ProjectInputs } from '../state/sqlite-decisions.ts';
import type { Destination } from '../state/sqlite-ledger.ts';
import type { StateFolder } from '../state/state-folder.ts';
import { assembleAndRun, type DecidedInputs } from './assemble-run.ts';
import { runWithState } from './run-folder.ts';
import type { RunOptions } from './run-options.ts';
import type { RunSummary } from './run-summary.ts';

/** What a decision asks of one output. */
interface OutputWork {
  readonly destination: Destination;
  /** The earliest first. An output that was only given single files has none. */
  readonly runs: readonly RecordedSource[];
  readonly rejected: readonly LedgerEntry[];
  /** To be read and judged again. */
  readonly again: readonly LedgerEntry[];
}

export async function applyDecisions(
  state: StateFolder,
  project: string,
  decided: readonly LedgerEntry[],
  verdict: Verdict,
): Promise<Effect> {
  const inputs = new ProjectInputs(state.database, project);
  const versions = new Map(decided.map(({ id, version }) => [id, version]));
  const isDecided = ({ id, version }: LedgerEntry) => versions.get(id) === version;
  const origins = decided.flatMap(({ outcome: { pseudonyms } }) => (pseudonyms ? originOf(pseudonyms) : []));
  const own = () => decided.flatMap(({ id }) => inputs.entriesOf(id)).filter(({ entry }) => isDecided(entry));
  const copies = () => inputs.ofInstances(origins).filter(({ entry }) => !isDecided(entry));
  const affected = [...own(), ...copies()].filter(({ entry }) => isAffectedBy(verdict, entry.outcome));
  const rejected = verdict === 'rejected' ? decided : [];
  const releasing = verdict === 'rejected' ? inputs.releasing(origins) : [];
  const runs = recordedSources(state.database, project);

  const summaries: RunSummary[] = [];
  const warnings: string[] = [];
  const missing = new Set<number>();
  let isBehind = false;
  for (const { id, ...destination } of inputs.outputs()) {
    const entries = affected.filter(({ release }) => release === id).map(({ entry }) => entry);
    if (entries.length === 0 && !releasing.includes(id)) continue;
    // It may have been moved or unmounted, and a run would begin a second release in its place.
    if (!existsSync(destination.output)) {
      missing.add(id);
      isBehind ||= releasing.includes(id);
      const advice = releasing.includes(id) ? 'Put it back and repeat this, or recall its files' : 'It is left out';
      warnings.push(`${destination.output} is gone or out of reach. ${advice}.`);
      continue;
    }
    const again = entries.filter((entry) => !(verdict === 'rejected' && isDecided(entry)) && !isNoLongerThere(entry));
    const work = { destination, runs: runs.filter(({ release }) => release === id), rejected, again };
    await updateOutput(state, work, (summary) => summaries.push(summary)).catch((error: Error) => {
      isBehind = true;
      warnings.push(`${destination.output} could not be brought in line: ${error.message}`);
    });
  }

  for (const { status, reason, examples } of summaries.flatMap(({ groups }) => groups))
    if (status === 'failed') warnings.push(...examples.map(({ path }) => `${path} failed: ${reason}.`));
  const inReach = ({ release }: { release: number }) => !missing.has(release);
  const outcomes = new Map<string, Outcome>();
  for (const entries of groupBy(own().filter(inReach), ({ entry }) => entry.id)) {
    const { id, outcome } = entries[0].entry;
    if (entries.every(({ entry }) => hasTakenEffect(verdict, entry.outcome))) outcomes.set(id, outcome);
  }
  const others = copies().filter((copy) => inReach(copy) && !isNoLongerThere(copy.entry));
  const hasFailed = isBehind || summaries.some(({ failed }) => failed > 0);
  return { outcomes, copies: others.map(({ entry }) => entry), removals: removalsIn(summaries), warnings, hasFailed };
}

/** Each file is judged under the settings that its source last ran with. */
async function updateOutput(state: StateFolder, work: OutputWork, report: (summary: RunSummary) => void) {
  const { destination, runs, again } = work;
  const { project, output, layout } = destination;
  const latest = runs.at(-1)?.config ?? parseConfig({ project, layout: layout === 'mirror' ? layout : 'uid' });
  const innermostFirst = [...runs].sort((a, b) => b.source.length - a.source.length);
  const runOf = ({ id }: SourceFile) => innermostFirst.find(({ source }) => isWithin(id, source));
  const holding = new Map(again.flatMap(({ id }) => fileHolding(id) ?? []).map((file) => [file.id, file]));
  const files = [...holding.values()].filter(runOf).sort((a, b) => (a.id < b.id ? -1 : 1));
  const groups: (readonly SourceFile[])[] = groupBy(files, runOf);

  let { rejected } = work;
  for (const group of groups.length === 0 && rejected.length > 0 ? [[]] : groups) {
    const run = group[0] && runOf(group[0]);
    const source = run?.source ?? output;
    // Under an earlier source's settings, every thumbnail of the output would be drawn again.
    const config = { ...(run?.config ?? latest), thumbnails: latest.thumbnails, thumbnail: latest.thumbnail };
    const naming = layout === config.layout ? undefined : (layout as FlatNaming);
    const ids = new Set(group.map(({ id }) => id));
    const options = { source, output, config, naming, only: (path: string) => ids.has(path) };
    const pathOf = ({ id }: SourceFile) => relative(source, id).split(sep).join('/') || basename(id);
    const decided = { rejected, files: group.map((file) => ({ ...file, relativePath: pathOf(file) })) };
    report(await runOnly(state, options, decided, runs.length > 0));
    rejected = [];
  }
}

function runOnly(state: StateFolder, options: RunOptions, decided: DecidedInputs, isOwnFolder: boolean) {
  const paths = { source: options.source, output: options.output, state: state.path };
  if (isOwnFolder) return runWithState(options, paths, state, decided);
  // Single files are written into the user's own folder, where other states may be at work too.
  return withTemporaryFolder(paths.output, (staging) => {
    const folder = new FolderStore(paths.output, join(staging, 'main'));
    return assembleAndRun(options, paths, { state, folder, staging, decided });
  });
}

function removalsIn(summaries: readonly RunSummary[]): DecisionRemoval[] {
  const groups = summaries.flatMap(({ removals }) => removals);
  return groupBy(groups, ({ action, cause }) => `${action} ${cause}`).map((alike) => ({
    action: alike[0].action,
    cause: alike[0].cause,
    count: alike.reduce((sum, { count }) => sum + count, 0),
  }));
}
