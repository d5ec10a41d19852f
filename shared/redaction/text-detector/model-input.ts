import type { Region } from '../../pixels/frames/region.ts';
import type { Rendering } from '../../pixels/render/render-frame.ts';

export type Picture = Pick<Rendering, 'width' | 'height' | 'channels' | 'data'>;

/** PaddleOCR's normalisation, for planes in the order blue, green, red. */
const PLANES = [
  { channel: 2, mean: 0.485, deviation: 0.229 },
  { channel: 1, mean: 0.456, deviation: 0.224 },
  { channel: 0, mean: 0.406, deviation: 0.225 },
];

/** For each pixel along an axis of the enlarged or reduced picture, the source pixels that make it up. */
function taps(start: number, count: number, scale: number, length: number) {
  const radius = Math.max(1, 1 / scale);
  return Array.from({ length: count }, (_, step) => {
    const centre = (start + step + 0.5) / scale - 0.5;
    const [places, weights]: [number[], number[]] = [[], []];
    for (let at = Math.floor(centre - radius) + 1; at < centre + radius; at++) {
      places.push(Math.min(length - 1, Math.max(0, at)));
      weights.push(1 - Math.abs(at - centre) / radius);
    }
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return { places, weights: weights.map((weight) => weight / total) };
  });
}

/**
 * A tile of the scaled picture, as the model takes it; past its edges, the edge repeats. Resampled by hand because
 * sharp's result can differ between processors, and the boxes must not.
 */
export function modelInput({ width, height, channels, data }: Picture, scale: number, tile: Region): Float32Array {
  const [columns, rows] = [taps(tile.x, tile.width, scale, width), taps(tile.y, tile.height, scale, height)];
  const area = tile.width * tile.height;
  const input = new Float32Array(3 * area);
  const line = new Float32Array(width);
  for (const [plane, { channel, mean, deviation }] of PLANES.entries()) {
    let out = plane * area;
    for (const row of rows) {
      line.fill(0);
      for (const [tap, place] of row.places.entries()) {
        const [start, weight] = [place * width * channels + (channel % channels), row.weights[tap] as number];
        for (let x = 0; x < width; x++) line[x] = (line[x] as number) + weight * (data[start + x * channels] as number);
      }
      for (const { places, weights } of columns) {
        let level = 0;
        for (let tap = 0; tap < places.length; tap++) {
          level += (weights[tap] as number) * (line[places[tap] as number] as number);
        }
        input[out++] = (level / 255 - mean) / deviation;
      }
    }
  }
  return input;
}
