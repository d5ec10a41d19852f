import { Tag } from '../../dicom/dictionary.ts';
import type { Redaction } from '../../redaction/burned-in-text/redactor.ts';
import { Image } from '../../steps/image.ts';
import type { Draft } from './draft.ts';

/** Blanks the planned boxes: in the frames that steps read, and in those that the encoder reads from the source. */
export function redact(draft: Draft, redaction: Redaction | undefined): Draft {
  if (!redaction) return draft;
  const { boxes, editFrame } = redaction;
  const record = { ...draft.record, redacted: boxes };
  if (!editFrame) return { ...draft, record };
  const { header, frameCount, frame } = draft.image;
  // Blanking can remove the extremes that these optional attributes state, or add new ones.
  header.delete(Tag.SmallestImagePixelValue);
  header.delete(Tag.LargestImagePixelValue);
  const image = new Image(header, frameCount, async (index) => editFrame(await frame(index), index));
  return { ...draft, image, changes: { ...draft.changes, editFrame }, record };
}
