// Where a line runs onto a ground as bright as its ink, no reader sees its letters, but a narrow window can show them.
import type { Course } from './join-cells.ts';
import type { Plane } from './planes.ts';

/** In heights: how far a line is taken to go on unseen, and how much plain ground ends it. */
const [FURTHEST, PLAIN_GAP] = [6, 0.8];
/** A ground hides ink that differs from it by less than this share of the line's usual contrast. */
const ALIKE = { near: 0.3, far: 0.15 };
/** In heights. So near to the last letter seen, an edge across the line can hide one. Further on, it takes a patch. */
const NEAR = 1.5;
/** In heights from the middle of a line. */
const ROWS = { letters: [-0.4, -0.2, 0, 0.2, 0.4], ground: [-0.85, 0.85] };
const PROBES_PER_HEIGHT = 16;

const median = (values: readonly number[]) => [...values].sort((a, b) => a - b)[values.length >> 1] ?? 0;

/** The course, lengthened at each end for as long as the ground could hide letters. `scale` leads from it to the plane. */
export function withHiddenEnds(plane: Plane, course: Course, scale: number): Course {
  const { isVertical, offset, slope, height } = course;
  const pixel = (position: number, size: number) => Math.min(size - 1, Math.max(0, Math.floor(position * scale)));
  function levelAt(along: number, row: number): number {
    const across = offset + slope * along + row * height;
    const [x, y] = isVertical ? [across, along] : [along, across];
    return plane.samples[pixel(y, plane.height) * plane.width + pixel(x, plane.width)] as number;
  }

  const step = height / PROBES_PER_HEIGHT;
  const probes: { level: number; contrast: number }[] = [];
  for (let along = course.start; along < course.end; along += step) {
    const grounds = ROWS.ground.map((row) => levelAt(along, row));
    for (const level of ROWS.letters.map((row) => levelAt(along, row)))
      probes.push({ level, contrast: Math.min(...grounds.map((ground) => Math.abs(level - ground))) });
  }
  const strokes = probes.sort((a, b) => b.contrast - a.contrast).slice(0, Math.ceil(probes.length / 6));
  const [ink, contrast] = [median(strokes.map(({ level }) => level)), median(strokes.map(({ contrast }) => contrast))];

  function hides(along: number, isNear: boolean): boolean {
    const isAlike = (row: number) => Math.abs(levelAt(along, row) - ink) < ALIKE[isNear ? 'near' : 'far'] * contrast;
    // Ink itself does not reach the rows above and below a line.
    return ROWS.ground.some(isAlike) && ROWS.letters.filter(isAlike).length > (isNear ? 0 : 3);
  }
  function endFrom(seen: number, way: number): number {
    let last = 0;
    for (let gone = 0; gone < FURTHEST * height && gone - last < PLAIN_GAP * height; gone += step)
      if (hides(seen + way * gone, gone < NEAR * height)) last = gone;
    return seen + way * last;
  }
  return { ...course, start: endFrom(course.start, -1), end: endFrom(course.end, 1) };
}
