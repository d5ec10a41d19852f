import type { Course } from './join-cells.ts';
import { flipped, type LinePicture, linePicture, stepLength } from './line-picture.ts';
import type { Plane } from './planes.ts';
import { MOST_STEPS, readSteps, type Step } from './reader.ts';

/** What a line says. It must not be logged or stored. */
export interface Reading {
  readonly text: string;
  /** That of its least certain step, from 0 to 1. */
  readonly confidence: number;
  /** How many letters and digits were read beyond doubt, and are not mere bars and rings, which anatomy has too. */
  readonly plainCharacters: number;
  /** How many characters are beyond doubt of another script. */
  readonly otherCharacters: number;
}

/** A stretch of text without a wide gap. */
export interface Run extends Course {
  /** How sure the reader is that this is text, as the mean over its steps. */
  readonly score: number;
  /** As it stands, upside down, and in a mirror. Each is read only when it is asked for. */
  readings(): Iterable<Reading>;
}

/** In heights: how far past the finder's ends the reader looks, and the gap that ends a run. */
const [LEAD, GAP] = [2, 1.5];
const STEPS_PER_HEIGHT = 4;
/** In many fonts, nothing tells it from the letter. */
const ZERO_IN_NUMBER = /(?<=\d\.?O*)O|(?<![A-Z])O(?=\.?\d)/g;
const PLAIN = /[A-HJ-NP-Z2-9]/;

function readingOf(steps: readonly Step[]): Reading {
  const shown = steps.filter(({ character }, at) => character && character !== steps[at - 1]?.character);
  const sure = shown.filter(({ confidence }) => confidence > 0.8);
  const text = shown.map(({ character }) => character).join('');
  return {
    text: text.trim().replace(ZERO_IN_NUMBER, '0'),
    confidence: steps.reduce((least, { confidence }) => Math.min(least, confidence), 1),
    plainCharacters: sure.filter(({ character }) => PLAIN.test(character)).length,
    otherCharacters: sure.filter(({ character }) => character === '?').length,
  };
}

/** The first step of each run, and the one after its last. */
function spansOf(steps: readonly Step[]): [number, number][] {
  const spans: [number, number][] = [];
  for (const [at, { text }] of steps.entries()) {
    if (text < 0.5) continue;
    const last = spans.at(-1);
    if (last && at - last[1] <= GAP * STEPS_PER_HEIGHT) last[1] = at + 1;
    else spans.push([at, at + 1]);
  }
  return spans;
}

function runsOf(course: Course, picture: LinePicture, steps: readonly Step[], spans: [number, number][]): Run[] {
  const turned: Step[][] = [];
  const stepsOf = (way: number) => (turned[way] ??= readSteps(flipped(picture, way !== 2, way !== 1)));
  return spans.map(([from, to]) => ({
    ...course,
    start: course.start + from * stepLength(course),
    end: course.start + to * stepLength(course),
    score: steps.slice(from, to).reduce((sum, { text }) => sum + text, 0) / (to - from),
    *readings() {
      const part = (all: readonly Step[], start: number) => all.slice(Math.max(0, start - 2), start + to - from + 2);
      yield readingOf(part(steps, from));
      for (const way of [1, 2, 0]) yield readingOf(part(stepsOf(way), way === 1 ? from : steps.length - to));
    },
  }));
}

/** The text along a course. The finder often loses the ends of a line, so it is followed for as long as it goes on. */
export function readLine(plane: Plane, found: Course): Run[] {
  const length = found.isVertical ? plane.height : plane.width;
  const [lead, step] = [LEAD * found.height, stepLength(found)];
  const most = (MOST_STEPS - 1) * step;
  if (found.end - found.start + 2 * lead > most) {
    const centre = (found.start + found.end) / 2;
    return [...readLine(plane, { ...found, end: centre }), ...readLine(plane, { ...found, start: centre })];
  }
  for (let [start, end] = [found.start - lead, found.end + lead]; ; ) {
    const course = { ...found, start: Math.max(-step, start), end: Math.min(length + step, end) };
    const picture = linePicture(plane, course);
    const steps = readSteps(picture);
    const spans = spansOf(steps).filter(
      ([from, to]) => course.start + to * step > found.start && course.start + from * step < found.end,
    );
    const goesBack = start > 0 && (spans[0]?.[0] ?? steps.length) < GAP * STEPS_PER_HEIGHT;
    const goesOn = end < length && steps.length - (spans.at(-1)?.[1] ?? 0) < GAP * STEPS_PER_HEIGHT;
    const more = Math.max(2 * lead, (end - start) / 2);
    if (goesBack) start -= more;
    if (goesOn) end += more;
    if (!(goesBack || goesOn) || end - start > most) return runsOf(course, picture, steps, spans);
  }
}
