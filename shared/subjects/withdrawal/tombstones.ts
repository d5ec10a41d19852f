import type { Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import { type Held, type Refusal, type Traced, tracedOf } from '../../outcomes/outcome.ts';
import { comparable } from '../lists/subject-list.ts';

/** Keyed marks of the patients who have withdrawn. They outlast every other trace of the patient. */
export interface Tombstones {
  /** Stores a patient's tombstones, which hold for the whole project and for good. */
  markWithdrawn(marks: readonly string[]): Promise<void>;
  /** Whether any of these has a tombstone. Sees all that were stored before the ledger's first claim of a study. */
  isWithdrawn(marks: readonly string[]): Promise<boolean>;
}

export type TombstoneReader = Pick<Tombstones, 'isWithdrawn'>;

/** A keyed hash of a Patient ID alone. Unlike the derived pseudonym, it is the same under every issuer. */
export const idMark = (pseudonymizer: Pseudonymizer, patientId: string): string =>
  pseudonymizer.mark('withdrawn-id', comparable(patientId));

export async function refuseWithdrawn(
  tombstones: TombstoneReader,
  known: Traced,
  marks: readonly string[] = [],
): Promise<Held | undefined> {
  if (!(await tombstones.isWithdrawn([...new Set([known.patient, ...marks])]))) return undefined;
  const detail = 'PatientID (0010,0020) is that of a patient who has withdrawn';
  return { status: 'held', reason: 'withdrawn-patient', detail, pseudonyms: tracedOf(known) };
}

/** Makes `withdrawn-patient` the reason of a hold where it applies: the remedy for any other would be in vain. */
export const heldOrWithdrawn = async (tombstones: TombstoneReader, refusal: Refusal): Promise<Refusal> =>
  (refusal.status === 'held' && refusal.pseudonyms && (await refuseWithdrawn(tombstones, refusal.pseudonyms))) ||
  refusal;

/** Applies the tombstones to a result, for callers that do not commit it. Undefined where it may be released. */
export const refusalOf = (
  tombstones: TombstoneReader,
  result:
    | { readonly status: 'prepared'; readonly record: Traced; readonly marks?: readonly string[] | undefined }
    | Refusal,
): Promise<Refusal | undefined> =>
  result.status === 'prepared'
    ? refuseWithdrawn(tombstones, result.record, result.marks)
    : heldOrWithdrawn(tombstones, result);
