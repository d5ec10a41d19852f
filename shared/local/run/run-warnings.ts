import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parseConfig } from '../../config/parse-config.ts';
import type { Config } from '../../config/schema/config-schema.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { FolderStore } from '../output/folder-store.ts';
import { ownHeadAt } from '../output/own-header.ts';
import { realPath, systemPath } from '../paths/paths.ts';
import { walk } from '../source/walk.ts';
import type { Database } from '../state/database.ts';
import { copyOfDatabase, existingDatabase } from '../state/existing-state.ts';
import { recordedSources } from '../state/recorded-sources.ts';
import { DEFAULT_STATE } from '../state/state-folder.ts';
import type { RunOptions } from './run-options.ts';

/** How many files are looked at in an output that has no manifests. */
const SAMPLE = 50;

export interface Intent {
  /** The settings that flags name. Undefined for a command that takes no configuration. */
  readonly given?: ReadonlySet<string> | undefined;
  readonly isDryRun?: boolean | undefined;
}

/** What suggests that a run into an output that is in use is a mistake. For the operator's terminal. */
export async function warningsBefore(options: RunOptions, { given, isDryRun }: Intent): Promise<string[]> {
  const [output, state] = [realPath(options.output), realPath(options.state ?? DEFAULT_STATE)];
  if (namesIn(output).length === 0) return [];
  const database = (isDryRun ? undefined : existingDatabase(state)) ?? copyOfDatabase(state);
  try {
    const uids = await releasedUidsIn(output);
    const owners = uids.map((uid) => projectsOf(database, uid));
    const isProjects = owners.some((projects) => projects.includes(options.config.project));
    return [
      ...ownerWarnings(options.config.project, owners),
      ...routineWarnings(database, options, { given, isProjects }),
    ];
  } finally {
    database.close();
  }
}

/** The run itself reports an output that cannot be listed. */
function namesIn(output: string): string[] {
  try {
    return readdirSync(systemPath(output));
  } catch {
    return [];
  }
}

async function releasedUidsIn(output: string): Promise<string[]> {
  const isStudy = (name: string) => /^[\d.]+$/.test(name) && existsSync(systemPath(join(output, name, 'study.json')));
  const uids = namesIn(output).filter(isStudy);
  const folder = new FolderStore(output);
  let left = uids.length > 0 ? 0 : SAMPLE;
  for (const entry of walk(output)) {
    if (left-- === 0) break;
    if (entry.kind !== 'file') continue;
    // One that cannot be read shows nothing either way.
    const head = await ownHeadAt(folder, entry.relativePath, Tag.StudyInstanceUID).catch(() => undefined);
    if (head?.has(Tag.PatientIdentityRemoved)) uids.push(head.text(Tag.StudyInstanceUID));
  }
  return uids;
}

const projectsOf = (database: Database, uid: string) =>
  database
    .all<{ project: string }>('SELECT DISTINCT project FROM mappings WHERE pseudonym = ?', uid)
    .map(({ project }) => project);

/** `owners` has, for each study in the output, the projects that the state knows it from. */
function* ownerWarnings(project: string, owners: readonly string[][]): Generator<string> {
  const twice = 'A patient who is in both would be there twice, under two pseudonyms.';
  if (owners.some((projects) => projects.length === 0))
    yield `the output holds a release that this state does not know: it was made under another key, or with another --state. ${twice}`;
  for (const other of new Set(owners.filter((projects) => !projects.includes(project)).flat()))
    yield `the output holds a release of the project "${other}", and this run is for "${project}". ${twice}`;
}

function* routineWarnings(
  database: Database,
  options: RunOptions,
  { given, isProjects }: Pick<Intent, 'given'> & { isProjects: boolean },
): Generator<string> {
  const { config } = options;
  const [source, output] = [realPath(options.source), realPath(options.output)];
  const runs = recordedSources(database, config.project);
  if (runs.some((run) => run.output === source && run.source === output))
    yield 'an earlier run went the other way, from this output into this source. The two may be swapped.';
  const named = runs.filter((run) => run.output === output);
  // A release of the project under a new name has been moved or copied from another of its outputs.
  const gone = runs.filter((run) => !existsSync(systemPath(run.output)));
  const here = named.length > 0 || !isProjects ? named : gone.length > 0 ? gone : runs;
  const layout = options.naming ?? config.layout;
  const last = here.findLast((run) => run.source === source) ?? here.at(-1);
  if (last && last.layout !== layout)
    yield `the output was written in the layout "${last.layout}", and this run uses "${layout}". Instances would be there twice.`;
  const forgotten = last && given ? forgottenSettings(last.config, config, given) : [];
  if (forgotten.length > 0) {
    yield `the last run into this output had other settings, which this call does not give: ${forgotten.join(', ')}. ` +
      'If --preset, --config or another flag was forgotten, stop now: instances would be rewritten or withdrawn.';
  }
}

function forgottenSettings(before: Config, next: Config, given: ReadonlySet<string>): string[] {
  // As they would be stored.
  const [now, defaults]: Config[] = [next, parseConfig({})].map((config) => JSON.parse(JSON.stringify(config)));
  return (Object.keys(before) as (keyof Config)[])
    .filter((name) => !['$schema', 'layout', 'project'].includes(name) && !given.has(name))
    .filter((name) => !isDeepStrictEqual(before[name], now?.[name]))
    .filter((name) => name === 'preset' || isDeepStrictEqual(now?.[name], defaults?.[name]))
    .map((name) => (typeof before[name] === 'string' ? `${name} was ${before[name]}` : name));
}
