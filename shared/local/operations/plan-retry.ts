import { archiveOf } from '../../archives/member-id.ts';
import type { Config } from '../../config/schema/config-schema.ts';
import type { FlatNaming } from '../layouts/flat-names.ts';
import { isWithin } from '../paths/paths.ts';
import type { StateLedger } from '../ports.ts';
import type { RunOptions } from '../run/run-folder.ts';
import { looserSettings } from './looser-settings.ts';

export interface RetryChoice {
  /** Default: the one that each source last ran with. */
  readonly config?: Config | undefined;
  readonly output?: string | undefined;
  readonly all?: boolean | undefined;
  readonly reason?: string | undefined;
}

export interface Rerun {
  readonly options: RunOptions;
  /** The settings by which it may release more than this source's last run. */
  readonly looser: readonly string[];
  /** The settings by which it may release again what a later run into its output has withdrawn. */
  readonly looserThanLater: readonly string[];
}

/** A run for each recorded source. A failed input has no entry, so files without one are taken too. */
export function planRetry(ledger: StateLedger, choice: RetryChoice): Rerun[] {
  const sources = ledger.runs().filter(({ output }) => output === (choice.output ?? output));
  return sources.flatMap((run) => {
    const { release, source, output, layout, config: before, failed } = run;
    const entries = ledger.inputsInOutputOf(run);
    const filesOf = (some: typeof entries) => new Set(some.flatMap(({ id }) => [id, archiveOf(id) ?? id]));
    const withOutcome = filesOf(entries);
    const held = filesOf(
      entries.filter(({ status, reason }) => status === 'held' && reason === (choice.reason ?? reason)),
    );
    // A subfolder that was run by itself keeps its own configuration.
    const inner = sources.filter(
      (other) => other.release === release && other.source !== source && isWithin(other.source, source),
    );
    const isOwn = (path: string) => isWithin(path, source) && !inner.some((other) => isWithin(path, other.source));
    // A file that changed and then failed still has its earlier entry. Under the same settings, a whole run finds it.
    const hasFailures = failed !== 0;
    const takesAll = choice.all || (hasFailures && !choice.config);
    if (!takesAll && !hasFailures && ![...held].some(isOwn)) return [];
    const only = (path: string) =>
      isOwn(path) && (takesAll || held.has(path) || (hasFailures && !withOutcome.has(path)));
    const config = choice.config ? { ...choice.config, layout: before.layout } : before;
    const naming = layout === before.layout ? undefined : (layout as FlatNaming);
    const latest = sources.findLast((other) => other.release === release)?.config ?? before;
    const looserThanLater = choice.all ? looserSettings(latest, config) : [];
    return {
      options: { source, output, config, naming, only },
      looser: looserSettings(before, config),
      looserThanLater,
    };
  });
}
