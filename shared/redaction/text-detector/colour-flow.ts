import type { Region } from '../../pixels/frames/region.ts';
import type { Picture } from './model-input.ts';

/** A pixel is coloured where its channels differ by this much. */
const COLOURED = 60;

/** The share of a box that is coloured, and the share of that in its commonest colour, at 8 levels a channel. */
function colouring({ width, data }: Picture, box: Region) {
  const counts = new Uint32Array(512);
  for (let y = box.y; y < box.y + box.height; y++) {
    for (let at = 3 * (y * width + box.x), end = at + 3 * box.width; at < end; at += 3) {
      const [red, green, blue] = [data[at] as number, data[at + 1] as number, data[at + 2] as number];
      if (Math.max(red, green, blue) - Math.min(red, green, blue) < COLOURED) continue;
      const colour = ((red >> 5) << 6) | ((green >> 5) << 3) | (blue >> 5);
      counts[colour] = (counts[colour] as number) + 1;
    }
  }
  const coloured = counts.reduce((sum, count) => sum + count);
  return { coloured: coloured / (box.width * box.height), commonest: Math.max(...counts) / coloured };
}

/** The model takes the branches of a Doppler map for large letters. They run through many colours; letters have one. */
export function isColourFlow(picture: Picture, core: Region): boolean {
  if (picture.channels === 1) return false;
  const { coloured, commonest } = colouring(picture, core);
  if (coloured < 0.1 || commonest > 0.35) return false;
  // In a photograph, many colours are only the background.
  return colouring(picture, { x: 0, y: 0, width: picture.width, height: picture.height }).coloured < 0.15;
}
