import type { ByteSource } from '../dicom/byte-source.ts';
import type { LedgerEntry } from './ports.ts';

/** A release as a reviewer reads it, from a folder or a bucket. Nothing can be written through it. */
export interface ReleaseView {
  /** How many files are worth reading at the same time. */
  readonly atOnce: number;
  paths(): AsyncIterable<string>;
  /** Undefined where the release has no such file. */
  read<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result | undefined>;
  /** The inputs behind the release, whose IDs are source paths or keys. Undefined where no ledger is at hand. */
  readonly entries: (() => AsyncIterable<LedgerEntry>) | undefined;
  /** The IDs that the site's subject list gives its patients. */
  subjectIds(): Promise<string[]>;
}
