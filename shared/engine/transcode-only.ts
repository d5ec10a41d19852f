import type { ByteSource } from '../dicom/byte-source.ts';
import { Tag } from '../dicom/dictionary.ts';
import { readDicom } from '../dicom/read/read-dicom.ts';
import type { Stager } from '../dicom/write/stager.ts';
import { unchangedPixels, writeDicom } from '../dicom/write/write-dicom.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Refusal } from '../outcomes/outcome.ts';
import { withAllFrames } from '../pixels/frames/frame-count.ts';
import { declaresEmbeddedOverlay } from '../pixels/frames/unused-bits.ts';
import type { PixelNote } from '../pixels/notes.ts';
import type { EncodedImage } from '../pixels/syntax-tally.ts';
import { type TranscodeOptions, transcode } from '../pixels/transcode/transcode.ts';
import { imageKindOf } from '../pixels/transcode/volumes.ts';
import { refuseNonInstance } from './stages/admit.ts';
import { readingNotes } from './stages/reading-notes.ts';

export interface TranscodedOnly<Staged> {
  readonly status: 'transcoded';
  readonly staged: Staged;
  readonly notes: readonly string[];
  readonly image: EncodedImage;
}

/** Changes an object's encoding. It does NOT de-identify. Rejects only if the source or the store fails. */
export function transcodeOnly<Staged>(
  source: ByteSource,
  options: TranscodeOptions,
  store: Stager<Staged>,
  path: string,
): Promise<TranscodedOnly<Staged> | Refusal> {
  const boundary = new FaultBoundary();
  return boundary.run(async () => {
    const file = await readDicom(boundary.watchSource(source));
    const refusal = refuseNonInstance(file);
    if (refusal) return refusal;
    const found: string[] = readingNotes(file);
    const write: Parameters<typeof transcode<TranscodedOnly<Staged>>>[2] = async (result) => {
      const staged = await boundary.watchStager(store).stage(path, writeDicom(result.object));
      const { dataset, transferSyntax, pixels } = result.object;
      const image = { ...imageKindOf(dataset), transferSyntax, rows: pixels && dataset.number(Tag.Rows) };
      return { status: 'transcoded', staged, notes: [...found, ...result.notes], image };
    };
    if (!file.pixels || !declaresEmbeddedOverlay(file.dataset)) {
      const counted = await withAllFrames(file);
      found.push(...counted.notes);
      // Nothing here is made safe, so pixels that cannot be checked are no reason to leave a file out.
      return transcode(counted.object, { ...options, allowsUnchecked: true }, write);
    }
    // Transcoding would clear the overlay's bits, and leave the attributes that declare it.
    const notes: PixelNote[] = ['embedded-overlay-kept'];
    return write({ object: { ...file, pixels: unchangedPixels(file.pixels) }, notes, renderable: false });
  });
}
