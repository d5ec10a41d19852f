// What operations need of a state folder's ledger. shared/local/state implements it.
import type { Pseudonyms } from '../deid/pseudonyms/mapping.ts';
import type { LedgerQueries } from '../release/ledger-queries.ts';
import type { LedgerEntry } from '../release/ports.ts';
import type { InstanceRecord } from '../series/instance-record.ts';
import type { Tombstones } from '../subjects/withdrawal/tombstones.ts';
import type { GuardedFolder, Written } from './output/guarded-folder.ts';
import type { RecordedSource } from './state/recorded-sources.ts';

export interface InputStatus {
  readonly id: string;
  readonly status: LedgerEntry['outcome']['status'];
  /** Null for an input that was released. */
  readonly reason: string | null;
}

/** One project's ledger, over all its outputs. */
export interface StateLedger extends LedgerQueries {
  /** The last run of each source into each output, the earliest first. */
  runs(): RecordedSource[];
  /** Every input of the output that a run went into, from whichever source. */
  inputsInOutputOf(run: RecordedSource): InputStatus[];
}

/** A released instance. Its path is null once it has been moved away, and another file has taken its name. */
export interface PlacedInstance {
  readonly path: string | null;
  readonly record: Pseudonyms;
}

/** What the ledger of one output has of a patient. */
export interface OutputRecords {
  readonly output: string;
  readonly layout: string;
  readonly entries: readonly LedgerEntry[];
  /** Those that are still theirs. */
  readonly studies: readonly string[];
  /** Their instances, in any layout but `mirror`. */
  readonly claimed: readonly InstanceRecord[];
  /** Their instances in the `mirror` layout. One that version 1 released gets its checksum from `folder`. */
  mirrored(folder: GuardedFolder): Promise<PlacedInstance[]>;
}

export interface StatePatientRecords {
  readonly outputs: readonly OutputRecords[];
  /** Every study that was released as theirs, including those that have passed to another patient since. */
  readonly releasedStudies: readonly string[];
  /** In one transaction. */
  remove(): void;
}

/** The ledger by patient, for `forget`. */
export interface StatePatientLedger extends Tombstones {
  readonly written: Written;
  recordsOf(pseudonyms: ReadonlySet<string>): StatePatientRecords;
}
