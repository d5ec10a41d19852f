import type { Prepared } from '../../pipeline/engine.ts';
import type { Outcome, Refusal, Released } from '../../outcomes/outcome.ts';
import { type Archive, UNPACKED } from '../../archives/archive.ts';
import { memberOf } from '../source/archive-members.ts';
import { describeFault } from '../faults.ts';
import type { FolderRelease } from './run-output.ts';
import { locate } from '../source/folder-sources.ts';
import type { StagedFile } from '../output/folder-store.ts';
import { blockedPathOf } from '../output/foreign-file.ts';
import { inOrder } from '../in-order.ts';
import type { RunSummary } from './run-summary.ts';
import type { SubjectWatch } from './subject-watch.ts';
import type { SourceEntry, SourceFile } from '../source/walk.ts';
import { WorkerLost, type WorkerPool } from '../workers/worker-pool.ts';

export type ProgressListener = (summary: RunSummary, total: number) => void;

export interface RunListeners {
  /** Giving this costs a first pass over the source, to count it. */
  readonly onProgress?: ProgressListener | undefined;
  /** Called at the start and after each input. It knows no total, so it costs nothing. */
  readonly onTally?: ((summary: RunSummary) => void) | undefined;
}

interface RunParts {
  readonly release: FolderRelease;
  readonly pool: WorkerPool;
  readonly subjects: SubjectWatch;
  readonly summary: RunSummary;
}

/** `Released`: an earlier run's release stands. */
type Verdict = Prepared<StagedFile> | Refusal | Released;

const FILES_AHEAD_PER_JOB = 128;
/** The longest chain: a conflict withdraws, that frees a study, a release follows, and its copies become duplicates. */
const MOST_FURTHER_TURNS = 4;

/** Threads prepare files side by side, but they are settled in the walk's order, so conflicts always end the same way. */
export class FolderRun {
  readonly #parts: RunParts;
  /** The files that were refused beside a release, which may yet change later in the walk. */
  #waiting: { file: SourceFile; refusal: Refusal; hasChanged: () => Promise<boolean> }[] = [];

  constructor(parts: RunParts) {
    this.#parts = parts;
  }

  async run(entries: () => Iterable<SourceEntry>, jobs: number, { onProgress, onTally }: RunListeners): Promise<void> {
    const { release, subjects, summary } = this.#parts;
    let total = 0;
    onTally?.(summary);
    if (onProgress) for (const _ of entries()) total++;
    const prepare = async (entry: SourceEntry) => (entry.kind === 'file' ? this.#prepare(entry) : undefined);
    const process = async (sources: Iterable<SourceEntry>): Promise<void> => {
      for await (const [entry, end] of inOrder(sources, jobs * FILES_AHEAD_PER_JOB, prepare)) {
        const fail = (error: unknown) =>
          summary.addRefusal(entry.id, 'failed', describeFault(error), blockedPathOf(error));
        if (entry.kind === 'unreadable') summary.addRefusal(entry.id, 'failed', entry.cause);
        else if (entry.kind === 'passed-over') summary.addRefusal(entry.id, 'skipped', entry.reason);
        else if (end.status === 'rejected') fail(end.reason);
        else if (end.value?.status === 'archive') {
          total += end.value.members.length;
          await this.#settle(entry, UNPACKED).catch(fail);
          await process(end.value.members.map((member) => memberOf(entry, member)));
        } else if (end.value) await this.#settle(entry, end.value).catch(fail);
        onProgress?.(summary, Math.max(total, summary.done));
        onTally?.(summary);
      }
    };
    await process(entries());
    release.endWalk();
    for (let turn = 0; turn < MOST_FURTHER_TURNS; turn++) {
      const freed = await this.#freed();
      if (freed.length === 0) break;
      await process(freed);
    }
    summary.isSubjectListUnused = subjects.isUnused;
    await release.finish(summary);
  }

  async #freed(): Promise<SourceFile[]> {
    const files: SourceFile[] = [];
    for (const waiting of this.#waiting.splice(0)) {
      if (await waiting.hasChanged()) {
        this.#parts.summary.retract(waiting.file.id, waiting.refusal);
        files.push(waiting.file);
      } else this.#waiting.push(waiting);
    }
    return files;
  }

  async #prepare(file: SourceFile): Promise<Verdict | Archive> {
    const { release, pool } = this.#parts;
    try {
      return (await release.standingOutcome(file)) ?? (await pool.run('prepare', locate(file), file.size));
    } catch (error) {
      if (error instanceof WorkerLost) return { status: 'held', reason: 'processing-error', detail: error.message };
      throw error;
    }
  }

  async #settle(file: SourceFile, verdict: Verdict): Promise<void> {
    const { release, subjects, summary } = this.#parts;
    const outcome: Outcome = verdict.status === 'released' ? verdict : await release.settle(file, verdict);
    if (outcome.status === 'released') {
      await release.finishFile(file);
      await subjects.sawReleased(outcome.pseudonyms);
      if (verdict.status === 'prepared') summary.addNotes(verdict.record.notes);
      else summary.unchanged++;
    } else {
      subjects.sawRefused(outcome);
      const hasChanged = await release.watch(outcome);
      if (hasChanged) this.#waiting.push({ file, refusal: outcome, hasChanged });
    }
    summary.add(file.id, outcome, await release.otherOf(outcome));
  }
}
