import type { DicomObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { DeeperStreamError } from '../codecs/codec-error.ts';
import { copyOfHeader } from '../header/pixel-header.ts';
import type { Frame } from './frame.ts';
import { openFrames } from './frame-reader.ts';
import { layoutOf } from './pixel-layout.ts';

/** The share of changes in the upper bits that must be smooth. In noise it is an eighth; under an overlay, none. */
const SMOOTH_SHARE = 0.75;

/**
 * The object with Bits Stored raised to its streams' precision, which is what decodes them: PS3.5 8.2.4.
 * Rethrows where the bits above may be an overlay that nothing declares, since that would become part of the picture.
 */
export async function withStreamDepth(source: DicomObject, found: DeeperStreamError): Promise<DicomObject> {
  const { precision, lossy } = found.stream;
  const dataset = copyOfHeader(source.dataset)
    .set(Tag.BitsStored, precision)
    .set(Tag.HighBit, precision - 1);
  const deeper = { ...source, dataset };
  // No overlay survives lossy coding.
  if (lossy) return deeper;
  const { bitsStored } = layoutOf(source.dataset);
  const frames = await openFrames(deeper);
  for (let index = 0; index < frames.count; index++) {
    if (!runsOnPast(bitsStored, await frames.read(index))) throw found;
  }
  return deeper;
}

/**
 * Whether the bits above Bits Stored are part of the values. Where they change between neighbours, true values differ
 * less with those bits included, and an overlay's differ less without.
 */
function runsOnPast(bitsStored: number, { samples, samplesPerPixel, columns }: Frame): boolean {
  const low = 2 ** bitsStored - 1;
  let [steps, smooth] = [0, 0];
  for (const distance of [samplesPerPixel, columns * samplesPerPixel]) {
    for (let at = distance; at < samples.length; at++) {
      const [a, b] = [samples[at - distance] as number, samples[at] as number];
      const [whole, masked] = [Math.abs(a - b), Math.abs((a & low) - (b & low))];
      // Signed values that pass zero change their upper bits under any depth.
      if (a >> bitsStored === b >> bitsStored || (a < 0 !== b < 0 && whole <= low)) continue;
      steps++;
      if (whole < masked) smooth++;
    }
  }
  return smooth >= SMOOTH_SHARE * steps;
}
