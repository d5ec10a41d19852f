// What deciding needs of a state folder or a stack.
import type { ByteSource } from '../dicom/byte-source.ts';
import type { Outcome } from '../outcomes/outcome.ts';
import type { Input, LedgerEntry } from '../release/ports.ts';
import type { DecisionRemoval } from './curation.ts';
import type { Decision, Verdict } from './decision.ts';

/** One project's decisions, which all its outputs share. Only `forget` removes any. */
export interface DecisionStore {
  add(decisions: readonly Decision[]): Promise<void>;
  /** Those under one key, the earliest first. */
  under(key: string): Promise<Decision[]>;
  /** Those of each key come in their order. */
  all(): Promise<Decision[]>;
}

/** The inputs of one project, and their sources. */
export interface JudgedInputs {
  /** How many are worth reading at the same time. */
  readonly atOnce: number;
  /** One for each output that has the input, the latest first. */
  entriesOf(id: string): Promise<LedgerEntry[]>;
  /** Whether its instance is released from some output after redaction, or may be. */
  isRedacted(entry: LedgerEntry): Promise<boolean>;
  /** Undefined where the path or key no longer has this version, or it cannot be unpacked. */
  read<Result>(input: Input, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined>;
}

/** What came of bringing the release in line. */
export interface Effect {
  /** By input ID. It lacks those on which the decision has not taken effect yet. */
  readonly outcomes: ReadonlyMap<string, Outcome>;
  /** The entries of the other inputs of the same instances, as they are now. */
  readonly copies: readonly LedgerEntry[];
  readonly removals: readonly DecisionRemoval[];
  readonly warnings: readonly string[];
  readonly hasFailed: boolean;
}

/** The entry of an input, and the key under which a decision on it was just recorded. */
export type DecidedEntry = LedgerEntry & Pick<Decision, 'key'>;

export interface DecidingPorts {
  readonly inputs: JudgedInputs;
  readonly decisions: DecisionStore;
  /** Has these inputs, and the other copies of their instances, judged again. */
  apply(entries: readonly DecidedEntry[], verdict: Verdict): Promise<Effect>;
}
