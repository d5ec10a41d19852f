import type { Region } from '../../pixels/frames/region.ts';
import type { Picture } from './model-input.ts';

/** The widest gap within a line, and the furthest that a line is followed, in multiples of the core's thickness. */
const [GAP, REACH] = [2, 20];
/**
 * A stroke has at least this share of the line's usual contrast, and this many times that of the area beside the line.
 */
const STROKE = { ofLine: 0.3, overBackground: 2.5 };

/** Lengthens a core for as long as strokes go on: the model often drops the letters that cross an edge or fade. */
export function followLine(picture: Picture, core: Region, thickness: number, isVertical: boolean): Region {
  const { width, height, channels, data } = picture;
  const [start, length, side, breadth] = isVertical
    ? [core.y, core.height, core.x, core.width]
    : [core.x, core.width, core.y, core.height];
  const [limit, sideLimit, step, sideStep] = isVertical ? [height, width, width, 1] : [width, height, 1, width];

  /** How much the picture changes along the line at one place, in a band as wide as the core. */
  function change(at: number, offset: number): number {
    let sum = 0;
    for (let across = side + offset; across < side + offset + breadth; across++) {
      const pixel = at * step + Math.min(sideLimit - 1, Math.max(0, across)) * sideStep;
      for (let sample = pixel * channels; sample < (pixel + 1) * channels; sample++) {
        if (at > 0) sum += Math.abs((data[sample] as number) - (data[sample - step * channels] as number));
      }
    }
    return sum;
  }

  let usual = 0;
  for (let at = start; at < start + length; at++) usual += change(at, 0) / length;
  const beside = breadth + Math.ceil(thickness);
  const around = (at: number, offset: number) =>
    [-2, -1, 0, 1, 2].reduce((sum, near) => sum + change(Math.min(limit - 1, Math.max(0, at + near)), offset), 0) / 5;
  const isStroke = (at: number) =>
    change(at, 0) >
    Math.max(STROKE.ofLine * usual, STROKE.overBackground * Math.min(around(at, -beside), around(at, beside)));

  function lastStroke(from: number, direction: 1 | -1): number {
    let last = from;
    for (let at = from; at >= 0 && at < limit && Math.abs(at - from) <= REACH * thickness; at += direction) {
      if (Math.abs(at - last) > GAP * thickness) break;
      if (isStroke(at)) last = at;
    }
    return last;
  }

  const [first, last] = [lastStroke(start, -1), lastStroke(start + length - 1, 1)];
  return isVertical ? { ...core, y: first, height: last - first + 1 } : { ...core, x: first, width: last - first + 1 };
}
