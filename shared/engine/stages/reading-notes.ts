import { describeTag, groupOf, Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import type { DicomFile } from '../../dicom/read/read-dicom.ts';
import type { NoteName } from '../../outcomes/notes.ts';

const PATIENT_GROUP = 0x0010;
const IMAGE_PIXEL_GROUP = 0x0028;
const IDENTIFYING = new Set([
  Tag.SpecificCharacterSet,
  Tag.ImageType,
  Tag.SOPClassUID,
  Tag.SOPInstanceUID,
  Tag.Modality,
  Tag.StudyInstanceUID,
  Tag.SeriesInstanceUID,
]);

/** These say whose object it is, whether it may show text, and how its samples are read. */
const decidesRelease = (tag: number) =>
  groupOf(tag) === PATIENT_GROUP || groupOf(tag) === IMAGE_PIXEL_GROUP || IDENTIFYING.has(tag);

/**
 * What the reader had to leave out of a file. Its other leniencies change how values are written down, and lose none.
 * Throws where a guess between two values would decide the release.
 */
export function readingNotes({ leniencies, conflictingTags = new Set() }: DicomFile): NoteName[] {
  const disputed = [...conflictingTags].find(decidesRelease);
  if (disputed !== undefined) {
    throw new DicomError('malformed', `${describeTag(disputed)} stands twice, with different values`);
  }
  const notes: NoteName[] = conflictingTags.size > 0 ? ['repeated-attribute-dropped'] : [];
  return leniencies.has('stray-bytes') ? [...notes, 'stray-bytes-dropped'] : notes;
}
