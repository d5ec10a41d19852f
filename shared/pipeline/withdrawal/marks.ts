import type { Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import { tracedOf } from '../../release/commit/claims.ts';
import type { Prepared } from '../engine.ts';
import type { Held, Refusal, Traced } from '../../outcomes/outcome.ts';
import type { Ledger } from '../../release/ports.ts';
import { comparable } from '../../subjects/lists/subject-list.ts';

/** Stands for a Patient ID under every issuer, as a derived pseudonym does under one. Both are keyed. */
export const idMark = (pseudonymizer: Pseudonymizer, patientId: string): string =>
  pseudonymizer.mark('withdrawn-id', comparable(patientId));

export async function refuseWithdrawn(
  ledger: Pick<Ledger, 'isWithdrawn'>,
  known: Traced,
  mark?: string,
): Promise<Held | undefined> {
  if (!(await ledger.isWithdrawn(mark ? [known.patient, mark] : [known.patient]))) return undefined;
  const detail = 'PatientID (0010,0020) is that of a patient who has withdrawn';
  return { status: 'held', reason: 'withdrawn-patient', detail, pseudonyms: tracedOf(known) };
}

/** The remedy of any other reason would lead the operator astray. */
export const heldOrWithdrawn = async (ledger: Pick<Ledger, 'isWithdrawn'>, refusal: Refusal): Promise<Refusal> =>
  (refusal.status === 'held' && refusal.pseudonyms && (await refuseWithdrawn(ledger, refusal.pseudonyms))) || refusal;

/** An input's refusal once tombstones are heeded, for callers that claim nothing. Undefined where it may be released. */
export const refusalOf = (
  ledger: Pick<Ledger, 'isWithdrawn'>,
  result: Prepared<unknown> | Refusal,
): Promise<Refusal | undefined> =>
  result.status === 'prepared'
    ? refuseWithdrawn(ledger, result.record, result.idMark)
    : heldOrWithdrawn(ledger, result);
