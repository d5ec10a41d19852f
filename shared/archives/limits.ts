import { formatCount } from '../dicom/errors.ts';
import type { Held } from '../outcomes/outcome.ts';
import type { Entry } from './archive.ts';

const GIB = 1024 ** 3;

export const ARCHIVE_LIMITS = {
  entries: 100_000,
  memberBytes: 16 * GIB,
  totalBytes: 256 * GIB,
  ratio: 200,
  /** Blank masks pack far better than images, so a small archive may have any ratio. */
  bytesAtAnyRatio: GIB / 4,
} as const;

/** An empty file is work too. Without this, archives within an archive could list millions. */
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

const weightOf = ({ bytes }: Entry) => Math.max(bytes, LEAST_ENTRY_BYTES);
const totalOf = (entries: readonly Entry[]) => entries.reduce((sum, entry) => sum + weightOf(entry), 0);

/** The declared sizes can be trusted, because no member is ever unpacked past its own. */
export function refusePastLimits(entries: readonly Entry[], allowance: Allowance): Held | undefined {
  if (entries.some(({ bytes }) => bytes > ARCHIVE_LIMITS.memberBytes)) return TOO_LARGE;
  return totalOf(entries) > allowance.bytes ? allowance.refusal : undefined;
}

/** Members are unpacked apart, so each gets a share beforehand: by its size, but at least an equal one. */
export function sharesOf(entries: readonly Entry[], allowance: Allowance): (entry: Entry) => number {
  const total = totalOf(entries);
  return (entry) => Math.floor(allowance.bytes * Math.max(weightOf(entry) / total, 1 / entries.length));
}
