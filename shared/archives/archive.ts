import type { Held, Skipped } from '../outcomes/outcome.ts';
import type { Layer } from './nested-source.ts';

interface Named {
  /** Unique in the outermost file, and safe as a relative path. It may name the patient. */
  readonly name: string;
  readonly bytes: number;
}

/** What the central directory says of one file. */
export interface ZipEntry extends Named {
  readonly headerOffset: number;
  readonly packedBytes: number;
  readonly crc: number;
  readonly method: number;
  readonly isEncrypted: boolean;
}

export interface TarEntry extends Named {
  readonly offset: number;
  /** Why its content cannot be read. */
  readonly problem?: string | undefined;
}

export type ArchiveEntry = ZipEntry | TarEntry;

/** A file in an archive, and all that is needed to read it by itself. Plain JSON, for a worker or a queue. */
export type Member = ArchiveEntry & {
  /** The layers between the outermost file and the archive that lists it. Absent if they are the same. */
  readonly within?: readonly Layer[] | undefined;
  /** That archive is a member of another. */
  readonly isNested?: boolean | undefined;
  /** If it is compressed or an archive itself: how many bytes it may unpack to. */
  readonly allowance?: number | undefined;
  /** If it is an archive whose name a sibling folder already has: the name that its files go under instead. */
  readonly folder?: string | undefined;
  /** Tells this version of a local file from a later one. */
  readonly stamp?: string | undefined;
};

export interface Archive {
  readonly status: 'archive';
  readonly members: readonly Member[];
}

/** The outcome of the archive itself. Each of its members gets one of its own. */
export const UNPACKED: Skipped = { status: 'skipped', reason: 'archive' };

export const badArchive = (detail: string): Held => ({ status: 'held', reason: 'bad-archive', detail });

export const startOf = (entry: ArchiveEntry): number => ('offset' in entry ? entry.offset : entry.headerOffset);
