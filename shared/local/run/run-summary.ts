import { type Outcome, operatorDetail, type Refusal } from '../../outcomes/outcome.ts';
import type { RemovalCause } from '../../release/duplicates/duplicate-rules.ts';

export type Status = Outcome['status'] | 'failed';

/** The inputs that share a status and a reason. Examples hold source paths: show them to the operator only. */
export interface Group {
  readonly status: Exclude<Status, 'released'>;
  readonly reason: string;
  count: number;
  readonly examples: { readonly path: string; readonly detail: string | undefined }[];
}

/**
 * - `withdrawn`: the UID has left the release.
 * - `replaced`: the UID stays, with other bytes or at another path.
 * - `out-of-reach`: it should have been withdrawn, but had been moved out of the output.
 */
export type RemovalAction = 'withdrawn' | 'replaced' | 'out-of-reach';

export interface Removal {
  readonly action: RemovalAction;
  readonly cause: RemovalCause;
  /** Where in the output it was. */
  readonly path?: string | undefined;
}

/** The released instances that went in the same way. Examples can hold source paths. */
export interface RemovalGroup extends Omit<Removal, 'path'> {
  count: number;
  readonly examples: string[];
}

/** Instances in the output that this run would not have made as they are. */
export interface Outdated {
  readonly otherSettings: number;
  readonly knownLeaks: number;
}

const EXAMPLES = 10;

/** The tally of a run, in memory that does not grow with it. */
export class RunSummary {
  released = 0;
  held = 0;
  skipped = 0;
  failed = 0;
  /** Of those released, how many an earlier run had already done. */
  unchanged = 0;
  /** Series whose manifest was written. */
  series = 0;
  /** How many instances carry each manifest note. */
  readonly notes: Record<string, number> = {};
  readonly groups: Group[] = [];
  /** Instances that left the release. */
  withdrawn = 0;
  /** Instances whose released file gave way to another with the same UID. */
  replaced = 0;
  readonly removals: RemovalGroup[] = [];
  /** The files in the output that were left alone, as the product did not write them. */
  readonly left = { count: 0, examples: [] as string[] };
  /** In the mirror layout: files that got a number, as another had their path. */
  numbered = 0;
  /** In the mirror layout: instances that the output has more than once, with different content. */
  doubled = 0;
  outdated: Outdated = { otherSettings: 0, knownLeaks: 0 };
  project: string | undefined;
  preset: string | undefined;
  /** The project has a subject list, and it names none of this run's patients. */
  isSubjectListUnused = false;

  get done(): number {
    return this.released + this.held + this.skipped + this.failed;
  }

  /** `other` names what it conflicts with. */
  add(path: string, outcome: Outcome, other?: string): void {
    if (outcome.status === 'released') this.released++;
    else
      this.addRefusal(
        path,
        outcome.status,
        outcome.reason,
        outcome.status === 'held' ? operatorDetail(outcome, other) : undefined,
      );
  }

  addRemoval({ action, cause, path }: Removal): void {
    if (action !== 'out-of-reach') this[action]++;
    let group = this.removals.find((candidate) => candidate.action === action && candidate.cause === cause);
    if (!group) {
      group = { action, cause, count: 0, examples: [] };
      this.removals.push(group);
    }
    if (group.count++ < EXAMPLES && path !== undefined) group.examples.push(path);
  }

  addLeft(path: string): void {
    if (!this.left.examples.includes(path) && this.left.count++ < EXAMPLES) this.left.examples.push(path);
  }

  addRefusal(path: string, status: Group['status'], reason: string, detail?: string): void {
    this[status]++;
    let group = this.groups.find((candidate) => candidate.status === status && candidate.reason === reason);
    if (!group) {
      group = { status, reason, count: 0, examples: [] };
      this.groups.push(group);
    }
    if (group.count++ < EXAMPLES) group.examples.push({ path, detail });
  }

  /** For an input that is about to be judged again. */
  retract(path: string, { status, reason }: Refusal): void {
    const group = this.groups.find((candidate) => candidate.status === status && candidate.reason === reason);
    if (!group) return;
    this[status]--;
    const example = group.examples.findIndex((candidate) => candidate.path === path);
    if (example >= 0) group.examples.splice(example, 1);
    if (--group.count === 0) this.groups.splice(this.groups.indexOf(group), 1);
  }

  addNotes(notes: readonly string[]): void {
    for (const note of notes) this.notes[note] = (this.notes[note] ?? 0) + 1;
  }

  /** Counts only: JSON tends to end up in logs, so it holds no path. */
  toJSON() {
    const { released, held, skipped, failed, unchanged, series, notes } = this;
    const reasons = this.groups.map(({ status, reason, count }) => ({ status, reason, count }));
    const { project, preset, withdrawn, replaced, outdated, isSubjectListUnused: subjectListUnused } = this;
    const removals = this.removals.map(({ action, cause, count }) => ({ action, cause, count }));
    const counts = {
      released,
      held,
      skipped,
      failed,
      unchanged,
      withdrawn,
      replaced,
      series,
      numbered: this.numbered,
      doubled: this.doubled,
    };
    const remarks = { reasons, removals, notes, outdated, foreignFiles: this.left.count, subjectListUnused };
    return { version: 1, project, preset, ...counts, ...remarks };
  }
}
