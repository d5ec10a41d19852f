import type { Config } from '../../config/schema/config-schema.ts';
import type { Identity } from '../../deid/pseudonyms/identity.ts';
import { compileFilters, type Predicate } from '../../deid/rules/condition.ts';
import { lostPrivateContent } from '../../deid/vendors/private-content.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { formatTag, Tag } from '../../dicom/dictionary.ts';
import type { DicomFile } from '../../dicom/read/read-dicom.ts';
import { MEDIA_DIRECTORY } from '../../dicomdir/record-types.ts';
import type { Refusal } from '../../outcomes/outcome.ts';
import { patientOf } from './deidentify.ts';

const ENCAPSULATED_DOCUMENTS = '1.2.840.10008.5.1.4.1.1.104.';

/** Refuses a file that is no instance, or lacks the UIDs by which one is known. */
export function refuseNonInstance({ meta, dataset, pixels }: DicomFile): Refusal | undefined {
  const declaredClass = meta.string(Tag.MediaStorageSOPClassUID);
  if (dataset.has(Tag.DirectoryRecordSequence) || declaredClass === MEDIA_DIRECTORY) {
    return { status: 'skipped', reason: 'dicomdir' };
  }
  const [hasClass, hasInstance] = [Tag.SOPClassUID, Tag.SOPInstanceUID].map((tag) => dataset.string(tag) !== undefined);
  if (hasClass && hasInstance) return undefined;
  if (!(hasClass || hasInstance || declaredClass || pixels)) return { status: 'skipped', reason: 'not-an-instance' };
  const missing = hasClass ? 'SOPInstanceUID (0008,0018)' : 'SOPClassUID (0008,0016)';
  return { status: 'held', reason: 'missing-uid', detail: `${missing} is missing or empty` };
}

function refuseDocument(dataset: Dataset): Refusal | undefined {
  const hasDocument = dataset.get(Tag.EncapsulatedDocument)?.isEmpty === false;
  if (!hasDocument && !dataset.text(Tag.SOPClassUID).startsWith(ENCAPSULATED_DOCUMENTS)) return undefined;
  return {
    status: 'held',
    reason: 'encapsulated-document',
    detail: 'EncapsulatedDocument (0042,0011) cannot be cleaned',
  };
}

/** For an object without pixel data, once it is cleaned. */
export function refuseEmptyShell(source: Dataset, cleaned: Dataset): Refusal | undefined {
  const tag = lostPrivateContent(source, cleaned);
  if (tag === undefined) return undefined;
  return {
    status: 'held',
    reason: 'private-content',
    detail: `The private attribute ${formatTag(tag)} cannot be checked`,
  };
}

/** Refuses the instances that are not to be released, whatever their pixels show. */
export class Admission {
  readonly #passesFilters: Predicate;
  readonly #holdsUnlisted: boolean;
  readonly #isForLedger: boolean;

  constructor({ filters, unlistedPatients }: Config, isForLedger: boolean) {
    this.#passesFilters = compileFilters(filters);
    this.#holdsUnlisted = unlistedPatients === 'hold';
    this.#isForLedger = isForLedger;
  }

  refuseContent(source: Dataset): Refusal | undefined {
    return this.#passesFilters(source) ? refuseDocument(source) : { status: 'skipped', reason: 'filtered' };
  }

  refusePatient(identity: Identity): Refusal | undefined {
    if (identity.subject || !this.#holdsUnlisted) return undefined;
    return {
      status: 'held',
      reason: 'unlisted-patient',
      detail: 'PatientID (0010,0020) is not in the subject list',
      ...(this.#isForLedger && { sourceId: patientOf(identity).source }),
    };
  }
}
