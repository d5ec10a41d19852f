import { isGrey } from './grey.js';

/** 0.2 to 5, in steps of 0.05. */
const GRID = Array.from({ length: 97 }, (_, index) => (index + 4) / 20);
const BINS = 4096;

/** @param {import('../../index.ts').Toolkit} toolkit */
export function autoGamma({ defineStep, z, Tag }) {
  /** @typedef {import('../../index.ts').Image} Image */
  /** @param {Image} image */
  const applies = (image) => isGrey(image.header.text(Tag.PhotometricInterpretation));

  /**
   * @param {readonly Image[]} images
   * @param {(value: number) => void} visit
   */
  async function eachSample(images, visit) {
    for (const image of images.filter(applies)) {
      for (let index = 0; index < image.frameCount; index++) (await image.frame(index)).samples.forEach(visit);
    }
  }

  return defineStep({
    name: 'auto-gamma',
    version: '1.0.0',
    description: 'Corrects the gamma of grey images, so that the mean brightness of a stack meets a target.',
    categories: ['intensity'],
    inputs: { image: 'frames' },
    outputs: { image: 'frames' },
    parameters: z.object({
      target: z.number().min(0.05).max(0.95).default(0.5).describe('The mean brightness to aim for, from 0 to 1.'),
      gamma: z.number().min(0.2).max(5).default(1).describe('The exponent. Fitted unless given.'),
      low: z
        .number()
        .optional()
        .describe("The value that is black. Default: the stack's lowest.")
        .meta({ expert: true }),
      high: z.number().optional().describe('The value that is white. Default: its highest.').meta({ expert: true }),
    }),

    async fit(images, { target, ...given }) {
      let [lowest, highest] = [Infinity, -Infinity];
      await eachSample(images, (value) => {
        if (value < lowest) lowest = value;
        if (value > highest) highest = value;
      });
      const { low = lowest, high = highest } = given;
      if (!(high > low && Number.isFinite(high - low))) return {};

      // A histogram makes each point of the grid cost the same, however large the stack is.
      const counts = new Uint32Array(BINS + 1);
      await eachSample(images, (value) => {
        const bin = Math.round(Math.min(1, Math.max(0, (value - low) / (high - low))) * BINS);
        counts[bin] = (counts[bin] ?? 0) + 1;
      });
      const total = counts.reduce((sum, count) => sum + count, 0);
      const losses = GRID.map((gamma) => {
        const mean = counts.reduce((sum, count, bin) => sum + count * (bin / BINS) ** gamma, 0) / total;
        return (mean - target) ** 2;
      });
      // Where gamma makes no difference, as for two values alone, there is nothing to choose.
      const least = Math.min(...losses);
      return { gamma: least === Math.max(...losses) ? 1 : GRID[losses.indexOf(least)], low, high };
    },

    run({ image }, { gamma, low, high }) {
      if (!applies(image) || gamma === 1 || low === undefined || high === undefined) return { image };
      return {
        image: image.mapFrames((frame) => {
          frame.samples.forEach((value, at) => {
            if (value <= low || value >= high) return;
            const corrected = low + (high - low) * ((value - low) / (high - low)) ** gamma;
            frame.samples[at] = frame.float ? corrected : Math.round(corrected);
          });
          return frame;
        }),
      };
    },
  });
}
