import sharp from 'sharp';
import { slice } from '../../bench/redaction/anatomy.ts';
import { seededRandom } from '../../bench/redaction/random.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { frameOf, nativeImage } from './images.js';

/** The opacity of each pixel of a line, from 0 to 255. */
async function inkOf({ text, size = 16, font = 'DejaVu Sans', angle = 0, isMirrored = false }) {
  const line = await sharp({ text: { text, font: `${font} ${size}`, dpi: 72 } })
    .png()
    .toBuffer();
  return sharp(line).flop(isMirrored).rotate(angle).extractChannel(0).raw().toBuffer({ resolveWithObject: true });
}

/**
 * A cross-section with lines of text drawn into it. A line has `text`, `x`, `y`, and a `level` for each channel from 0
 * to 1. `marks` gives the samples that each line covers.
 */
export async function drawnFrame(lines, { seed = 'a', background, ...format } = {}) {
  const frame = frameOf({ rows: 256, columns: 256, bitsStored: format.bitsAllocated ?? 12, ...format });
  const { rows, columns, samples, samplesPerPixel } = frame;
  const tissue = slice(seededRandom(seed), { width: columns, height: rows });
  const [range, lowest] = [2 ** frame.bitsStored - 1, frame.signed ? -(2 ** (frame.bitsStored - 1)) : 0];
  for (let at = 0; at < rows * columns; at++) {
    const level = background ?? Math.min(1, tissue((at % columns) / columns, Math.floor(at / columns) / rows) ?? 0);
    samples.fill(lowest + level * range, at * samplesPerPixel, (at + 1) * samplesPerPixel);
  }
  const marks = [];
  for (const line of lines) {
    const { x = 8, y = 6, level = [1, 1, 1] } = line;
    const { data, info } = await inkOf(line);
    const mark = [];
    for (const [step, opacity] of data.entries()) {
      const pixel = (y + Math.floor(step / info.width)) * columns + x + (step % info.width);
      for (let channel = 0, at = pixel * samplesPerPixel; channel < samplesPerPixel; channel++, at++) {
        samples[at] += ((lowest + level[channel] * range - samples[at]) * opacity) / 255;
        if (opacity > 64) mark.push(at);
      }
    }
    marks.push(mark);
  }
  return { ...frame, marks };
}

/** A CT image whose header gives no sign of text. */
export const fileOf = (frames, attributes) => dicomBytes(nativeImage(frames, attributes));
export const drawnFile = async (lines, format, attributes) => fileOf([await drawnFrame(lines, format)], attributes);
