import type { Prepared } from '../../engine/engine.ts';
import { withoutVariant } from '../../engine/fingerprint-variants.ts';
import type { Refusal, Traced } from '../../outcomes/outcome.ts';
import { claimPlacement } from '../../release/commit/claim-placement.ts';
import { claimKeysOf, claimsOn, ENGINE_REVISION, NO_OWNER, storeClaim } from '../../release/commit/claims.ts';
import type { Placement } from '../../release/commit/commit-outcome.ts';
import { mustLeave, type RemovalCause } from '../../release/duplicates/duplicate-rules.ts';
import { instanceThumbnailPath, removeThumbnails } from '../../release/finish/thumbnail-files.ts';
import type { Claim, Input } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { type InstanceRef, instancePath } from '../../series/release-paths.ts';
import type { StagedFile } from '../output/folder-store.ts';
import { OutputLedger } from '../output/output-ledger.ts';
import { finishChangedSeries } from '../run/finish-changed-series.ts';
import type { RunSummary } from '../run/run-summary.ts';
import type { SourceFile } from '../source/walk.ts';
import { pathIn } from './flat-names.ts';
import {
  fileAt,
  isAccountedFor,
  type Layout,
  OWN_KEY,
  type PlacedFile,
  type ReleaseParts,
  stagedAt,
} from './layout.ts';

/** The UID layout and the flat namings: an instance has one file, and inputs that share it compete for its claim. */
export class ClaimedLayout implements Layout {
  readonly #parts: ReleaseParts;
  readonly #ledger: OutputLedger;
  readonly #hasManifests: boolean;
  readonly #placement: Placement<StagedFile>;

  constructor(parts: ReleaseParts) {
    this.#parts = parts;
    this.#ledger = new OutputLedger(parts.database, parts.destination, parts.output);
    this.#hasManifests = parts.destination.layout === 'uid';
    const byClaims = claimPlacement<StagedFile>({
      ...parts.sources,
      ledger: this.#ledger,
      pathOf: (record) => this.#pathOf(record),
      isPresent: (record) => this.#isPresent(record),
      willChange: async (series) => this.#markChanged(series),
      willRemove: (record, cause, next) => this.#willRemove(record, cause, next),
      removeFiles: (record) => this.#removeFiles(this.#pathOf(record), record),
    });
    this.#placement = {
      ...byClaims,
      noticeUnlisted: ({ input }, result) =>
        result.status === 'prepared' ? this.#checkPlace(result) : this.#withdrawUnclaimed(input, result),
      reserve: (current, record, staged) =>
        byClaims.reserve(current, record, stagedAt(this.#pathOf(record), staged, record)),
    };
  }

  async fileOf(file: SourceFile, { instance }: Traced): Promise<PlacedFile | undefined> {
    const claim = await this.#ledger.claimOf(instance);
    return claim?.owner === file.id ? this.#placed(claim)[0] : undefined;
  }

  async filesWith({ instance }: Traced): Promise<PlacedFile[]> {
    const claim = await this.#ledger.claimOf(instance);
    return claim?.record.instance === instance ? this.#placed(claim) : [];
  }

  *outdatedFiles(): Generator<PlacedFile> {
    const { database, sources } = this.#parts;
    const sql = `SELECT claim FROM claims WHERE ${OWN_KEY}
      AND (claim ->> '$.record.configuration' NOT IN (?, ?) OR claim ->> '$.record.revision' IS NOT ${ENGINE_REVISION})`;
    const current = [sources.configuration, withoutVariant(sources.configuration)];
    for (const { claim } of database.each<{ claim: string }>(sql, this.#ledger.id, ...current))
      yield* this.#placed(JSON.parse(claim));
  }

  async priorReleasesOf({ reason, pseudonyms }: Refusal) {
    if (!pseudonyms) return [];
    const inStudy = reason === 'patient-conflict' ? this.#ledger.presentIn(pseudonyms.study) : undefined;
    const claims = [
      ...(inStudy ? await claimsOn(this.#ledger, inStudy) : []),
      ...(await claimsOn(this.#ledger, pseudonyms)),
    ];
    return claims.map((claim) => ({ ...claim, isPresent: this.#isPresent(claim.record) }));
  }

  placementFor(): Placement<StagedFile> {
    return this.#placement;
  }

  async repair(): Promise<void> {
    const { database, output, removals } = this.#parts;
    const ledger = this.#ledger;
    const unlisted = `SELECT claim FROM claims WHERE ${OWN_KEY} AND NOT EXISTS (
      SELECT 1 FROM instances AS listed WHERE listed.release = claims.release AND listed.instance = claims.instance
      AND study = claim ->> '$.record.study' AND series = claim ->> '$.record.series' AND record = claim -> '$.record')`;
    for (const row of database.all<{ claim: string }>(unlisted, ledger.id)) {
      const claim: Claim = JSON.parse(row.claim);
      const [sha256, listed] = [await output.hashOf(this.#pathOf(claim.record)), ledger.instanceAt(claim.record)];
      if (sha256 === claim.record.sha256) {
        this.#markChanged(claim.record);
        await ledger.putInstance(claim.record);
      } else if (listed && sha256 === listed.sha256) await storeClaim(ledger, { ...claim, record: listed });
    }
    for (const { path, record } of removals.all()) {
      const listed = path === null ? undefined : ledger.instanceAt(record);
      if (listed?.sha256 !== record.sha256 || this.#isPresent(listed)) continue;
      await this.#removeFiles(this.#pathOf(listed), listed);
      await ledger.removeInstance(listed);
      for (const key of claimKeysOf(listed))
        if ((await ledger.claimOf(key))?.record.sha256 === listed.sha256) await ledger.removeClaim(key);
    }
    const isUnaccounted = `NOT ${isAccountedFor('claims', "claim ->> '$.owner'", "claim ->> '$.record.instance'")}`;
    const disown =
      "UPDATE claims SET claim = json_set(claim, '$.owner', ?1) WHERE release = ?2 AND claim ->> '$.owner' <> ?1";
    database.run(`${disown} AND ${isUnaccounted}`, NO_OWNER, ledger.id);
  }

  finish(summary: RunSummary): Promise<void> {
    return finishChangedSeries({ ...this.#parts, ledger: this.#ledger }, summary);
  }

  #pathOf(record: InstanceRecord): string {
    return pathIn(this.#parts.destination.layout, record);
  }

  #isPresent(record: InstanceRecord): boolean {
    return this.#parts.output.has(this.#pathOf(record));
  }

  #placed({ record }: Claim): PlacedFile[] {
    return this.#isPresent(record) ? [{ path: this.#pathOf(record), record }] : [];
  }

  #markChanged(series: Omit<InstanceRef, 'instance'>): void {
    if (this.#hasManifests) this.#ledger.markChanged(series);
  }

  async #willRemove(record: InstanceRecord, cause: RemovalCause, next?: InstanceRecord): Promise<void> {
    const path = this.#pathOf(record);
    if (this.#isPresent(record)) {
      if (!next || this.#pathOf(next) !== path) await this.#parts.output.requireOwn(path);
      await this.#logRemoval(path, record, cause);
    } else if (!next && cause !== 'settings' && this.#ledger.instanceAt(record))
      this.#parts.removals.add({ path: null, cause, record });
  }

  async #logRemoval(path: string, known: Traced, cause: RemovalCause): Promise<void> {
    this.#parts.removals.add({ path, cause, record: await this.#recordAt(path, known) });
  }

  #recordAt(path: string, known: Traced) {
    return fileAt(this.#parts.output, path, known, this.#parts.sources.configuration);
  }

  /** The thumbnail goes first, as only the instance leads to it. */
  async #removeFiles(path: string, instance: InstanceRef): Promise<void> {
    const { output } = this.#parts;
    if (this.#hasManifests) await removeThumbnails(output, (format) => instanceThumbnailPath(instance, format));
    await output.withdraw(path);
  }

  /** Comes before the ledger changes, and before the instance's earlier file goes: the place may hold a foreign file. */
  async #checkPlace({ record, staged }: Prepared<StagedFile>): Promise<void> {
    const { output } = this.#parts;
    const path = this.#pathOf(record);
    if (!output.has(path)) return;
    await output.requireOwn(path, stagedAt(path, staged, record));
    if (!(await this.#ledger.claimOf(record.instance))) await this.#logRemoval(path, record, 'source-changed');
  }

  /** A file can be in the output without a claim: it was copied in, or released from another state with the same key. */
  async #withdrawUnclaimed(input: Input, refusal: Refusal): Promise<void> {
    const { output, sources } = this.#parts;
    const { pseudonyms, reason } = refusal;
    const path = this.#hasManifests && pseudonyms && instancePath(pseudonyms);
    if (!path || !output.has(path) || (await this.#ledger.claimOf(pseudonyms.instance))) return;
    const prior = { owner: NO_OWNER, record: await this.#recordAt(path, pseudonyms) };
    if (!(await output.isOwn(path)) || !(await mustLeave(sources, { input, earlier: undefined }, refusal, prior)))
      return;
    await this.#logRemoval(path, pseudonyms, reason);
    this.#markChanged(pseudonyms);
    await this.#removeFiles(path, pseudonyms);
  }
}
