import { basename } from 'node:path';
import type { Prepared } from '../../engine/engine.ts';
import { areSameSettings } from '../../engine/fingerprint-variants.ts';
import { REJECTED } from '../../engine/stages/ruling.ts';
import type { Outcome, Refusal, Released } from '../../outcomes/outcome.ts';
import { hasKnownLeaks, NO_OWNER } from '../../release/commit/claims.ts';
import { commitOutcome } from '../../release/commit/commit-outcome.ts';
import { nameOfPrior, REPLACEMENT_CAUSES } from '../../release/duplicates/duplicate-rules.ts';
import { isConflict } from '../../release/duplicates/wait-list.ts';
import type { LedgerEntry } from '../../release/ports.ts';
import { ClaimedLayout } from '../layouts/claimed-layout.ts';
import type { Layout, ReleaseParts } from '../layouts/layout.ts';
import { MirrorLayout } from '../layouts/mirror-layout.ts';
import type { StagedFile } from '../output/folder-store.ts';
import { followMovedOutput, rememberOutput } from '../output/follow-moved-output.ts';
import type { SourceFile } from '../source/walk.ts';
import { RefusedEntries } from '../state/refused-entries.ts';
import type { LoggedRemoval } from '../state/removal-log.ts';
import type { Removal, RunSummary } from './run-summary.ts';
import { RunWaitList } from './run-wait-list.ts';

export interface ReleaseOptions {
  /** The name of the run's one file, in the mirror layout. */
  readonly fileName?: string | undefined;
  /** The output's `identityOf` before the run touched it. Without one, no moved files are looked for. */
  readonly found?: string | undefined;
  readonly redo?: boolean | undefined;
  /** Thumbnails and manifests are then left out. */
  readonly isDryRun?: boolean | undefined;
}

/** The output folder of a run, in any layout, and its ledger. */
export class RunOutput {
  readonly waiting: RunWaitList;
  readonly #parts: ReleaseParts;
  readonly #options: ReleaseOptions;
  readonly #layout: Layout;
  readonly #refused: RefusedEntries;

  private constructor(parts: ReleaseParts, options: ReleaseOptions) {
    this.#parts = parts;
    this.#options = options;
    this.#layout =
      parts.destination.layout === 'mirror' ? new MirrorLayout(parts, options.fileName) : new ClaimedLayout(parts);
    this.waiting = new RunWaitList(this.#layout, parts.sources);
    this.#refused = new RefusedEntries(parts.database, parts.ledger.id);
  }

  /** Catches up with what has happened to the output since the last run. */
  static async open(parts: ReleaseParts, options: ReleaseOptions): Promise<RunOutput> {
    await followMovedOutput(parts, options.found);
    const release = new RunOutput(parts, options);
    if (!parts.ledger.markRunStarted()) await release.#layout.repair();
    return release;
  }

  /** The outcome of an earlier run that released this very file under these settings, if its release is still there. */
  async upToDateOutcome(file: SourceFile): Promise<Released | undefined> {
    const { ledger, output, sources } = this.#parts;
    const entry = this.#options.redo ? undefined : await ledger.entryOf(file.id);
    if (entry?.outcome.status !== 'released') return undefined;
    if (entry.version !== file.version || !areSameSettings(entry.configuration, sources.configuration))
      return undefined;
    const placed = await this.#layout.fileOf(file, entry.outcome.pseudonyms);
    if (!placed || !areSameSettings(placed.record.configuration, sources.configuration)) return undefined;
    if (placed.record.sha256 && output.sizeOf(placed.path) !== placed.record.bytes) return undefined;
    this.#refused.didCommit(entry.outcome);
    return entry.outcome;
  }

  async commit(
    file: SourceFile,
    result: Prepared<StagedFile> | Refusal,
    waitList = this.waiting.listFor(file),
  ): Promise<Outcome> {
    const { output: release, ledger, mappings, sources } = this.#parts;
    const placement = this.#layout.placementFor(file);
    const ports = { release, ledger, mappings, placement, waitList, configuration: sources.configuration };
    this.#refused.willReplace(await ledger.entryOf(file.id), result);
    const outcome = await commitOutcome(ports, file, result);
    this.#refused.didCommit(outcome);
    return outcome;
  }

  /** Carries out a rejection without its source, which may be gone. The entry can be that of another output. */
  async reject({ id, version, outcome }: LedgerEntry): Promise<void> {
    const file: SourceFile = { kind: 'file', id, version, relativePath: basename(id), size: 0 };
    const own = await this.#parts.ledger.entryOf(id);
    if (own?.version === version)
      await this.commit(file, { ...REJECTED, pseudonyms: own.outcome.pseudonyms }, { add: async () => {} });
    else if (outcome.pseudonyms) {
      // This output can have the instance from a path that it has left since.
      const nobody = { input: { id: NO_OWNER, version }, earlier: undefined };
      await this.#layout.placementFor(file).clearUp(nobody, { ...REJECTED, pseudonyms: outcome.pseudonyms });
    }
  }

  /** The input that a conflict is with, for the operator. */
  async otherOf(outcome: Outcome): Promise<string | undefined> {
    if (outcome.status !== 'held' || !isConflict(outcome)) return undefined;
    const [prior] = await this.#layout.priorReleasesOf(outcome);
    return prior && nameOfPrior(prior);
  }

  endWalk(): void {
    this.#parts.sources.endWalk();
  }

  async finishFile(file: SourceFile): Promise<void> {
    if (!this.#options.isDryRun) await this.#layout.finishFile?.(file);
  }

  /** Writes the manifests, and tells the summary what has left the output and what in it is out of date. */
  async finish(summary: RunSummary): Promise<void> {
    const { ledger, sources } = this.#parts;
    await this.#layout.tidy?.(summary);
    if (summary.failed > 0) await this.#layout.repair();
    if (!this.#options.isDryRun) await this.#layout.finish?.(summary);
    this.#refused.dropSuperseded();
    const outdated = { otherSettings: 0, knownLeaks: 0 };
    for (const { record } of this.#layout.outdatedFiles()) {
      if (!areSameSettings(record.configuration, sources.configuration)) outdated.otherSettings++;
      if (hasKnownLeaks(record)) outdated.knownLeaks++;
    }
    summary.outdated = outdated;
    const told = new Set<string>();
    for (const logged of this.#parts.removals.all()) {
      const removal = await this.#removalOf(logged);
      // The mirror layout can have several files of one instance.
      const key = `${removal?.action} ${logged.record.instance}`;
      if (!removal || told.has(key)) continue;
      told.add(key);
      summary.addRemoval(removal);
    }
    ledger.markRunEnded();
    rememberOutput(this.#parts);
  }

  /** What has come of a removal by the end of the run. Undefined where the file is there as it was. */
  async #removalOf({ path, cause, record }: LoggedRemoval): Promise<Removal | undefined> {
    const now = await this.#layout.filesWith(record);
    if (path === null) {
      return now.length > 0
        ? undefined
        : { action: 'out-of-reach', cause, path: `${record.instance} of study ${record.study}` };
    }
    const successor = now.find((file) => file.path === path);
    if ((successor?.record.sha256 ?? (await this.#parts.output.hashOf(path))) === record.sha256) return undefined;
    if (now.length === 0) return { action: 'withdrawn', cause, path };
    // It was refused on the way, as a corrected Patient ID is until its whole study has changed.
    return {
      action: 'replaced',
      cause: cause in REPLACEMENT_CAUSES || cause === 'rejected' ? cause : 'source-changed',
      path,
    };
  }
}
