import { posix } from 'node:path';
import { Tag } from '../../dicom/dictionary.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import type { Refusal, Traced } from '../../outcomes/outcome.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import {
  areUnrelated,
  claimKeysOf,
  isOutdated,
  NO_OWNER,
  originOf,
  type ReleasedFile,
} from '../../release/commit/claims.ts';
import type { Placement, Reservation } from '../../release/commit/commit-outcome.ts';
import {
  type CurrentInput,
  causeOfReplacing,
  hasNoSource,
  isRefusedBeforeParsing,
  isUnchanged,
  mustLeave,
  type RemovalCause,
} from '../../release/duplicates/duplicate-rules.ts';
import { mirrorThumbnailPath } from '../../release/finish/thumbnail-files.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { StagedFile } from '../output/folder-store.ts';
import { blockedPathOf } from '../output/foreign-file.ts';
import { ownHeadAt } from '../output/own-header.ts';
import type { RunSummary } from '../run/run-summary.ts';
import type { SourceFile } from '../source/walk.ts';
import { fileAt, type Layout, type PlacedFile, type ReleaseParts, stagedAt } from './layout.ts';
import { type MirrorFile, MirrorFiles } from './mirror-files.ts';

/** A gzipped source is released as plain DICOM, so its name must not say otherwise. */
const plainPathOf = ({ relativePath }: SourceFile) => relativePath.replace(/(?<=[^/])\.gz$/i, '');

/** `IM1`, then `IM1~2`; `a.dcm`, then `a~2.dcm`. */
function numbered(path: string, number: number): string {
  const stem = path.length - posix.extname(path).length;
  return number === 1 ? path : `${path.slice(0, stem)}~${number}${path.slice(stem)}`;
}

const isNumbered = (path: string, plain: string) =>
  path === plain || path === numbered(plain, Number(/~(\d+)(\.[^./]*)?$/.exec(path)?.[1]));

/** The same bytes are the same instance, whatever UID they were released under. */
function isSameInstance(current: CurrentInput, { owner, record }: MirrorFile, instance: Traced): boolean {
  if (owner === current.input.id && isUnchanged(current)) return true;
  const keys = claimKeysOf(instance);
  return claimKeysOf(record).some((key) => keys.includes(key)) && !areUnrelated(record, instance);
}

const isOvertaken = (old: ReleasedFile, next: ReleasedFile) =>
  old.patient !== next.patient || isOutdated(old, next.configuration);

const causeOfYielding = (old: ReleasedFile, next: ReleasedFile): RemovalCause =>
  isOvertaken(old, next) ? causeOfReplacing(old, next) : 'moved';

/** Each input is written at its source's path, so nothing conflicts. Another instance that has the path keeps it. */
export class MirrorLayout implements Layout {
  readonly #parts: ReleaseParts;
  readonly #files: MirrorFiles;
  readonly #fileName: string | undefined;
  /** The rows above this are the run's own. */
  readonly #lastEarlierId: number;
  #numbered = 0;

  /** `fileName` is the name that the operator chose for the run's one file. It is taken, whichever instance has it. */
  constructor(parts: ReleaseParts, fileName?: string) {
    this.#parts = parts;
    this.#files = new MirrorFiles(parts.database, parts.ledger.id);
    this.#fileName = fileName;
    this.#lastEarlierId = this.#files.lastId();
  }

  async fileOf(file: SourceFile): Promise<(MirrorFile & PlacedFile) | undefined> {
    return this.#present(this.#files.ownedBy(file.id)).find(({ path }) => this.#isPlaceOf(file, path));
  }

  async filesWith(instance: Traced): Promise<PlacedFile[]> {
    return this.#present(this.#files.ofInstance(instance)).filter(
      ({ record }) => record.instance === instance.instance,
    );
  }

  *outdatedFiles(): Generator<PlacedFile> {
    for (const file of this.#files.outdated(this.#parts.sources.configuration)) yield* this.#present([file]);
  }

  async priorReleasesOf({ pseudonyms }: Refusal) {
    const files = pseudonyms ? this.#files.ofInstance(pseudonyms) : [];
    return files.map((file) => ({ ...file, isPresent: this.#present([file]).length > 0 }));
  }

  placementFor(file: SourceFile): Placement<StagedFile> {
    return {
      noticeUnlisted: (_, result) =>
        this.#recognise(file, result.status === 'prepared' ? result.record : result.pseudonyms),
      reserve: (current, record, staged) => this.#reserve(current, file, record, staged),
      clearUp: async (current, outcome) =>
        outcome.status === 'released' ? undefined : this.#withdrawRefused(current, outcome),
    };
  }

  async finishFile(file: SourceFile): Promise<void> {
    const { config, output, pool } = this.#parts;
    const own = await this.fileOf(file);
    if (!own) return;
    if (own.record.thumbnailFormats?.length) await this.#files.withChecksum(own, output);
    const drawn =
      config.thumbnails === 'instance' ? await pool.run('drawMirrorThumbnail', { path: own.path }) : undefined;
    await this.#removeThumbnails(own.path, drawn?.path);
    if (drawn) await output.commit(drawn);
  }

  /** Only the end of the walk shows which files have lost their source to another path. */
  async tidy(summary: RunSummary): Promise<void> {
    summary.numbered = this.#numbered;
    for (const origin of this.#fileName === undefined ? this.#files.repeatedOrigins() : []) {
      const [newest, ...older] = this.#present(this.#files.ofOrigin(origin)).sort((a, b) => b.id - a.id);
      if (!newest) continue;
      const kept: MirrorFile[] = [];
      for (const file of older) {
        if (!(await this.#yieldsTo(file, newest))) kept.push(file);
        else {
          await this.#withdraw(file, causeOfYielding(file.record, newest.record), newest.record).catch((error) =>
            summary.addRefusal(newest.owner, 'failed', describeLocalFault(error), blockedPathOf(error)),
          );
        }
      }
      if (kept.some(({ record }) => record.sha256 !== newest.record.sha256)) summary.doubled++;
    }
  }

  async #yieldsTo(old: MirrorFile, next: MirrorFile): Promise<boolean> {
    const { sources } = this.#parts;
    // A run changes only the instances of its own inputs.
    if (!sources.isInRun(next.owner) || areUnrelated(old.record, next.record)) return false;
    if (!(await hasNoSource(sources, old))) return false;
    if (isOvertaken(old.record, next.record)) return true;
    const hasMoved =
      old.record.sha256 === next.record.sha256 || (old.id <= this.#lastEarlierId && next.id > this.#lastEarlierId);
    return hasMoved && !(await hasNoSource(sources, next));
  }

  async repair(): Promise<void> {
    const { output, removals } = this.#parts;
    for (const { path, record } of removals.all()) {
      const file = path === null ? undefined : this.#files.at(path);
      if (path === null || !file) continue;
      const isKnown = file.record.sha256 === record.sha256;
      if (isKnown && !output.has(path)) this.#files.remove(file);
      else if (!isKnown && output.sizeOf(path) === record.bytes && (await output.hashOf(path)) === record.sha256)
        this.#files.put(path, NO_OWNER, record);
    }
    for (const file of this.#files.unaccounted()) {
      if (this.#present([file]).length > 0) this.#files.disown(file);
      else this.#files.remove(file);
    }
  }

  #present(files: readonly MirrorFile[]) {
    return files.filter(
      (file): file is MirrorFile & PlacedFile => file.path !== null && this.#parts.output.has(file.path),
    );
  }

  #isPlaceOf(file: SourceFile, path: string): boolean {
    return this.#fileName === undefined ? isNumbered(path, plainPathOf(file)) : path === this.#fileName;
  }

  /** The files of an instance, and those that the current input has released. */
  #concerned({ input }: CurrentInput, instance: Traced | undefined): MirrorFile[] {
    const files = [...this.#files.ownedBy(input.id), ...(instance ? this.#files.ofInstance(instance) : [])];
    return [...new Map(files.map((file) => [file.id, file])).values()];
  }

  async #reserve(
    current: CurrentInput,
    source: SourceFile,
    record: InstanceRecord,
    file: StagedFile,
  ): Promise<Reservation<StagedFile>> {
    const { output } = this.#parts;
    const plain = this.#fileName ?? plainPathOf(source);
    const path = this.#fileName ?? (await this.#placeFor(current, plain, record));
    const staged = stagedAt(path, file, record);
    const found = this.#files.at(path);
    const old = found && (await this.#files.withChecksum(found, output));
    await output.requireOwn(path, staged);
    let others: MirrorFile[] = [];
    return {
      staged,
      makeWay: async () => {
        if (old) await this.#makeWay(current, old, path, record);
        others = this.#concerned(current, record).filter((each) => each.path !== path);
        this.#files.put(path, source.id, record);
      },
      register: async () => {
        if (!old && path !== plain) this.#numbered++;
        for (const other of others) await this.#supersede(current, other, record);
      },
    };
  }

  /** For a file at another path, of the instance or of the input that has just been released. */
  async #supersede(current: CurrentInput, file: MirrorFile, next: ReleasedFile): Promise<void> {
    const isOwn = file.owner === current.input.id;
    // One source may be written to several names on purpose.
    const mayMove = this.#fileName === undefined && isSameInstance(current, file, next);
    if (mayMove && (isOwn || (await hasNoSource(this.#parts.sources, file))))
      await this.#withdraw(file, causeOfYielding(file.record, next), next);
    else if (isOwn && !isUnchanged(current)) this.#files.disown(file);
  }

  async #placeFor(current: CurrentInput, plain: string, record: ReleasedFile): Promise<string> {
    const { output } = this.#parts;
    for (let number = 1; ; number++) {
      const path = numbered(plain, number);
      if (!output.sizeOf(path)) return path;
      const file = this.#files.at(path);
      if (file ? await this.#mayReplace(current, file, record) : (await output.hashOf(path)) === record.sha256)
        return path;
      // A foreign file must fail the input. With source and output swapped, numbering would mix a release into the originals.
      if (!file && number === 1 && !(await output.isOwn(path))) return path;
    }
  }

  async #mayReplace(current: CurrentInput, file: MirrorFile, record: ReleasedFile): Promise<boolean> {
    const { sources } = this.#parts;
    if (!isSameInstance(current, file, record)) return false;
    if (file.owner === current.input.id || file.record.sha256 === record.sha256) return true;
    return (await hasNoSource(sources, file)) || sources.isSameSource(file.owner, current.input);
  }

  async #makeWay(current: CurrentInput, old: MirrorFile, path: string, next: ReleasedFile): Promise<void> {
    const isSame = isSameInstance(current, old, next);
    if (!this.#parts.output.has(path)) return isSame ? undefined : this.#files.freeName(old);
    if (old.record.sha256 === next.sha256) return;
    const cause = isSame ? causeOfReplacing(old.record, next) : 'overwritten';
    // A row names one patient, so no crash may leave another's file under it.
    if (!isSame || old.record.patient !== next.patient) await this.#withdraw(old, cause, isSame ? next : undefined);
    else this.#parts.removals.add({ path, cause, record: { ...old.record, origin: originOf(next) } });
  }

  async #withdrawRefused(current: CurrentInput, refusal: Refusal): Promise<void> {
    const { sources } = this.#parts;
    const { pseudonyms, reason } = refusal;
    for (const file of this.#concerned(current, pseudonyms)) {
      const isOwn = file.owner === current.input.id;
      const mustGo = pseudonyms
        ? isSameInstance(current, file, pseudonyms) && (await mustLeave(sources, current, refusal, file))
        : isRefusedBeforeParsing(sources, current, refusal, file);
      if (mustGo) await this.#withdraw(file, reason);
      if (isOwn && !mustGo) this.#files.disown(file);
    }
  }

  /** A file that was copied in, or released from another state with the same key, has no row yet. */
  async #recognise(source: SourceFile, instance: Traced | undefined): Promise<void> {
    const { output, sources } = this.#parts;
    const path = this.#fileName ?? plainPathOf(source);
    if (!instance || !output.has(path) || this.#files.at(path)) return;
    const head = await ownHeadAt(output, path, Tag.PatientIdentityRemoved);
    if (head?.text(Tag.SOPInstanceUID) !== instance.instance || !head.has(Tag.PatientIdentityRemoved)) return;
    this.#files.put(path, NO_OWNER, await fileAt(output, path, instance, sources.configuration));
  }

  /** `next` is what the instance is released as in its place. */
  async #withdraw(given: MirrorFile, cause: RemovalCause, next?: ReleasedFile): Promise<void> {
    const { output, removals } = this.#parts;
    const file = await this.#files.withChecksum(given, output);
    const [present] = this.#present([file]);
    const record = { ...file.record, ...(next && { origin: originOf(next) }) };
    if (present) {
      await output.requireOwn(present.path);
      removals.add({ path: present.path, cause, record });
      await this.#removeThumbnails(present.path);
      await output.withdraw(present.path);
    }
    if (present || next) return this.#files.remove(file);
    // It may be put back, and must then be found again.
    if (!file.isWithdrawn) removals.add({ path: null, cause, record });
    this.#files.markWithdrawn(file);
  }

  async #removeThumbnails(instance: string, kept?: string): Promise<void> {
    const { output } = this.#parts;
    for (const path of PICTURE_FORMATS.map((format) => mirrorThumbnailPath(instance, format)))
      if (path !== kept && output.has(path) && !this.#files.at(path)) await output.remove(path);
  }
}
