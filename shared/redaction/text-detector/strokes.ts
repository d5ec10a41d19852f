import type { Region } from '../../pixels/frames/region.ts';
import { pixelIndexesIn, type Strip, withoutStrokes } from './strip.ts';

/** In grey levels: ink that differs from its background by SEEN is visible, and within LOST it may be hidden. */
const [SEEN, LOST] = [5, 20];
/** How far a pixel of ink may be from fully opaque. */
const OPACITY_TOLERANCE = 0.45;
/** A stroke stands out so many times more than the texture beside the line, within these shares of the contrast. */
const RELIEF = { overNoise: 1.5, least: 0.25, most: 0.7 };
/** In multiples of the core's thickness. */
const LONGEST_STROKE = 4;

/** What the pixels show of a line of text. Letters are thin, and of one level whatever is behind them. */
export interface Strokes {
  /** How far the letters stand out from what is behind them, in levels. */
  readonly contrast: number;
  /** Whether a pixel stands out as the letters do, by more than the noise. */
  readonly standsOut: (at: number) => boolean;
  /** Whether a pixel is thin and has the letters' level, even where what is behind it is nearly the same. */
  readonly isInk: (at: number) => boolean;
  /** Whether a pixel is so near the letters' level that one could be lost in it. */
  readonly hides: (at: number) => boolean;
}

const quantile = (values: readonly number[], share: number) =>
  Int16Array.from(values).sort()[Math.floor(share * (values.length - 1))] ?? 0;

/** A frame or a scale that runs along the line is thin and inked too, but no letter is so long. */
function dropRules(inked: Uint8Array, width: number, longest: number): void {
  for (let at = 0, start = 0; at <= inked.length; at++) {
    if (inked[at] && at % width > 0) continue;
    if (at - start > longest) inked.fill(0, start, at);
    start = inked[at] ? at : at + 1;
  }
}

export function strokesOf(strip: Strip, core: Region, thickness: number): Strokes {
  const radius = Math.max(2, Math.round(thickness * 0.45));
  const [opened, closed] = [withoutStrokes(strip, radius, 1), withoutStrokes(strip, radius, -1)];
  const level = (at: number) => strip.levels[at] as number;
  const inside = pixelIndexesIn(core, strip);
  const [gap, height] = [Math.ceil(1.3 * thickness), Math.ceil(thickness)];
  const sides = [core.y - gap - height, core.y + core.height + gap]
    .map((y) => pixelIndexesIn({ ...core, y, height }, strip))
    .filter((side) => side.length > 0);

  // Decides whether the letters are bright or dark. The gaps between letters are thin too, but only removing the
  // letters leaves the level of the surroundings. One side is enough, as the other can be a colour bar. In doubt, they
  // are bright.
  const surroundings = sides.map((side) => quantile(side.map(level), 0.5));
  const step = (levels: Uint8Array) => {
    const mean = inside.reduce((sum, at) => sum + (levels[at] as number), 0) / inside.length;
    return Math.min(...surroundings.map((beside) => Math.abs(mean - beside)));
  };
  const sign = 2 * step(closed) < step(opened) ? -1 : 1;
  const behind = sign > 0 ? opened : closed;
  const relief = (at: number) => sign * (level(at) - (behind[at] as number));

  const contrast = quantile(inside.map(relief), 0.9);
  const letters = inside.filter((at) => relief(at) >= 0.7 * contrast);
  const ink = quantile(letters.map(level), sign > 0 ? 0.75 : 0.25);
  const noise = Math.min(255, ...sides.map((side) => quantile(side.map(relief), 0.97)));

  const isInkOver = (at: number, background: number) => {
    const opacity = (level(at) - background) / (ink - background);
    return Math.abs(ink - background) >= SEEN && Math.abs(opacity - 1) <= OPACITY_TOLERANCE;
  };
  const inked = opened.map((low, at) => Number(isInkOver(at, low) || isInkOver(at, closed[at] as number)));
  dropRules(inked, strip.width, LONGEST_STROKE * thickness);
  const threshold = Math.max(RELIEF.least * contrast, Math.min(RELIEF.overNoise * noise, RELIEF.most * contrast));
  return {
    contrast,
    standsOut: (at) => relief(at) > threshold,
    isInk: (at) => inked[at] === 1,
    hides: (at) => Math.abs(level(at) - ink) <= LOST,
  };
}
