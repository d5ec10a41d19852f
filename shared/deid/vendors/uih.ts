import { matching, numbers, SEQUENCE, type VendorBlock } from './forms.ts';

// biome-ignore format: a table
export const UIH_BLOCKS: readonly VendorBlock[] = [
  { creator: 'Image Private Header', group: 0x0065, attributes: [
    [0x05, matching('SH', /^[APRLHF]->[APRLHF]$/, 'a direction, such as `A->P`'), 'Phase encoding direction'],
    [0x09, numbers('FD'), 'b-value as applied'],
    [0x0a, numbers('FD'), 'b-value as chosen'],
    [0x0d, matching('SH', /^([A-Za-z]{1,2}:\d{1,2}(\.\d{1,2})?[A-Z]?[ ,;]?){1,3}$/, 'factors, as in `F:2S`'), 'Acceleration'],
    [0x13, numbers('FD'), 'Rotation in the plane'],
    [0x14, numbers('DS', 3), 'Slice normal'],
    [0x15, numbers('DS', 3), 'Centre of the slice'],
    [0x25, numbers('DS'), 'Gap between slices'],
    [0x29, numbers('SH'), "Duration of a slice's measurement"],
    [0x2c, numbers('IS'), 'Number of the repetition'],
    [0x2f, numbers('FL'), 'Scale factor'],
    [0x37, numbers('FD', 3), 'Diffusion direction'],
    [0x50, numbers('DS'), 'Slices in a grid'],
    [0x51, SEQUENCE, 'Holds the position and time of each slice of a grid'],
    [0x58, numbers('IS'), 'Polarity of phase encoding'],
  ] },
];
