// Canon and Toshiba write diffusion in public attributes, or into Image Comments, which the text cleaner keeps.
import { numbers, type VendorBlock } from './forms.ts';

// biome-ignore format: a table
export const CANON_BLOCKS: readonly VendorBlock[] = [
  { creator: 'TOSHIBA_MEC_MR3', group: 0x700d, attributes: [
    [0x00, numbers('DS', 1, 1e7), 'Scale factor'],
    [0x02, numbers('DS', 9), 'Orientation'],
    [0x03, numbers('SS'), 'Whether the image is flipped'],
    [0x05, numbers('DS', 2), 'Field of view'],
  ] },
];
