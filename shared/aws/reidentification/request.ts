import * as z from 'zod';
import type { Match } from '../../subjects/mappings/look-up.ts';

/** Requests go to `POST /<stage>/<path>/<project>`. The project is in the path so that IAM can grant each alone. */
export const REIDENTIFICATION_API = { stage: 'v1', path: 'reidentify' } as const;

const NEEDS_REASON = 'must say why, in at most 2,000 characters';
const NEEDS_PSEUDONYMS = 'must be 1 to 100 released IDs or UIDs, of at most 256 characters each';

export const reidentificationSchema = z.strictObject({
  pseudonyms: z
    .array(z.string(NEEDS_PSEUDONYMS).trim().min(1, NEEDS_PSEUDONYMS).max(256, NEEDS_PSEUDONYMS), NEEDS_PSEUDONYMS)
    .min(1, NEEDS_PSEUDONYMS)
    .max(100, NEEDS_PSEUDONYMS),
  reason: z
    .string(NEEDS_REASON)
    .trim()
    .max(2000, NEEDS_REASON)
    .regex(/[\p{L}\p{N}]/u, NEEDS_REASON),
});

export type ReidentificationRequest = z.output<typeof reidentificationSchema>;

export interface ReidentificationAnswer {
  /** The key of the request's record. */
  readonly record: string;
  readonly matches: readonly Match[];
  /** The pseudonyms that the project does not have. */
  readonly unknown: readonly string[];
}
