import { expect, test } from 'vitest';
import { thumbnailCandidates } from '../../../shared/release/finish/draw-thumbnails.ts';
import { summarizeStack } from '../../../shared/series/stack-summary.ts';
import { splitStacks } from '../../../shared/series/stacks.ts';
import { ctFile } from '../../support/objects.js';
import { workspace } from '../../support/workspace.js';

const AXIAL = [1, 0, 0, 0, 1, 0];
const SAGITTAL = [0, 1, 0, 0, 0, -1];
const slice = (instance, instanceNumber, position, orientation) => ({
  instance,
  instanceNumber,
  position,
  orientation,
});
const order = (...records) =>
  splitStacks(records, { split: [] })
    .flat()
    .map((record) => record.instance)
    .join('');

test('goes along the normal, whatever the instance numbers say', () => {
  expect(
    order(slice('a', 1, [0, 0, 5], AXIAL), slice('b', 2, [9, 0, -5], AXIAL), slice('c', 3, [0, 0, 0], AXIAL)),
  ).toBe('bca');
  expect(order(slice('a', 1, [-3, 0, 0], SAGITTAL), slice('b', 2, [3, 0, 0], SAGITTAL))).toBe('ba');
});

test('at one position, goes by instance number and then UID', () => {
  expect(
    order(slice('a', 10, [0, 0, 0], AXIAL), slice('c', 9, [0, 0, 1e-5], AXIAL), slice('b', 9, [0, 0, 0], AXIAL)),
  ).toBe('bca');
});

test('keeps planes apart, and puts instances without geometry last', () => {
  const records = [
    slice('d', 1),
    slice('a', 2, [0, 0, 0], SAGITTAL),
    slice('c', 3, [0, 0, 4], AXIAL),
    slice('b', 4, [0, 0, 2], AXIAL),
  ];
  expect(order(...records)).toBe('abcd');
  expect(order(...records.reverse())).toBe('abcd');
});

const at = (instance, z, more) => ({ ...slice(instance, instance.charCodeAt(0), [0, 0, z], AXIAL), ...more });
const names = (records, options) =>
  splitStacks(records, options).map((stack) => stack.map((record) => record.instance).join(''));

test.each([
  { seriesNumber: 9 },
  { sequenceName: 'se2d' },
  { sliceThickness: 5 },
  { rows: 8 },
  { orientation: SAGITTAL },
])('splits by %o', (other) => {
  const usual = { seriesNumber: 1, sequenceName: 'tse', sliceThickness: 1, rows: 4 };
  const records = [at('a', 2, usual), at('b', 1, { ...usual, ...other }), at('c', 0, usual)];
  expect(names(records)).toEqual(['ca', 'b']);
  expect(names(records, { reverse: true })).toEqual(['ac', 'b']);
  expect(names(records, { split: [] })).toHaveLength(1);
});

test('rounding does not part a stack, and small turns do not chain into one', () => {
  const turned = (name, sine) => at(name, name.charCodeAt(0), { orientation: [1, sine, 0, -sine, 1, 0] });
  expect(names([turned('a', 0.00049), turned('b', 0.00051), turned('c', -0.00001)])).toEqual(['abc']);
  expect(names([turned('a', 0), turned('b', 0.0008), turned('c', 0.0016), turned('d', 0.0024)])).toEqual(['ab', 'cd']);
});

test('repeated positions become time points, interleaved or not', () => {
  const split = ['default', 'position'];
  expect(names([at('a', 0), at('b', 0), at('c', 1), at('d', 1)], { split })).toEqual(['ac', 'bd']);
  expect(names([at('d', 1), at('c', 0), at('b', 1), at('a', 0)], { split })).toEqual(['ab', 'cd']);
});

test('flags gaps, duplicates and tilt, and nothing in an even oblique stack', () => {
  const summaryOf = (positions, orientation = AXIAL) =>
    summarizeStack(positions.map((position, index) => slice(`${index}`, index, position, orientation)));
  const along = (...depths) => summaryOf(depths.map((z) => [0, 0, z]));
  expect(along(0, 2, 6)).toMatchObject({ spacing: 2, gaps: 1, flags: ['gaps'] });
  expect(along(0, 2, 2, 4)).toMatchObject({ spacing: 2, duplicatePositions: 1, flags: ['duplicate-positions'] });
  const oblique = [1, 0, 0, 0, 0.8, -0.6];
  expect(
    summaryOf(
      [0, 5, 10].map((z) => [0, 0, z]),
      oblique,
    ),
  ).toMatchObject({ spacing: 4, tiltDegrees: 36.87, flags: ['tilt'] });
  expect(
    summaryOf(
      [0, 5, 10].map((z) => [0, 0.6 * z, 0.8 * z]),
      oblique,
    ).flags,
  ).toEqual([]);
  expect(summarizeStack([at('a', 0), at('b', 1, { orientation: SAGITTAL })]).flags).toEqual(['mixed-orientations']);
});

test('the thumbnail comes from the middle of the largest stack that can be drawn', () => {
  const stack = (letters, renderable) => [...letters].map((instance) => ({ instance, renderable }));
  const tried = thumbnailCandidates([stack('a', true), stack('bcdef', false), stack('ghi', true)]);
  expect(tried.map((record) => record.instance).join('')).toBe('hgia');
});

test('a manifest follows the setting from run to run, by released values only', async () => {
  const space = workspace();
  for (const number of [1, 2, 3, 4]) {
    const attributes = {
      InstanceNumber: number,
      KVP: ['80', '120', '80.0', '120'][number - 1],
      StationName: `CT${number}`,
    };
    await space.write(`in/${number}`, ctFile(attributes));
  }
  const listed = async (stacks) => {
    await space.run({ stacks });
    return JSON.parse(space.outputs('series.json')[0])
      .instances.map((one) => `${one.stack}:${one.instanceNumber}`)
      .join(' ');
  };
  expect(await listed({})).toBe('0:1 0:2 0:3 0:4');
  expect(await listed({ reverse: true })).toBe('0:4 0:3 0:2 0:1');
  expect(await listed({ split: ['KVP', 'StationName'] })).toBe('0:1 0:3 1:2 1:4');
});
