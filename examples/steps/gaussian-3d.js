import { isGrey } from './grey.js';

/**
 * Convolves along one axis, in place. Past an edge, the last sample repeats.
 * @param {Float32Array | Float64Array} values
 * @param {number} length Samples along the axis.
 * @param {number} stride The distance between two of them in `values`.
 * @param {number} sigma In samples.
 * @param {number} truncate
 */
function smoothAxis(values, length, stride, sigma, truncate) {
  const radius = Math.round(truncate * sigma);
  if (radius === 0 || length === 1) return;
  const bell = Float64Array.from({ length: 2 * radius + 1 }, (_, at) => Math.exp(-0.5 * ((at - radius) / sigma) ** 2));
  const area = bell.reduce((sum, weight) => sum + weight);
  const line = new Float64Array(length + 2 * radius);
  for (let block = 0; block < values.length; block += length * stride) {
    for (let start = block; start < block + stride; start++) {
      for (let at = 0; at < line.length; at++) {
        line[at] = values[start + Math.min(length - 1, Math.max(0, at - radius)) * stride] ?? 0;
      }
      for (let at = 0; at < length; at++) {
        let sum = 0;
        for (let tap = 0; tap < bell.length; tap++) sum += (bell[tap] ?? 0) * (line[at + tap] ?? 0);
        values[start + at * stride] = sum / area;
      }
    }
  }
}

/** @param {import('../../index.ts').Toolkit} toolkit */
export const gaussian3d = ({ defineStep, z }) =>
  defineStep({
    name: 'gaussian-3d',
    version: '1.0.0',
    description: 'Smooths a grey volume with a Gaussian that is equally wide, in millimetres, along each axis.',
    categories: ['filter'],
    inputs: { volume: 'volume' },
    outputs: { volume: 'volume' },
    parameters: z.object({
      sigma: z.number().min(0.1).max(20).default(1).describe('The standard deviation, in millimetres.'),
      truncate: z.number().min(1).max(6).default(3).describe('The reach, in sigmas.').meta({ expert: true }),
    }),

    run({ volume }, { sigma, truncate }) {
      if (!isGrey(volume.photometric)) return { volume };
      const { columns, rows, slices, spacing, samples } = volume;
      const values = volume.bitsAllocated > 16 ? new Float64Array(samples) : new Float32Array(samples);
      smoothAxis(values, columns, 1, sigma / spacing[0], truncate);
      smoothAxis(values, rows, columns, sigma / spacing[1], truncate);
      smoothAxis(values, slices, columns * rows, sigma / spacing[2], truncate);
      values.forEach((value, at) => {
        samples[at] = volume.float ? value : Math.round(value);
      });
      return { volume };
    },
  });
