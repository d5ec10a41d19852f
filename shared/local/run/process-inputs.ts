import { type Archive, UNPACKED } from '../../archives/archive.ts';
import type { Prepared } from '../../engine/engine.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { inOrder } from '../../io/concurrently.ts';
import type { Outcome, Refusal, Released } from '../../outcomes/outcome.ts';
import type { StagedFile } from '../output/folder-store.ts';
import { blockedPathOf } from '../output/foreign-file.ts';
import { memberOf } from '../source/archive-members.ts';
import { locate } from '../source/folder-sources.ts';
import type { SourceEntry, SourceFile } from '../source/walk.ts';
import { WorkerLost, type WorkerPool } from '../workers/worker-pool.ts';
import type { IssuerWatch } from './issuer-watch.ts';
import type { RunOutput } from './run-output.ts';
import type { RunSummary } from './run-summary.ts';
import type { SubjectWatch } from './subject-watch.ts';

export type ProgressListener = (summary: RunSummary, total: number) => void;

export interface RunListeners {
  /** Giving this costs a first pass over the source, to count it. */
  readonly onProgress?: ProgressListener | undefined;
  /** Called at the start and after each input. It knows no total, so it costs nothing. */
  readonly onTally?: ((summary: RunSummary) => void) | undefined;
}

interface RunParts {
  readonly release: RunOutput;
  readonly pool: WorkerPool;
  readonly subjects: SubjectWatch;
  readonly issuers: IssuerWatch;
  readonly summary: RunSummary;
}

/** `Released`: an earlier run's release stands. */
type Verdict = Prepared<StagedFile> | Refusal | Released;

const FILES_AHEAD_PER_JOB = 128;
/** The longest chain: a conflict withdraws, that frees a study, a release follows, and its copies become duplicates. */
const MOST_FURTHER_PASSES = 4;

/** Threads prepare files side by side, but they are committed in the walk's order, so conflicts always end the same way. */
export class InputProcessor {
  readonly #parts: RunParts;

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
        const fail = (error: unknown) => {
          release.waiting.drop(entry.id);
          summary.addRefusal(entry.id, 'failed', describeLocalFault(error), blockedPathOf(error));
        };
        if (entry.kind === 'unreadable') summary.addRefusal(entry.id, 'failed', entry.cause);
        else if (entry.kind === 'passed-over') summary.addRefusal(entry.id, 'skipped', entry.reason);
        else if (end.status === 'rejected') fail(end.reason);
        else if (end.value?.status === 'archive') {
          total += end.value.members.length;
          await this.#commit(entry, UNPACKED).catch(fail);
          await process(end.value.members.map((member) => memberOf(entry, member)));
        } else if (end.value) await this.#commit(entry, end.value).catch(fail);
        onProgress?.(summary, Math.max(total, summary.done));
        onTally?.(summary);
      }
    };
    await process(entries());
    release.endWalk();
    for (let pass = 0; pass < MOST_FURTHER_PASSES; pass++) {
      const due = await release.waiting.takeDue();
      if (due.length === 0) break;
      for (const { file, refusal } of due) summary.retract(file.id, refusal);
      await process(due.map(({ file }) => file));
    }
    summary.isSubjectListUnused = subjects.isUnused;
    await this.#parts.issuers.report(summary);
    await release.finish(summary);
  }

  async #prepare(file: SourceFile): Promise<Verdict | Archive> {
    const { release, pool } = this.#parts;
    try {
      return (await release.upToDateOutcome(file)) ?? (await pool.run('prepare', locate(file), file.size));
    } catch (error) {
      if (error instanceof WorkerLost) return { status: 'held', reason: 'processing-error', detail: error.message };
      throw error;
    }
  }

  async #commit(file: SourceFile, verdict: Verdict): Promise<void> {
    const { release, subjects, summary } = this.#parts;
    const outcome: Outcome = verdict.status === 'released' ? verdict : await release.commit(file, verdict);
    if (outcome.status === 'released') {
      await release.finishFile(file);
      await subjects.sawReleased(outcome.pseudonyms);
      if (verdict.status === 'prepared') {
        summary.addNotes(verdict.record.notes);
        summary.syntaxes.add(verdict.record);
      } else summary.unchanged++;
    } else subjects.sawRefused(outcome);
    this.#parts.issuers.saw(outcome, verdict.status === 'prepared' ? verdict : undefined);
    summary.add(file.id, outcome, await release.otherOf(outcome));
  }
}
