import { expect, test } from 'vitest';
import { fullRange, Projection, pack, unpack } from '../../review/planes.ts';

const grey = (width, ...values) => ({
  ...{ width, height: values.length / width, channels: 1, aspect: 1, isInverted: false },
  values: Float32Array.from(values),
});
const colour = (...values) => ({ ...grey(1, 0), channels: 3, values: Uint8Array.from(values) });
const valuesOf = ({ planes }) => planes.map(({ values }) => [...values]);

test('planes of either depth come through a packet as they were', () => {
  const packet = { facts: { note: 'é' }, planes: [colour(1, 2, 3), grey(2, -0.5, 70_000)] };
  expect(unpack(pack(packet).buffer)).toEqual(packet);
});

test('a projection grows to its largest plane, and keeps colour apart from grey', () => {
  const projection = new Projection();
  for (const plane of [grey(1, 5, 6), colour(9, 0, 4), grey(2, 7, 1), colour(2, 3, 4)]) projection.add(plane);
  const expected = [
    [7, 1, 6, -Infinity],
    [5, 1, 6, Infinity],
    [9, 3, 4],
    [2, 0, 4],
  ];
  expect(valuesOf(projection)).toEqual(expected);
  expect(fullRange(projection.planes[0])).toEqual({ center: 4, width: 6 });

  const merged = new Projection();
  merged.add(grey(1, 8));
  merged.merge(projection.planes);
  expect(valuesOf(merged)).toEqual([[8, 1, 6, -Infinity], ...expected.slice(1)]);
});
