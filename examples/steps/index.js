import { autoGamma } from './auto-gamma.js';
import { gaussian3d } from './gaussian-3d.js';
import { median } from './median.js';
import { nrrdWriter } from './nrrd-writer.js';
import { pgmReader } from './pgm-reader.js';

/** @param {import('../../index.ts').Toolkit} toolkit */
export default (toolkit) => ({
  steps: [autoGamma(toolkit), gaussian3d(toolkit), median(toolkit)],
  readers: [pgmReader(toolkit)],
  writers: [nrrdWriter(toolkit)],
});
