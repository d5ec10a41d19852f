import { formatCount } from '../dicom/errors.ts';
import type { Held } from '../outcomes/outcome.ts';
import type { ArchiveEntry } from './archive.ts';

const GIB = 1024 ** 3;

export const ARCHIVE_LIMITS = {
  entries: 100_000,
  memberBytes: 16 * GIB,
  totalBytes: 256 * GIB,
  ratio: 200,
  /** Blank masks pack far better than images, so a small archive may have any ratio. */
  bytesAtAnyRatio: GIB / 4,
} as const;

/** Each entry counts as at least this size. Otherwise nested archives could list millions of empty files. */
const LEAST_ENTRY_BYTES = 2048;

const pastLimit = (detail: string): Held => ({ status: 'held', reason: 'limit-exceeded', detail });

export const TOO_MANY_ENTRIES = pastLimit(`The archive has over ${formatCount(ARCHIVE_LIMITS.entries)} entries`);
export const TOO_LARGE = pastLimit('The archive, or a file in it, is too large when unpacked');
const TOO_DENSE = pastLimit(`The archive unpacks to over ${ARCHIVE_LIMITS.ratio} times its size`);
const PAST_SHARE = pastLimit('The file unpacks to more than its share of what the archive around it may hold');

/** How many bytes something may unpack to. */
export interface Allowance {
  readonly bytes: number;
  readonly refusal: Held;
}

export function allowanceOfFile(size: number): Allowance {
  const { totalBytes, bytesAtAnyRatio, ratio } = ARCHIVE_LIMITS;
  const bytes = Math.max(bytesAtAnyRatio, ratio * size);
  return bytes < totalBytes ? { bytes, refusal: TOO_DENSE } : { bytes: totalBytes, refusal: TOO_LARGE };
}

export const allowanceOfMember = (bytes: number): Allowance => ({ bytes, refusal: PAST_SHARE });

const weightOf = ({ bytes }: ArchiveEntry) => Math.max(bytes, LEAST_ENTRY_BYTES);
const totalOf = (entries: readonly ArchiveEntry[]) => entries.reduce((sum, entry) => sum + weightOf(entry), 0);

/** The declared sizes can be trusted, because no member is ever unpacked past its own. */
export function refusePastLimits(entries: readonly ArchiveEntry[], allowance: Allowance): Held | undefined {
  if (entries.some(({ bytes }) => bytes > ARCHIVE_LIMITS.memberBytes)) return TOO_LARGE;
  return totalOf(entries) > allowance.bytes ? allowance.refusal : undefined;
}

/**
 * Members are unpacked independently, so each gets its share of the allowance in advance: in proportion to its size,
 * but at least an equal share.
 */
export function sharesOf(entries: readonly ArchiveEntry[], allowance: Allowance): (entry: ArchiveEntry) => number {
  const total = totalOf(entries);
  return (entry) => Math.floor(allowance.bytes * Math.max(weightOf(entry) / total, 1 / entries.length));
}
