import { isImageClass } from '../../deid/tables/iods.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { DicomFile } from '../../dicom/read/read-dicom.ts';
import { withAllFrames } from '../../pixels/frames/frame-count.ts';
import { declaresEmbeddedOverlay } from '../../pixels/frames/unused-bits.ts';
import type { TranscodeOptions } from '../../pixels/transcode/transcode.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { Image } from '../../steps/image.ts';
import { readingNotes } from './reading-notes.ts';
import { SourcePixels } from './source-pixels.ts';

/** A de-identified instance on its way to the encoder. Each stage gives the next a changed copy. */
export interface Draft {
  /** Its frames are decoded only if a step asks for them. */
  readonly image: Image;
  readonly source: SourcePixels;
  /** How the pixels differ from the source's. Where they do not, the encoder may copy them undecoded. */
  readonly changes: Pick<TranscodeOptions, 'editFrame' | 'newPixels' | 'embeddedOverlay'>;
  /** What is known of the instance before it is written. */
  readonly record: Pick<InstanceRecord, 'patient' | 'study' | 'series' | 'instance' | 'notes' | 'redacted'>;
}

const describesImage = (header: Dataset) => header.has(Tag.BitsAllocated) || isImageClass(header.text(Tag.SOPClassUID));

/** Joins a cleaned header to its source's pixels. `isRead` says that a step will read them. */
export async function draftOf(
  file: DicomFile,
  header: Dataset,
  record: Draft['record'],
  isRead: boolean,
): Promise<Draft> {
  const counted = await withAllFrames({ ...file, dataset: header });
  const notes = [...record.notes, ...readingNotes(file), ...counted.notes];
  if (!file.pixels && describesImage(header)) notes.push('no-pixel-data');
  const changes = { embeddedOverlay: declaresEmbeddedOverlay(file.dataset) };
  const source = new SourcePixels(counted.object, changes);
  return { image: await source.image(isRead), source, changes, record: { ...record, notes } };
}
