import { userInfo } from 'node:os';
import { type HoldReason, isApprovable, type Outcome, type Traced } from '../outcomes/outcome.ts';
import type { Input } from '../release/ports.ts';

export type Verdict = 'approved' | 'rejected';

/** What a curator says. `reason` and `by` are private: only the state and the operator's screen may have them. */
export interface Judgement {
  readonly verdict: Verdict;
  readonly reason: string;
  readonly by: string;
}

/** A judgement on one object's content. This is a stored format: see docs/formats.md. */
export interface Decision extends Judgement {
  /** ISO 8601, in UTC. */
  readonly at: string;
  /** Where the content was at the time. The decision does not depend on it. */
  readonly input: Input;
  /** What a run looks it up by, so that it hashes no other input: see `keyOfContent`. */
  readonly key: string;
  /** Of the source's bytes. Absent where a released input was rejected after its source had gone. */
  readonly sha256?: string | undefined;
  /** For a rejected image: the checksum of its decoded frames, by which a copy with other bytes is known. */
  readonly samples?: string | undefined;
  /** For an approval of a redacted release. The curator did not see the source's pixels, so it lifts no hold. */
  readonly isOfRedacted?: boolean | undefined;
  /** Known where the header could be read. */
  readonly pseudonyms?: Traced | undefined;
}

export interface ListedDecision extends Decision {
  /** False once a later decision on the same content has replaced it. */
  readonly stands: boolean;
}

/** A decision would be a new trace of a withdrawn patient, and what cannot be unpacked has no content to bind it to. */
export const takesNoDecision = (reason: HoldReason): boolean =>
  reason === 'withdrawn-patient' || reason === 'bad-archive';

export const isRejected = (outcome: Outcome | undefined): boolean =>
  outcome?.status === 'skipped' && outcome.reason === 'rejected';

/** Whether a decision on an input, or on another copy of its instance, can change this outcome. */
export function isAffectedBy(verdict: Verdict, outcome: Outcome): boolean {
  if (verdict === 'rejected') return !isRejected(outcome);
  return isRejected(outcome) || (outcome.status === 'held' && isApprovable(outcome.reason));
}

/** For the outcome of the input that the decision is about. */
export const hasTakenEffect = (verdict: Verdict, outcome: Outcome): boolean => !isAffectedBy(verdict, outcome);

/** The name of the account that runs this process. Undefined where it has none, as in some containers. */
export function currentUser(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    return process.env.USER;
  }
}
