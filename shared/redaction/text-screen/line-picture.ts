import type { Course } from './join-cells.ts';
import type { Plane } from './planes.ts';

// All as in scripts/text-screen/reader.py, which trained the reader on such pictures.
export const ROWS = 24;
/** The reader takes this many columns as a step. */
export const STEP = 4;
const STRETCH = 4 / 3;
/** Level and contrast are evened out over so many columns to each side, as the capitals' rows have them. */
const NEARBY = { columns: 12, top: 4, bottom: 20 };

/** A line cut out and scaled, so that its capitals take half of the height. */
export interface LinePicture {
  readonly columns: number;
  readonly values: Float32Array;
}

/** The pixels of a plane that one of the reader's steps takes. */
export const stepLength = ({ height }: Course): number => (STEP * 2 * height) / ROWS / STRETCH;

function resample({ samples, width, height }: Plane, course: Course, columns: number): Float32Array {
  const { isVertical, start, offset, slope } = course;
  const [length, breadth, step, sideStep] = isVertical ? [height, width, width, 1] : [width, height, 1, width];
  const [down, across] = [(2 * course.height) / ROWS, stepLength(course) / STEP];
  const values = new Float32Array(ROWS * columns);
  for (let column = 0; column < columns; column++) {
    const along = start + (column + 0.5) * across;
    const x = Math.min(length - 1, Math.max(0, along - 0.5));
    const left = Math.floor(x);
    const next = left + 1 < length ? step : 0;
    const top = offset + slope * along - course.height + down / 2 - 0.5;
    for (let row = 0; row < ROWS; row++) {
      const y = Math.min(breadth - 1, Math.max(0, top + row * down));
      const above = Math.floor(y);
      const upper = left * step + above * sideStep;
      const lower = above + 1 < breadth ? upper + sideStep : upper;
      const a = (samples[upper] as number) * (1 - x + left) + (samples[upper + next] as number) * (x - left);
      const b = (samples[lower] as number) * (1 - x + left) + (samples[lower + next] as number) * (x - left);
      values[row * columns + column] = a + (b - a) * (y - above);
    }
  }
  return values;
}

function nearbyMeans(values: Float32Array, columns: number, isAbsolute: boolean): Float64Array {
  const sums = new Float64Array(columns);
  for (let row = NEARBY.top; row < NEARBY.bottom; row++) {
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column] as number;
      sums[column] = (sums[column] as number) + (isAbsolute ? Math.abs(value) : value);
    }
  }
  const sumAt = (column: number) => sums[Math.min(columns - 1, Math.max(0, column))] as number;
  const means = new Float64Array(columns);
  let total = 0;
  for (let column = -NEARBY.columns; column < NEARBY.columns; column++) total += sumAt(column);
  for (let column = 0; column < columns; column++) {
    total += sumAt(column + NEARBY.columns);
    means[column] = total / (2 * NEARBY.columns + 1) / (NEARBY.bottom - NEARBY.top);
    total -= sumAt(column - NEARBY.columns);
  }
  return means;
}

export function linePicture(plane: Plane, course: Course): LinePicture {
  const columns = STEP * Math.max(1, Math.ceil((course.end - course.start) / stepLength(course)));
  const values = resample(plane, course, columns);
  const levels = nearbyMeans(values, columns, false);
  for (let at = 0; at < values.length; at++) values[at] = (values[at] as number) - (levels[at % columns] as number);
  const contrasts = nearbyMeans(values, columns, true);
  const most = contrasts.reduce((a, b) => Math.max(a, b));
  const floor = 0.25 * most + 0.1 * Math.min(plane.least, Math.max(plane.faint, 5 * most));
  for (let at = 0; at < values.length; at++)
    values[at] = Math.min(4, Math.max(-4, (values[at] as number) / ((contrasts[at % columns] as number) + floor)));
  return { columns, values };
}

/** The picture upside down, back to front, or both. */
export function flipped({ columns, values }: LinePicture, rows: boolean, sides: boolean): LinePicture {
  const result = new Float32Array(values.length);
  for (let row = 0; row < ROWS; row++) {
    const to = result.subarray((rows ? ROWS - 1 - row : row) * columns).subarray(0, columns);
    to.set(values.subarray(row * columns, (row + 1) * columns));
    if (sides) to.reverse();
  }
  return { columns, values: result };
}
