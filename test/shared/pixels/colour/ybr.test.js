import { expect, it } from 'vitest';
import { rgbToYbrFull, ybrFullToRgb, ybrPartialToRgb } from '../../../../shared/pixels/colour/ybr.ts';
import { frameOf } from '../../../support/one-row-frame.js';

const colour = (samples, photometric, format) => frameOf(samples, { samplesPerPixel: 3, photometric, ...format });

it('gives the YBR_FULL values of the primaries, white and black', () => {
  const ybr = rgbToYbrFull(colour(Uint8Array.of(255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0), 'RGB'));
  expect(ybr.photometric).toBe('YBR_FULL');
  expect([...ybr.samples]).toEqual([76, 85, 255, 150, 44, 21, 29, 255, 107, 255, 128, 128, 0, 128, 128]);
});

it('clamps what lies outside RGB, and leaves its input alone', () => {
  const samples = Buffer.of(76, 85, 255, 255, 255, 255, 0, 0, 0);
  const rgb = ybrFullToRgb(colour(samples, 'YBR_FULL'));
  expect([rgb.photometric, ...rgb.samples]).toEqual(['RGB', 254, 0, 0, 255, 121, 255, 0, 135, 0]);
  expect(samples[0]).toBe(76);
});

it('centres chrominance on half the stored range', () => {
  const ybr = rgbToYbrFull(colour(Uint16Array.of(1000, 1000, 1000), 'RGB', { bitsStored: 12 }));
  expect([...ybr.samples]).toEqual([1000, 2048, 2048]);
});

it('returns to within one level of any colour', () => {
  const samples = Uint8Array.from({ length: 3 * 52 ** 3 }, (_, at) => (Math.floor(at / 3 / 52 ** (at % 3)) % 52) * 5);
  const again = ybrFullToRgb(rgbToYbrFull(colour(samples, 'RGB'))).samples;
  expect(again.reduce((most, value, at) => Math.max(most, Math.abs(value - samples[at])), 0)).toBeLessThanOrEqual(1);
});

it('stretches the partial range', () => {
  const rgb = ybrPartialToRgb(colour(Uint8Array.of(16, 128, 128, 235, 128, 128, 81, 90, 240), 'YBR_PARTIAL_422'));
  expect([...rgb.samples]).toEqual([0, 0, 0, 255, 255, 255, 254, 0, 0]);
});

it('refuses a grey frame', () => {
  expect(() => rgbToYbrFull(frameOf(Uint8Array.of(1, 2, 3)))).toThrow('three integer samples');
});
