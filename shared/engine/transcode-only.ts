import type { ByteSource } from '../dicom/byte-source.ts';
import { readDicom } from '../dicom/read/read-dicom.ts';
import { unchangedPixels, writeDicom } from '../dicom/write/write-dicom.ts';
import { declaresEmbeddedOverlay } from '../pixels/embedded-overlay.ts';
import { withAllFrames } from '../pixels/frames/frame-count.ts';
import type { PixelNote } from '../pixels/notes.ts';
import { type TranscodeOptions, transcode } from '../pixels/transcode/transcode.ts';
import { refuseNonInstance } from './stages/admit.ts';
import { FaultBoundary } from '../outcomes/fault-boundary.ts';
import type { Refusal } from '../outcomes/outcome.ts';
import type { Stager } from '../release/ports.ts';
import { readingNotes } from './stages/reading-notes.ts';

export interface TranscodedOnly<Staged> {
  readonly status: 'transcoded';
  readonly staged: Staged;
  readonly notes: readonly string[];
}

/** Changes an object's encoding. It does NOT de-identify. Rejects only where the source or the store does. */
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
      return { status: 'transcoded', staged, notes: [...found, ...result.notes] };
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
