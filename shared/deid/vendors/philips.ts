import { matching, numbers, oneOf, SEQUENCE, type VendorBlock } from './forms.ts';

const TECHNIQUE = matching(
  'LO',
  /^(T[12]|B|Dw[Ii]|DWI|T|M|[23]D)?[ -]?(FFE|TFE|TSE|SE|IR|TIR|GraSE|FE|PCA|MIX)?[ -]?(EPI)?$/,
  'a technique, such as `FEEPI`, `T1TFE` or `DwiSE`',
);
const IMAGE_KIND = matching(
  'CS',
  /^([MPRI]|CR|T[012]|T2_STAR|R[12]|R2_STAR|RHO|SPECTRO|DERIVED|E?ADC|FA|RCB[FV]|MTT|TTP|B[01]|PERFUSION|W|F|FF|IP|OP|SW_[MP]|MIXED)$/,
  'a kind of image, such as `M`, `P`, `ADC` or `B0`',
);
const SEQUENCE_KIND = matching(
  'CS',
  /^(IR|SE|FFE|DERIVED|PCA|SPECTRO|SI|B[01]|UNSPECIFIED)$/,
  'a kind of sequence, such as `SE` or `FFE`',
);

// biome-ignore format: a table
export const PHILIPS_BLOCKS: readonly VendorBlock[] = [
  { creator: 'Philips Imaging DD 001', group: 0x2001, attributes: [
    [0x20, TECHNIQUE, 'Scanning technique'],
  ] },
  { creator: 'Philips MR Imaging DD 001', group: 0x2005, attributes: [
    [0x00, numbers('FL'), 'Angulation of the image, AP'],
    [0x01, numbers('FL'), 'Angulation of the image, FH'],
    [0x02, numbers('FL'), 'Angulation of the image, RL'],
    [0x08, numbers('FL'), 'Off-centre of the image, AP'],
    [0x09, numbers('FL'), 'Off-centre of the image, FH'],
    [0x0a, numbers('FL'), 'Off-centre of the image, RL'],
    [0x11, IMAGE_KIND, 'Magnitude, phase or a map: a dimension of enhanced images'],
    [0x30, numbers('FL', 4), 'Repetition times'],
    [0x33, numbers('FL'), 'Duration of the scan'],
    [0x63, numbers('SS'), 'Number of the fMRI volume'],
    [0x6e, SEQUENCE_KIND, 'Kind of sequence: a dimension of enhanced images'],
    [0x6f, oneOf('CS', '1D', '2D', '3D', 'MS', 'M2D', 'SV'), 'Acquisition type'],
    [0x71, numbers('FL'), 'Angulation of the stack, AP'],
    [0x72, numbers('FL'), 'Angulation of the stack, FH'],
    [0x73, numbers('FL'), 'Angulation of the stack, RL'],
    [0x74, numbers('FL'), 'Field of view of the stack, AP'],
    [0x75, numbers('FL'), 'Field of view of the stack, FH'],
    [0x76, numbers('FL'), 'Field of view of the stack, RL'],
    [0x78, numbers('FL'), 'Off-centre of the stack, AP'],
    [0x79, numbers('FL'), 'Off-centre of the stack, FH'],
    [0x7a, numbers('FL'), 'Off-centre of the stack, RL'],
    [0x7b, oneOf('CS', 'AP', 'FH', 'RL'), 'Phase encoding axis'],
    [0x7e, numbers('FL'), 'Distance between slices'],
    [0x81, oneOf('CS', 'AP', 'FH', 'RL'), 'Slice axis'],
    [0xa0, numbers('FL'), 'Start of the dynamic scan, in seconds'],
    [0xa9, oneOf('CS', 'NONE', '2D', '3D'), 'Gradient distortion correction'],
    [0xb0, numbers('FL'), 'Diffusion direction, RL'],
    [0xb1, numbers('FL'), 'Diffusion direction, AP'],
    [0xb2, numbers('FL'), 'Diffusion direction, FH'],
  ] },
  { creator: 'Philips MR Imaging DD 002', group: 0x2005, attributes: [
    [0x10, matching('LO', /^(CS_)?SENSE_AI$/, '`CS_SENSE_AI` or `SENSE_AI`'), 'Deep learning reconstruction'],
  ] },
  { creator: 'Philips MR Imaging DD 005', group: 0x2005, attributes: [
    [0x09, numbers('DS', 1, 1e12), 'Rescale intercept as acquired'],
    [0x0a, numbers('DS', 1, 1e12), 'Rescale slope as acquired'],
    [0x0e, SEQUENCE, 'Holds the shared attributes of an enhanced image'],
    [0x0f, SEQUENCE, "Holds a frame's scaling, and its other attributes"],
    [0x12, numbers('IS'), 'Number of the b-value'],
    [0x13, numbers('IS'), 'Number of the gradient direction'],
    [0x14, numbers('SL'), 'How many b-values there are'],
    [0x15, numbers('SL'), 'How many gradient directions there are'],
    [0x28, numbers('SL'), 'How many ASL label types there are'],
    [0x29, oneOf('CS', 'LABEL', 'CONTROL', 'LBL', 'CTL'), 'ASL label or control'],
    [0x3c, numbers('FL'), 'Table position'],
  ] },
  { creator: 'Philips MR Imaging DD 006', group: 0x2005, attributes: [
    [0x96, numbers('IS'), 'Order in which diffusion volumes were acquired'],
  ] },
];
