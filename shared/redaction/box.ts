import type { Region } from '../pixels/frames/region.ts';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** The whole pixels of an image that a rectangle touches; undefined where it touches none. */
export function clip(box: Region, size: Size): Region | undefined {
  const [x, y] = [Math.max(0, Math.floor(box.x)), Math.max(0, Math.floor(box.y))];
  const width = Math.min(size.width, Math.ceil(box.x + box.width)) - x;
  const height = Math.min(size.height, Math.ceil(box.y + box.height)) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

function without(box: Region, hole: Region): Region[] {
  const [left, right] = [Math.max(box.x, hole.x), Math.min(box.x + box.width, hole.x + hole.width)];
  const [top, bottom] = [Math.max(box.y, hole.y), Math.min(box.y + box.height, hole.y + hole.height)];
  if (left >= right || top >= bottom) return [box];
  return [
    { x: box.x, y: box.y, width: box.width, height: top - box.y },
    { x: box.x, y: top, width: left - box.x, height: bottom - top },
    { x: right, y: top, width: box.x + box.width - right, height: bottom - top },
    { x: box.x, y: bottom, width: box.width, height: box.y + box.height - bottom },
  ].filter(({ width, height }) => width > 0 && height > 0);
}

/** What is left of a box once the holes are cut out. */
export const subtract = (box: Region, holes: readonly Region[]): Region[] =>
  holes.reduce<Region[]>((parts, hole) => parts.flatMap((part) => without(part, hole)), [box]);

export const areaOf = (boxes: readonly Region[]): number =>
  boxes.reduce((sum, { width, height }) => sum + width * height, 0);

/** How much of a box lies under the others, from 0 to 1. */
export const shareCovered = (box: Region, covers: readonly Region[]): number =>
  1 - areaOf(subtract(box, covers)) / areaOf([box]);
