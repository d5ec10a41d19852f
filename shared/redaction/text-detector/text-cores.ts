import type { Region } from '../../pixels/frames/region.ts';
import type { Size } from '../box.ts';

/** A pixel belongs to a patch above this probability. */
const EDGE = 0.2;
/** A patch is looked at where its surest pixel is above this one. */
const PEAK = 0.6;
const FEWEST_PIXELS = 16;
/** From this thickness on, a patch would be large lettering, and costs much anatomy if it is not. */
export const THICK = 12;

/** The model marks the middle of each line of text, shrunk on all sides. */
export interface TextCore extends Region {
  /** Across the line, whichever way that runs. */
  readonly thickness: number;
}

/** Shown an image without text, the model marks round blobs of anatomy, at times with confidence. Text is a bar. */
function isText({ width, height, thickness }: TextCore, confidence: number): boolean {
  if (thickness < THICK) return confidence >= 0.75;
  const [elongation, fullness] = [Math.max(width, height) / thickness, thickness / Math.min(width, height)];
  return confidence >= 0.93 && (elongation >= 6 || (elongation >= 2 && fullness >= 0.75));
}

/** The connected patches of a probability map that count as text. It overwrites the map. */
export function textCores(map: Float32Array, { width, height }: Size): TextCore[] {
  const cores: TextCore[] = [];
  for (let start = 0; start < map.length; start++) {
    if ((map[start] as number) <= PEAK) continue;
    let [left, right, top, bottom, pixels, sum] = [width, 0, height, 0, 0, 0];
    const open = [start];
    for (let at = open.pop(); at !== undefined; at = open.pop()) {
      if ((map[at] as number) <= EDGE) continue;
      sum += map[at] as number;
      map[at] = 0;
      pixels++;
      const [x, y] = [at % width, Math.floor(at / width)];
      [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
      if (x > 0) open.push(at - 1);
      if (x < width - 1) open.push(at + 1);
      if (y > 0) open.push(at - width);
      if (y < height - 1) open.push(at + width);
    }
    if (pixels < FEWEST_PIXELS) continue;
    const box = { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
    const core = { ...box, thickness: pixels / Math.max(box.width, box.height) };
    if (isText(core, sum / pixels)) cores.push(core);
  }
  return cores;
}
