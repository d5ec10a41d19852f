import { ENGINE_REVISION, originOf } from '../../release/commit/claims.ts';
import { awaitedBy } from '../../outcomes/outcome.ts';
import type { Claim, LedgerEntry } from '../../release/ports.ts';
import { nameOfRival } from '../../release/duplicates/duplicate-rules.ts';
import type { Database } from '../state/database.ts';
import { isNoLongerThere } from '../source/folder-sources.ts';
import { isConflict, isInstanceConflict } from '../state/refused-entries.ts';
import { recordedSources } from '../state/recorded-sources.ts';

const OF_PROJECT = 'JOIN releases ON releases.id = release WHERE project = ?1';

/** Counts over all outputs of a project, and over what has been moved out of them. It names no path. */
export function localStatus(database: Database, project: string) {
  const released = database.get<{ count: number; knownLeaks: number }>(
    `SELECT count(DISTINCT origin) AS count,
       count(DISTINCT iif(record ->> '$.revision' IS ${ENGINE_REVISION}, NULL, origin)) AS knownLeaks
     FROM (
       SELECT coalesce(record ->> '$.origin', instance) AS origin, record FROM instances ${OF_PROJECT}
       UNION ALL
       SELECT iif(origin = '', mirror_files.id, origin), record FROM mirror_files ${OF_PROJECT} AND NOT is_withdrawn)`,
    project,
  );
  const skipped = `SELECT count(DISTINCT inputs.id) AS count FROM inputs ${OF_PROJECT} AND status = 'skipped'`;
  const held = heldEntries(database, project).map(({ entry }) =>
    isInstanceConflict(entry.outcome) ? entry.id : instanceOf(entry),
  );
  const sources = recordedSources(database, project);
  const open = database.all<{ study: string }>(`SELECT DISTINCT study FROM changed_series ${OF_PROJECT}`, project);
  return {
    project,
    counts: {
      released: released?.count ?? 0,
      held: new Set(held).size,
      skipped: database.get<{ count: number }>(skipped, project)?.count ?? 0,
      failed: sources.reduce((sum, { failed }) => sum + (failed ?? 0), 0),
    },
    outdated: { knownLeaks: released?.knownLeaks ?? 0 },
    openStudies: open.map(({ study }) => ({ study })),
    unfinishedRuns: sources.filter(({ failed }) => failed === null).length,
  };
}

const instanceOf = ({ id, outcome }: LedgerEntry) => (outcome.pseudonyms ? originOf(outcome.pseudonyms) : id);

/** An input once, however many outputs held it. One whose path is gone stays only while no other stands for its instance. */
function heldEntries(database: Database, project: string) {
  const sql = `SELECT release, entry, 0 AS position FROM former_holds ${OF_PROJECT}
    UNION ALL SELECT release, entry, inputs.rowid FROM inputs ${OF_PROJECT} AND status = 'held' ORDER BY position DESC`;
  const rows = database.all<{ release: number; entry: string }>(sql, project).map(({ release, entry: json }) => {
    const entry: LedgerEntry = JSON.parse(json);
    return { release, entry, isGone: isNoLongerThere(entry) };
  });
  const [instances, inputs] = [new Set<string>(), new Set<string>()];
  return rows
    .sort((a, b) => Number(a.isGone) - Number(b.isGone))
    .filter(({ entry, isGone }) => {
      const [instance, input] = [instanceOf(entry), `${instanceOf(entry)} ${entry.id}`];
      const isNew = isGone ? !instances.has(instance) : !inputs.has(input);
      instances.add(instance);
      inputs.add(input);
      return isNew;
    });
}

function otherOf(database: Database, release: number, { outcome }: LedgerEntry): string | undefined {
  if (!isConflict(outcome)) return undefined;
  const inStudy = 'SELECT instance FROM instances WHERE release = ?1 AND study = ?3';
  const sql = `SELECT claim FROM claims WHERE release = ?1 AND instance = coalesce(?2, (${inStudy}))`;
  const row = database.get<{ claim: string }>(
    sql,
    release,
    awaitedBy(outcome) ?? null,
    outcome.pseudonyms?.study ?? '',
  );
  return row && nameOfRival(JSON.parse(row.claim) as Claim);
}

export const localHeld = (database: Database, project: string) =>
  heldEntries(database, project).map(({ release, entry, isGone }) => ({
    entry,
    isGone,
    other: otherOf(database, release, entry),
  }));
