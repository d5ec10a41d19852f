import type { ByteSource } from '../../dicom/byte-source.ts';
import type { ReleaseStore } from '../ports.ts';
import type { TranscodedCopy } from './transcoded-copies.ts';

/** The folder that a release is downloaded into. `series` is the path of a series' folder. */
export interface DownloadTarget<Staged> extends ReleaseStore<Staged> {
  /** The SHA-256 of a file. Undefined where there is none. */
  hashOf(path: string): Promise<string | undefined>;
  /** Lets the file with this checksum be replaced, as a download wrote it. */
  recognize(sha256: string): void;
  readStaged<Result>(staged: Staged, use: (source: ByteSource) => Promise<Result>): Promise<Result>;
  /** The copies that earlier downloads meant to leave here, also those that were cut short. */
  copiesIn(series: string): Promise<TranscodedCopy[]>;
  /** Called before a copy appears, so that it is known even if its manifest is never written. */
  noteCopy(series: string, copy: TranscodedCopy): void;
  /** Called once the series' manifest lists its copies. */
  dropNotes(series: string): void;
}
