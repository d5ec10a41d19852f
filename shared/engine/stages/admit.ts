import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { DicomFile } from '../../dicom/read/read-dicom.ts';
import { MEDIA_DIRECTORY } from '../../dicomdir/record-types.ts';
import type { Refusal } from '../../outcomes/outcome.ts';

const ENCAPSULATED_DOCUMENTS = '1.2.840.10008.5.1.4.1.1.104.';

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

export function refuseDocument(dataset: Dataset): Refusal | undefined {
  const hasDocument = dataset.get(Tag.EncapsulatedDocument)?.isEmpty === false;
  if (!hasDocument && !dataset.text(Tag.SOPClassUID).startsWith(ENCAPSULATED_DOCUMENTS)) return undefined;
  return {
    status: 'held',
    reason: 'encapsulated-document',
    detail: 'EncapsulatedDocument (0042,0011) cannot be cleaned',
  };
}
