import { type Outcome, operatorDetail, type Refusal } from '../../outcomes/outcome.ts';
import { SyntaxTally } from '../../pixels/syntax-tally.ts';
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

/**
 * The counts of a run, with a few examples for each reason. Examples hold source paths; `toJSON` has none. The
 * constructor does not throw.
 */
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
  /** The encodings of the images that this run wrote. */
  readonly syntaxes = new SyntaxTally();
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
  /** How many of this run's Patient IDs the project has under several issuers, or with and without one. */
  idsWithSeveralIssuers = 0;
  /** How many subjects had been released with a date offset for each issuer, and got one of them in this run. */
  subjectsWithSeveralOffsets = 0;

  /** How many inputs have been dealt with so far. */
  get done(): number {
    return this.released + this.held + this.skipped + this.failed;
  }

  /** Counts an input's outcome. `other` names the input that it conflicts with. Does not throw. */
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

  /** Counts an instance that was withdrawn or replaced. Does not throw. */
  addRemoval({ action, cause, path }: Removal): void {
    if (action !== 'out-of-reach') this[action]++;
    let group = this.removals.find((candidate) => candidate.action === action && candidate.cause === cause);
    if (!group) {
      group = { action, cause, count: 0, examples: [] };
      this.removals.push(group);
    }
    if (group.count++ < EXAMPLES && path !== undefined) group.examples.push(path);
  }

  /** Counts a file that was left in the output because the product did not write it. Does not throw. */
  addLeft(path: string): void {
    if (!this.left.examples.includes(path) && this.left.count++ < EXAMPLES) this.left.examples.push(path);
  }

  /** Counts an input that was held, skipped or failed. Does not throw. */
  addRefusal(path: string, status: Group['status'], reason: string, detail?: string): void {
    this[status]++;
    let group = this.groups.find((candidate) => candidate.status === status && candidate.reason === reason);
    if (!group) {
      group = { status, reason, count: 0, examples: [] };
      this.groups.push(group);
    }
    if (group.count++ < EXAMPLES) group.examples.push({ path, detail });
  }

  /** Takes back the count of an input that is about to be judged again. Does not throw. */
  retract(path: string, { status, reason }: Refusal): void {
    const group = this.groups.find((candidate) => candidate.status === status && candidate.reason === reason);
    if (!group) return;
    this[status]--;
    const example = group.examples.findIndex((candidate) => candidate.path === path);
    if (example >= 0) group.examples.splice(example, 1);
    if (--group.count === 0) this.groups.splice(this.groups.indexOf(group), 1);
  }

  /** Counts a released instance's notes. Does not throw. */
  addNotes(notes: readonly string[]): void {
    for (const note of notes) this.notes[note] = (this.notes[note] ?? 0) + 1;
  }

  /** Counts only: JSON tends to end up in logs, so it holds no path. Does not throw. */
  toJSON() {
    return {
      /** The version of this format. */
      version: 1,
      /** The project of the run. */
      project: this.project,
      /** The preset of the run. */
      preset: this.preset,
      /** How many inputs are in the release. */
      released: this.released,
      /** How many were held. */
      held: this.held,
      /** How many were skipped. */
      skipped: this.skipped,
      /** How many failed, and are tried again by the next run. */
      failed: this.failed,
      /** Of those released, how many an earlier run had already done. */
      unchanged: this.unchanged,
      /** Instances whose UID left the release. */
      withdrawn: this.withdrawn,
      /** Instances whose UID stays, with other bytes or at another path. */
      replaced: this.replaced,
      /** Series whose manifest was written. */
      series: this.series,
      /** In the mirror layout: files that got a number, as another had their path. */
      numbered: this.numbered,
      /** In the mirror layout: instances that the output has more than once, with different content. */
      doubled: this.doubled,
      /** The inputs that were not released, by reason. */
      reasons: this.groups.map(({ status, reason, count }) => ({ status, reason, count })),
      /** By cause. `action` is `withdrawn`, `replaced`, or `out-of-reach` for a file that had been moved away. */
      removals: this.removals.map(({ action, cause, count }) => ({ action, cause, count })),
      /** How many instances carry each note, by its name. */
      notes: this.notes,
      /** How many instances in the output were made under other settings, or by a version with known leaks. */
      outdated: this.outdated,
      /** Other people's files that were left where a thumbnail or a step's file would have been removed. */
      foreignFiles: this.left.count,
      /** The project has a subject list, and it names none of this run's patients. */
      subjectListUnused: this.isSubjectListUnused,
      /** How many of this run's Patient IDs the project has under several issuers, or with and without one. */
      idsWithSeveralIssuers: this.idsWithSeveralIssuers,
      /** How many subjects had been released with a date offset for each issuer, and got one of them in this run. */
      subjectsWithSeveralOffsets: this.subjectsWithSeveralOffsets,
    };
  }
}

export type SummaryJson = ReturnType<RunSummary['toJSON']>;
