import { ImageWriter } from '../shared/api/large-objects/image-writer.ts';

const SIDE = 1024;

/** Frames of 1024 x 1024 x 16 bits: a ramp under 5 bits of noise, shifted from frame to frame. */
export async function writeLargeObject(path: string, megabytes: number, transferSyntax = 'explicit'): Promise<void> {
  const frames = Math.ceil((megabytes * 1e6) / (2 * SIDE * SIDE));
  let seed = 1;
  const scene = new Uint16Array(SIDE * SIDE + frames).map((_, index) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return (index % SIDE) * 2 + (index >>> 10) + (seed >>> 27);
  });
  const attributes = { PatientID: 'BENCH-0001', BurnedInAnnotation: 'NO' };
  const writer = new ImageWriter(path, {
    rows: SIDE,
    columns: SIDE,
    frames,
    bitsAllocated: 16,
    attributes,
    transferSyntax,
  });
  for (let index = 0; index < frames; index++) await writer.writeFrame(scene.subarray(index, index + SIDE * SIDE));
  await writer.finish();
}
