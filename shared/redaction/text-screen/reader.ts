import { type LinePicture, ROWS } from './line-picture.ts';
import { type Features, type Layer, machine } from './networks/machine.ts';
import { ALPHABET } from './networks/weights.generated.ts';

/** The most that the machine's memory has room for. */
export const MOST_STEPS = 1024;

/** What the reader says at each step along a line. */
export interface Step {
  /** How likely it is to lie within a line of text, whichever way up. */
  readonly text: number;
  /** The likeliest character: a capital, digit, sign or space, `?` for any other, or nothing. */
  readonly character: string;
  /** How likely it is that the step shows this character or nothing. Which step gets a character is arbitrary. */
  readonly confidence: number;
}

/** Along one axis: the size of a kernel, its stride, the padding, and the distance between its taps. */
type Axis = readonly [size: number, stride: number, padding: number, reach: number];
const ONE: Axis = [1, 1, 0, 1];

/** As in scripts/text-screen/reader.py. */
const SHAPES: readonly { down: Axis; across: Axis; addsInput?: boolean }[] = [
  { down: [4, 2, 1, 1], across: [4, 2, 1, 1] },
  { down: [3, 2, 1, 1], across: [3, 2, 1, 1] },
  { down: [3, 2, 1, 1], across: [3, 1, 1, 1] },
  { down: [3, 1, 0, 1], across: [3, 1, 1, 1] },
  ...[1, 2, 4].map((reach) => ({ down: ONE, across: [3, 1, reach, reach] as const, addsInput: true })),
  { down: ONE, across: ONE },
];

const lengthAfter = (length: number, [size, stride, padding, reach]: Axis) =>
  Math.floor((length + 2 * padding - reach * (size - 1) - 1) / stride) + 1;

function writeTaps(rows: number, columns: number, down: Axis, across: Axis): void {
  const { at, integers } = machine();
  const [rowsAfter, columnsAfter] = [lengthAfter(rows, down), lengthAfter(columns, across)];
  let tap = at.taps / 4;
  for (let row = 0; row < rowsAfter; row++) {
    for (let column = 0; column < columnsAfter; column++) {
      for (let i = 0, y = row * down[1] - down[2]; i < down[0]; i++, y += down[3]) {
        for (let j = 0, x = column * across[1] - across[2]; j < across[0]; j++, x += across[3])
          integers[tap++] = y >= 0 && y < rows && x >= 0 && x < columns ? 1 + y * columns + x : 0;
      }
    }
  }
}

function stepOf(scores: Float32Array): Step {
  const classes = ALPHABET.length + 1;
  let [best, likeliest] = [0, 1];
  for (let at = 1; at < classes; at++) {
    if ((scores[at] as number) > (scores[best] as number)) best = at;
    if ((scores[at] as number) > (scores[likeliest] as number)) likeliest = at;
  }
  const odds = (at: number) => Math.exp((scores[at] as number) - (scores[best] as number));
  let total = 0;
  for (let at = 0; at < classes; at++) total += odds(at);
  return {
    text: 1 / (1 + Math.exp(-(scores[classes] as number))),
    character: ALPHABET[best - 1] ?? '',
    confidence: (odds(0) + odds(likeliest)) / total,
  };
}

export function readSteps(picture: LinePicture): Step[] {
  const computer = machine();
  const { at, floats, networks } = computer;
  floats[at.first / 4] = 0;
  floats.set(picture.values, at.first / 4 + 1);
  let features: Features = { address: at.first, channels: 1 };
  let [rows, columns] = [ROWS, picture.columns];
  for (const [index, { down, across, addsInput }] of SHAPES.entries()) {
    writeTaps(rows, columns, down, across);
    [rows, columns] = [lengthAfter(rows, down), lengthAfter(columns, across)];
    const next = computer.apply(networks.reader[index] as Layer, features, rows * columns, index === SHAPES.length - 1);
    if (addsInput) {
      const [sum, input] = [computer.valuesOf(next, columns), computer.valuesOf(features, columns)];
      for (let value = 0; value < sum.length; value++) sum[value] = (sum[value] as number) + (input[value] as number);
    }
    features = next;
  }
  const scores = computer.valuesOf(features, columns);
  return Array.from({ length: columns }, (_, step) => stepOf(scores.subarray(step * features.channels)));
}
