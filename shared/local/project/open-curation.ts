// Opens what deciding needs of a state folder.
import { join, parse, resolve, sep } from 'node:path';
import type { DecidingPorts, DecisionStore, JudgedInputs } from '../../decisions/ports.ts';
import { type Findable, type Selection, selectInputs } from '../../decisions/select-inputs.ts';
import { originOf } from '../../release/commit/claims.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { pathIn } from '../layouts/flat-names.ts';
import { requireWritableFolder } from '../paths/path-checks.ts';
import { isWithin, realPath } from '../paths/paths.ts';
import { applyDecisions } from '../run/apply-decisions.ts';
import type { Database } from '../state/database.ts';
import { ProjectInputs, sqliteDecisions } from '../state/sqlite-decisions.ts';
import { StateFolder } from '../state/state-folder.ts';
import { withProjectDatabase } from './open-state.ts';

/** A project of a state folder, and the reader of its sources. */
export interface CuratedState {
  readonly folder: string;
  /** Undefined for the state's only project. */
  readonly project: string | undefined;
  readonly read: JudgedInputs['read'];
}

function portsOf(database: Database, project: string, read: JudgedInputs['read']) {
  const inputs = new ProjectInputs(database, project);
  const entriesOf = async (id: string) => inputs.entriesOf(id).map(({ entry }) => entry);
  const isRedacted = async ({ outcome: { pseudonyms } }: LedgerEntry) =>
    pseudonyms !== undefined && inputs.hasRedacted(originOf(pseudonyms));
  return { inputs: { atOnce: 1, entriesOf, isRedacted, read }, decisions: sqliteDecisions(database, project) };
}

/** It needs no key, takes no lock and creates nothing. */
export const withJudgedInputs = <Result>(
  { folder, project, read }: CuratedState,
  work: (ports: { inputs: JudgedInputs; decisions: DecisionStore }) => Promise<Result>,
): Promise<Result> => withProjectDatabase(folder, project, (database, name) => work(portsOf(database, name, read)));

/** No run can use the state meanwhile. */
export async function withDecidingPorts<Result>(
  { folder, project, read }: CuratedState,
  work: (ports: DecidingPorts) => Promise<Result>,
): Promise<Result> {
  const name = await withProjectDatabase(folder, project, (_, found) => found);
  requireWritableFolder(realPath(folder), 'The state');
  const state = new StateFolder(folder, { exclusive: true });
  try {
    return await work({
      ...portsOf(state.database, name, read),
      apply: (entries, verdict) => applyDecisions(state, name, entries, verdict),
    });
  } finally {
    state.close();
  }
}

/** An ID has the real path of its run's source, but the links below that as they were walked. */
function spellingsOf(path: string): string[] {
  const absolute = resolve(path);
  const { root } = parse(absolute);
  const names = absolute.slice(root.length).split(sep);
  const withRealHead = (_: string, at: number) =>
    join(realPath(join(root, ...names.slice(0, at + 1))), ...names.slice(at + 1));
  return [absolute, ...names.map(withRealHead)];
}

/** The inputs at each path, which is that of a source or of something in an output. */
export function inputsAtPaths({ folder, project }: CuratedState, paths: readonly string[]): Promise<Selection[]> {
  return withProjectDatabase(folder, project, (database, name) => {
    const inputs = new ProjectInputs(database, name);
    const real = paths.map(realPath);
    function* candidates(): Generator<Findable> {
      for (const { entry } of inputs.all()) yield { name: entry.id, entry };
      for (const { id, output, layout } of inputs.outputs()) {
        if (!real.some((path) => isWithin(path, output))) continue;
        for (const { entry, place } of inputs.filesIn(id))
          yield { name: join(output, typeof place === 'string' ? place : pathIn(layout, place)), entry };
      }
    }
    return selectInputs(paths, spellingsOf, candidates());
  });
}
