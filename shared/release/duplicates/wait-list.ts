// An input that is refused because of another's release is judged again when that release changes.
import type { Outcome, Refusal, Traced } from '../../outcomes/outcome.ts';
import type { CurrentInput } from './duplicate-rules.ts';

/**
 * Remembers such inputs. A run on a folder looks over its list when the walk has ended. On a stack nothing lives that
 * long, so the list is in the ledger, and the task that changes a release queues the inputs which wait for it.
 */
export interface WaitList {
  /** Called for every refusal, before its entry is written. */
  add(current: CurrentInput, refusal: Refusal): Promise<void>;
}

/** Such a hold is about one file among several with the same SOP Instance UID, so the UID does not stand for it. */
export const isInstanceConflict = (outcome: Outcome): boolean =>
  outcome.status === 'held' && outcome.reason === 'instance-conflict';

export const isConflict = (outcome: Outcome): boolean =>
  isInstanceConflict(outcome) || awaitedStudy(outcome) !== undefined;

/** The instance that an input would be released as, if another input did not have it. */
export function awaitedInstance(outcome: Outcome | undefined): string | undefined {
  if (!outcome || outcome.status === 'released') return undefined;
  const { reason, awaits, pseudonyms } = outcome;
  return reason === 'duplicate' || reason === 'instance-conflict' ? (awaits ?? pseudonyms?.instance) : undefined;
}

/** The patient and study of an input that is held because that study is another patient's. */
export const awaitedStudy = (outcome: Outcome | undefined): Traced | undefined =>
  outcome?.status === 'held' && outcome.reason === 'patient-conflict' ? outcome.pseudonyms : undefined;
