// A process that does nothing but encode: CharLS on frames that are already in memory.
import { readFileSync } from 'node:fs';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { encodeJpegLs } from '../../shared/pixels/codecs/jpeg-ls.ts';
import type { Frame } from '../../shared/pixels/frames/frame.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { filesIn } from './measure.ts';

const [source = '', shares, turn] = process.argv.slice(2);
const frames: Frame[] = [];
for (const file of filesIn(source).filter((_, index) => index % Number(shares) === Number(turn)))
  frames.push(await (await openFrames(await readDicom(readFileSync(file)))).read(0));
for (const frame of frames.slice(0, 20)) await encodeJpegLs(frame);
process.send?.('ready');
process.on('message', async () => {
  for (const frame of frames) await encodeJpegLs(frame);
  process.send?.('done');
});
