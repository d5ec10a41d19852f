import { onTestFinished } from 'vitest';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { drawnFrame, fileOf } from '../support/drawn-text.js';
import { encapsulatedImage, frameOf } from '../support/images.js';
import { KEY_TEXT, SECONDARY_CAPTURE, UID_ROOT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';
import { startReview } from './support.js';

export const SIZE = 256;
export const NAME_LINE = { text: 'MARROWGATE TINDRA', size: 18, x: 12, y: 8 };
export const COMMENT = 'Seen by Dr Quillfeather';
export const CONFIG = '# Trial 7\nrules:\n  - { tag: ImageComments, action: keep }\n';

const CAPTURE = { SOPClassUID: SECONDARY_CAPTURE, Manufacturer: 'Acme', SeriesInstanceUID: `${UID_ROOT}.30` };
const flatFrame = (level, side = SIZE) => {
  const frame = frameOf({ rows: side, columns: side, bitsStored: 12 });
  frame.samples.fill(level);
  return frame;
};

/** Slice n has 100 n HU throughout, but for a bright first pixel in slice 4 and a dark last one in slice 2. */
function slice(number) {
  const frame = flatFrame(1000 + 100 * number, 16);
  if (number === 4) frame.samples[0] = 3000;
  if (number === 2) frame.samples[255] = 0;
  const display = { RescaleIntercept: -1000, RescaleSlope: 1, WindowCenter: 300, WindowWidth: 510 };
  return fileOf([frame], { InstanceNumber: number, ...display, ...(number % 3 === 1 && { ImageComments: COMMENT }) });
}

/** A capture of the group whose pixels no decoder reads. */
export const undecodableCapture = () =>
  dicomBytes(encapsulatedImage(flatFrame(0), Syntax.jpegLs, [Buffer.alloc(64, 7)], { ...CAPTURE, InstanceNumber: 39 }));

/**
 * A run, and its review, for one test. It has released five slices, and holds three captures of one device that show a
 * name (the last has three frames), and an empty capture of another device.
 */
export async function reviewOfHeld({ files = {}, before } = {}) {
  const space = workspace();
  const named = await drawnFrame([NAME_LINE], { background: 0.25 });
  // A mask takes the darkest value of its frame.
  named.samples[SIZE * SIZE - 1] = 0;
  const sources = {
    ...Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`ct${number}.dcm`, slice(number)])),
    'capture1.dcm': fileOf([named], { ...CAPTURE, InstanceNumber: 31 }),
    'capture2.dcm': fileOf([named], { ...CAPTURE, InstanceNumber: 32 }),
    'capture3.dcm': fileOf([named, named, named], { ...CAPTURE, InstanceNumber: 33 }),
    '<i>other.dcm': fileOf([flatFrame(9, 32)], { ...CAPTURE, Manufacturer: '<i>Other', InstanceNumber: 34 }),
    ...files,
  };
  for (const [name, bytes] of Object.entries(sources)) await space.write(`in/${name}`, bytes);
  await space.write('state/key', KEY_TEXT);
  await space.write('site.yaml', CONFIG);
  await before?.(space);
  await space.run({ rules: [{ tag: 'ImageComments', action: 'keep' }], layout: 'mirror' });
  const args = [space.path('out'), '--state', space.path('state'), '--config', space.path('site.yaml')];
  const review = await startReview(args);
  onTestFinished(review.stop);
  await review.scanned();
  const released = (prefix) => space.files().filter((file) => file.startsWith(prefix) && file.endsWith('.dcm'));
  return { space, review, args, released };
}
