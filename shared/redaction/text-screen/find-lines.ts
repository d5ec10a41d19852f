import type { Region } from '../../pixels/frames/region.ts';
import { clip, type Size } from '../box.ts';
import { findTextCells } from './finder.ts';
import { withHiddenEnds } from './hidden-ends.ts';
import { type Candidate, type Course, joinCells } from './join-cells.ts';
import type { Plane } from './planes.ts';
import { type Reading, type Run, readLine } from './read-line.ts';

/** Something that may be a line of text. Lengths are in the frame's pixels. */
export interface Line {
  /** Its capitals, from end to end. */
  readonly core: Region;
  /** The room that its letters should take. */
  readonly body: Region;
  /** What to blank: `span` is its capitals with any that the ground may hide, and `box` that with a margin. */
  cover(): { readonly span: Region; readonly box: Region };
  readonly isVertical: boolean;
  /** Of its capitals. */
  readonly height: number;
  /** That height, as a share of the frame's shorter side. */
  readonly share: number;
  /** In heights. */
  readonly length: number;
  /** How sure the finder and the reader are that it is text, each from 0 to 1. */
  readonly scores: { readonly finder: number; readonly reader: number };
  readings(): Iterable<Reading>;
}

export interface Search {
  /** Also looks for faint text and for single characters, at several times the cost. */
  readonly isClose: boolean;
  /** Whether a place needs no reading. */
  readonly isSettled: (core: Region) => boolean;
}

interface Sighting {
  readonly candidate: Candidate;
  readonly plane: Plane;
  /** The same at the frame's size. */
  readonly full: Plane;
  /** The frame's pixels in one of the plane's. */
  readonly scale: number;
}

/** A plane that is shorter than this has no room for a word. */
const LEAST_SIDE = { shorter: 8, longer: 24 };
/** What the reader is asked about: the least sum of the cells' scores, and the least length in heights. */
const WORTH_READING = { quick: { weight: 3, length: 1.3 }, close: { weight: 0.9, length: 0 } };
/** In heights. The finder cannot tell which way a line runs that is shorter, so the close look reads it both ways. */
const SQUAT = 1.8;
/** In heights. Descenders and accents reach past the capitals, and a full stop past the last letter. */
const MARGIN = { across: 0.45, along: 0.7, pixels: 1.5 };
/** The finder does best at this height, so of two sightings of one line, the nearer to it is read. */
const BEST_HEIGHT = 10;

function regionOf(course: Course, scale: number, size: Size, along = 0, across = 0): Region | undefined {
  const { start, end, offset, slope, height } = course;
  const middles = [offset + slope * start, offset + slope * end];
  const [from, side] = [start - along, Math.min(...middles) - height / 2 - across];
  const [length, breadth] = [end + along - from, Math.max(...middles) + height / 2 + across - side];
  const [x, y, width, tall] = course.isVertical ? [side, from, breadth, length] : [from, side, length, breadth];
  return clip({ x: x * scale, y: y * scale, width: width * scale, height: tall * scale }, size);
}

function crosswise(candidate: Candidate): Candidate {
  const { isVertical, start, end, offset, slope, height } = candidate;
  const centre = (start + end) / 2;
  const middle = offset + slope * centre;
  const course = { start: middle - height / 2, end: middle + height / 2, offset: centre, slope: 0 };
  return { ...candidate, ...course, isVertical: !isVertical };
}

function* sightingsIn(full: Plane, isClose: boolean): Generator<Sighting> {
  const worth = WORTH_READING[isClose ? 'close' : 'quick'];
  let plane = isClose ? { ...full, least: Math.max(0.5, 0.4 * full.least) } : full;
  const hasRoom = ({ width, height }: Size) =>
    Math.min(width, height) >= LEAST_SIDE.shorter && Math.max(width, height) >= LEAST_SIDE.longer;
  for (let scale = 1; hasRoom(plane); scale *= 2) {
    const { cells, half } = findTextCells(plane);
    for (const candidate of joinCells(cells)) {
      const { weight, start, end, height } = candidate;
      if (weight < worth.weight || end - start < worth.length * height) continue;
      yield { candidate, plane, full, scale };
      if (isClose && end - start < SQUAT * height) yield { candidate: crosswise(candidate), plane, full, scale };
    }
    plane = half;
  }
}

/** Long and sure lines come first, so that their parts are not taken for lines of their own. */
const rankOf = ({ candidate: { start, end, score, height }, scale }: Sighting) =>
  (end - start) * scale * score ** 2 * (1 - 0.3 * Math.abs(Math.log(height / BEST_HEIGHT)));

function lineOf(run: Run, { candidate, full, scale }: Sighting, size: Size): Line[] {
  const { height, isVertical, readings } = run;
  const margin = (share: number) => share * height + MARGIN.pixels / Math.sqrt(scale);
  const core = regionOf(run, scale, size);
  const body = regionOf(run, scale, size, 0.4 * height, 0.35 * height);
  const scores = { finder: candidate.score, reader: run.score };
  if (!core || !body) return [];
  const cover = () => {
    const whole = withHiddenEnds(full, run, scale);
    const box = regionOf(whole, scale, size, margin(MARGIN.along), margin(MARGIN.across));
    return { span: regionOf(whole, scale, size) ?? core, box: box ?? body };
  };
  const length = (run.end - run.start) / height;
  const share = (height * scale) / Math.min(size.width, size.height);
  return [{ core, body, cover, isVertical, height: height * scale, share, length, scores, readings }];
}

/**
 * Finds lines in the planes of one frame, at every size and right angle. They are read one by one as they are asked
 * for, so the caller can settle a place before the next sighting of it is read.
 */
export function* findLines(planes: readonly Plane[], { isClose, isSettled }: Search): Generator<Line> {
  const sightings = planes.flatMap((plane) => [...sightingsIn(plane, isClose)]).sort((a, b) => rankOf(b) - rankOf(a));
  const size = planes[0] as Size;
  for (const sighting of sightings) {
    const core = regionOf(sighting.candidate, sighting.scale, size);
    if (!core || isSettled(core)) continue;
    for (const run of readLine(sighting.plane, sighting.candidate))
      yield* lineOf(run, sighting, size).filter((line) => !isSettled(line.core));
  }
}
