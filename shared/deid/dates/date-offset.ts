import type { Identity } from '../pseudonyms/identity.ts';
import type { Pseudonymizer } from '../pseudonyms/pseudonymizer.ts';

const FEWEST_DAYS = 366;
const CHOICES = 3287;

/**
 * By how many days a patient's dates move: the subject list's offset, else the configured one, else a keyed one.
 * That lies one to ten years in the past, so that even a bare year changes.
 */
export function dateOffsetOf(
  { subject, pseudonyms }: Pick<Identity, 'subject' | 'pseudonyms'>,
  configured: number | undefined,
  pseudonymizer: Pseudonymizer,
): number {
  const owner = subject?.offsetOf;
  const patient = owner ? pseudonymizer.patient(owner.patientId, owner.issuer) : pseudonyms.patient;
  return (
    subject?.dateOffset ??
    configured ??
    -FEWEST_DAYS - (pseudonymizer.derive('date-offset', patient).readUInt32BE(0) % CHOICES)
  );
}
