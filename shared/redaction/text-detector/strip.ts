import type { Region } from '../../pixels/frames/region.ts';
import type { Size } from '../box.ts';
import type { Picture } from './model-input.ts';

/** One channel of the surroundings of a line, laid so that the line runs along the rows. */
export interface Strip extends Size {
  readonly levels: Uint8Array;
}

export const transposed = ({ x, y, width, height }: Region): Region => ({ x: y, y: x, width: height, height: width });

/** For a vertical line, `area` is a transposed box. */
export function stripOf(picture: Picture, area: Region, channel: number, isVertical: boolean): Strip {
  const { width, height } = area;
  const [along, across] = isVertical ? [picture.width, 1] : [1, picture.width];
  const levels = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const pixel = (area.x + x) * along + (area.y + y) * across;
      levels[y * width + x] = picture.data[pixel * picture.channels + channel] as number;
    }
  }
  return { width, height, levels };
}

/** The highest (1) or lowest (-1) level in a square around each pixel. */
function extremes({ width, height, levels }: Strip, radius: number, sign: 1 | -1): Strip {
  function pass(from: Uint8Array, lines: number, lineStep: number, length: number, step: number) {
    const to = new Uint8Array(from.length);
    for (let line = 0; line < lines; line++) {
      for (let at = 0; at < length; at++) {
        let best = -255;
        for (let near = Math.max(0, at - radius), last = Math.min(length - 1, at + radius); near <= last; near++) {
          best = Math.max(best, sign * (from[line * lineStep + near * step] as number));
        }
        to[line * lineStep + at * step] = sign * best;
      }
    }
    return to;
  }
  return { width, height, levels: pass(pass(levels, height, width, width, 1), width, 1, height, width) };
}

/** The strip without its thin bright (1) or dark (-1) features: a morphological opening or closing. */
export const withoutStrokes = (strip: Strip, radius: number, sign: 1 | -1): Uint8Array =>
  extremes(extremes(strip, radius, sign > 0 ? -1 : 1), radius, sign).levels;

/** Where in a strip's levels the pixels of a box are; those outside the strip are left out. */
export function pixelIndexesIn(box: Region, { width, height }: Size): number[] {
  const places: number[] = [];
  for (let y = Math.max(0, box.y); y < Math.min(height, box.y + box.height); y++) {
    for (let x = Math.max(0, box.x); x < Math.min(width, box.x + box.width); x++) places.push(y * width + x);
  }
  return places;
}
