import { expect, it } from 'vitest';
import { isColourFlow } from '../../../../shared/redaction/text-detector/colour-flow.ts';

const CORE = { x: 0, y: 0, width: 64, height: 4 };
const flame = (x) => [255, 4 * x, 0];
const grey = () => [60, 60, 60];

it.each([
  ['a Doppler map on grey', flame, grey, true],
  ['yellow letters', (x) => (x % 2 ? [255, 255, 0] : grey()), grey, false],
  ['white letters on a photograph', (x) => (x % 2 ? [255, 255, 255] : flame(x)), flame, false],
])('tells whether %s is colour flow', (_, inside, outside, expected) => {
  const pixels = Array.from({ length: 64 * 64 }, (_, at) => (at < 64 * CORE.height ? inside : outside)(at % 64));
  expect(isColourFlow({ width: 64, height: 64, channels: 3, data: Uint8Array.from(pixels.flat()) }, CORE)).toBe(
    expected,
  );
});
