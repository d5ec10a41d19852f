// What `approve`, `reject` and the review page call. `folderCuration` and `stackCuration` give one.
import type { ByteSource } from '../dicom/byte-source.ts';
import type { Outcome } from '../outcomes/outcome.ts';
import type { RemovalCause } from '../release/duplicates/duplicate-rules.ts';
import type { Judgement, ListedDecision } from './decision.ts';

/** An input, by its ledger ID. With the `version` of the entry that was shown, no later content can stand in for it. */
export interface NamedInput {
  readonly id: string;
  readonly version?: string | undefined;
  /** The curator was shown its released file, which may lack text that the source has. */
  readonly asReleased?: boolean | undefined;
}

/**
 * - `unknown`: the ledger has no such input.
 * - `changed`: its path or key no longer has the content that was judged, or that content cannot be read.
 * - `not-allowed`: its outcome does not admit the verdict.
 */
export type Obstacle = 'unknown' | 'changed' | 'not-allowed';

/** Nothing was recorded for this input. */
export interface Undecided {
  readonly status: 'undecided';
  readonly id: string;
  readonly obstacle: Obstacle;
  /** For the curator. It names no path. */
  readonly message: string;
}

export interface Decided {
  readonly status: 'decided';
  readonly id: string;
  /**
   * What the input is now. An approved one can be held for a reason that was hidden behind the first. Undefined where
   * the decision is recorded, but has not taken effect yet.
   */
  readonly outcome: Outcome | undefined;
  /** For a rejected input: another, with other content, from which its SOP Instance UID is released now. */
  readonly successor?: string | undefined;
}

/** Released instances that went in the same way. */
export interface DecisionRemoval {
  readonly action: 'withdrawn' | 'replaced' | 'out-of-reach';
  readonly cause: RemovalCause;
  readonly count: number;
}

export interface DecisionReport {
  /** One for each input, in the order given. */
  readonly results: readonly (Decided | Undecided)[];
  readonly removals: readonly DecisionRemoval[];
  /** Such as an output that is out of reach. They can name paths, so they are for the operator alone. */
  readonly warnings: readonly string[];
  /** An output, a file or a manifest did not follow. The warnings say which, and the next run tries again. */
  readonly hasFailed?: boolean;
}

export interface DecideOptions {
  /** On a stack, the longest wait for the effect. With 0, the work is only queued. Default: 1800. */
  readonly waitSeconds?: number | undefined;
}

/** One project's decisions, and the sources that they are about. */
export interface Curation {
  /**
   * Records the judgement on each input that admits it, and brings the release in line. One input's obstacle does not
   * stop the others. Calls are carried out one after another.
   * @throws {ConfigError} If the reason or the name is empty or too long, or a run is using the state folder. Nothing
   *   is recorded then.
   */
  decide(inputs: readonly NamedInput[], judgement: Judgement, options?: DecideOptions): Promise<DecisionReport>;
  /** Every decision, the earliest first. */
  decisions(): Promise<ListedDecision[]>;
  /**
   * Calls `use` with the identified bytes of an input, as the ledger judged them. Undefined where the ledger has no
   * such input, or its path or key no longer has them.
   */
  readSource<Result>(input: NamedInput, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined>;
}
