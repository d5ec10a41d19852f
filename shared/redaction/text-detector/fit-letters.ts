import type { Region } from '../../pixels/frames/region.ts';
import { clip } from '../box.ts';
import type { Picture } from './model-input.ts';
import { pixelIndexesIn, stripOf, transposed } from './strip.ts';
import { strokesOf } from './strokes.ts';

/** How far letters reach past the core across the line, at least and at most, in multiples of the core's thickness. */
const ACROSS = { least: 0.4, most: 1.25 };
/** The same along the line; the widest gap between letters; and how far they may go on unseen. */
const ALONG = { least: 1, most: 30, gap: 4, hidden: 6 };
/** In pixels, for the soft edges of letters. */
const MARGIN = { along: 2, across: 1 };

/** The last place with a stroke, going outwards from `from` until a gap is too wide. */
function lastStroke(from: number, direction: 1 | -1, reach: number, gap: number, has: (at: number) => boolean) {
  let last = from;
  for (let at = from; Math.abs(at - from) <= reach && Math.abs(at - last) <= gap; at += direction) {
    if (has(at)) last = at;
  }
  return last;
}

/** The box of the letters whose middle the model has marked, found from their strokes. */
export function fitLetters(picture: Picture, marked: Region, thickness: number, isVertical: boolean): Region {
  const laid = (box: Region) => (isVertical ? transposed(box) : box);
  const times = (share: number) => Math.ceil(share * thickness);
  const [line, whole] = [laid(marked), laid({ x: 0, y: 0, width: picture.width, height: picture.height })];
  const [along, across] = [times(ALONG.most), times(3)];
  const around = {
    x: line.x - along,
    y: line.y - across,
    width: line.width + 2 * along,
    height: line.height + 2 * across,
  };
  const area = clip(around, whole) ?? line;
  const core = { ...line, x: line.x - area.x, y: line.y - area.y };
  const { isInk, standsOut, hides } = Array.from({ length: picture.channels }, (_, channel) =>
    strokesOf(stripOf(picture, area, channel, isVertical), core, thickness),
  ).reduce((best, next) => (next.contrast > best.contrast ? next : best));
  const count = (box: Region, test: (at: number) => boolean) => pixelIndexesIn(box, area).filter(test).length;

  const band = { y: core.y - times(0.3), height: core.height + 2 * times(0.3) };
  const beside = (x: number, side: 1 | -1) => ({
    ...band,
    x: x - 2,
    width: 5,
    y: band.y + side * (band.height + times(0.6)),
  });
  // Texture can have the letters' level too, but it is also found beside the line.
  const texture = (x: number) => Math.min(count(beside(x, -1), isInk), count(beside(x, 1), isInk)) / 5;
  const hasColumn = (x: number) => count({ ...band, x, width: 1 }, isInk) >= 2 + 3 * texture(x);
  const isHidden = (x: number) => count({ ...band, x, width: 1 }, hides) >= band.height / 2;
  const end = (from: number, direction: 1 | -1) => {
    const seen = lastStroke(from, direction, along, times(ALONG.gap), hasColumn);
    const hidden = lastStroke(seen, direction, times(ALONG.hidden), times(2), isHidden);
    const last = hidden === seen ? seen : lastStroke(hidden, direction, along, times(ALONG.gap), hasColumn);
    return last + direction * (times(ALONG.least) + MARGIN.along);
  };
  const [left, right] = [end(core.x, -1), end(core.x + core.width - 1, 1)];

  const hasRow = (y: number) => count({ x: left, y, width: right - left + 1, height: 1 }, standsOut) > 0;
  const edge = (from: number, direction: 1 | -1) => {
    const least = Math.floor(ACROSS.least * thickness);
    const last = lastStroke(from + direction * least, direction, times(ACROSS.most) - least, 2, hasRow);
    return last + direction * MARGIN.across;
  };
  const [top, bottom] = [edge(core.y, -1), edge(core.y + core.height - 1, 1)];
  const box = { x: area.x + left, y: area.y + top, width: right - left + 1, height: bottom - top + 1 };
  return laid(clip(box, whole) ?? line);
}
