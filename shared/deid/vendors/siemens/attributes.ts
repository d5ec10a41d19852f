import { DATE_TIME, matching, numbers, oneOf, packed, rebuiltText, SEQUENCE, type VendorBlock } from '../forms.ts';
import { SEQUENCE_NAME } from '../sequence-names.ts';
import { CHOSEN_IN_PROTOCOL, rebuildXaProtocol } from './protocol-text.ts';
import { rebuildCsa } from './rebuild-csa.ts';
import { SPECTRUM } from './spectrum.ts';
import {
  ACCELERATION_TEXT,
  COIL_ELEMENTS,
  DIRECTIONALITY,
  HISTORY_STEP,
  IMAGE_TYPE_TERM,
  knownCounters,
  MATRIX_TEXT,
} from './text-forms.ts';

const knownTerms = (vr: 'CS' | 'LO', known: RegExp, what: string) =>
  rebuiltText(vr, (term) => (known.test(term) ? term : undefined), `${what}, less those that are not known`);

const CSA = { ...packed(rebuildCsa, 'a CSA header, rebuilt from known fields'), ...CHOSEN_IN_PROTOCOL };
const PROTOCOL = { ...packed(rebuildXaProtocol, 'a protocol, rebuilt from known settings'), ...CHOSEN_IN_PROTOCOL };
const ACCELERATION = matching('LO', ACCELERATION_TEXT, 'factors, as in `p2 s4`');
const MATRIX = matching('LO', MATRIX_TEXT, 'two sizes, as in `64p*64s`');
const COILS = matching('LO', COIL_ELEMENTS, 'coil elements, as in `HE1-4;NE1,2`');
const COUNTERS = rebuiltText(
  'LO',
  knownCounters,
  'counters, as in `X_4_1_1`, with `X` for any that is no short number',
);
const ORIENTATION = matching(
  'LO',
  /^(Tra|Sag|Cor)(>(Tra|Sag|Cor)\(-?\d{1,2}(\.\d)?\)){0,2}$/,
  'planes and angles, as in `Tra>Cor(-3.6)`',
);
const SLICE_TIMES = numbers('FD', 1024);
const MILLISECONDS = numbers('DS', 1, 1e7);
const NANOSECONDS = numbers('IS', 1, 1e7);

// biome-ignore format: a table
export const SIEMENS_BLOCKS: readonly VendorBlock[] = [
  { creator: 'SIEMENS MR HEADER', group: 0x0019, attributes: [
    [0x0a, numbers('US'), 'Slices in a mosaic'],
    [0x0b, MILLISECONDS, "Duration of a slice's measurement"],
    [0x14, numbers('IS', 3), 'Table position'],
    [0x15, numbers('FD', 3), "Position of a mosaic's slice"],
    [0x16, numbers('DS'), 'Time since the start, for slice timing'],
    [0x18, NANOSECONDS, 'Dwell time'],
    [0x28, numbers('FD'), 'Bandwidth per pixel in the phase direction, for the readout time'],
    [0x29, SLICE_TIMES, 'Slice times of a mosaic'],
  ] },
  { creator: 'SIEMENS MR HEADER', group: 0x0051, attributes: [
    [0x0b, MATRIX, 'Acquisition matrix, which shows interpolation'],
    [0x0e, ORIENTATION, 'Slice orientation'],
    [0x0f, COILS, 'Coil elements'],
    [0x11, ACCELERATION, 'Acceleration and multiband factors'],
  ] },
  { creator: 'SIEMENS CSA HEADER', group: 0x0029, attributes: [
    [0x10, CSA, 'Mosaic geometry, slice times, diffusion and phase encoding'],
    [0x20, CSA, 'The protocol'],
  ] },
  { creator: 'SIEMENS CSA NON-IMAGE', group: 0x0029, attributes: [
    [0x08, oneOf('CS', 'SPEC NUM 4'), 'Says that the object is a spectrum'],
    [0x10, CSA, "The spectrum's size and voxel"],
    [0x20, CSA, 'The protocol'],
  ] },
  { creator: 'SIEMENS CSA NON-IMAGE', group: 0x7fe1, attributes: [
    [0x10, SPECTRUM, 'The spectrum'],
  ] },
  { creator: 'SIEMENS MR SDS 01', group: 0x0021, attributes: [
    [0x05, numbers('IS', 3), 'Table position'],
    [0x09, ACCELERATION, 'Acceleration and multiband factors'],
    [0x19, PROTOCOL, 'Partial Fourier, oversampling, echo times and ASL labelling'],
    [0x3f, rebuiltText('UT', (text) => /localizer/i.exec(text)?.[0], 'the word `localizer`, and nothing else'), 'Marks a localizer'],
    [0x55, oneOf('CS', 'CONTINUOUS', 'PSEUDOCONTINUOUS', 'PULSED'), 'ASL contrast'],
    [0x5a, knownTerms('CS', /^(SE|IR|GR|EP|RM)$/, 'terms of Scanning Sequence'), 'Scanning sequence'],
    [0x5b, knownTerms('CS', /^(SK|MTC|SS|TRSS|SP|MP|OSP|TOF|NONE)$/, 'terms of Sequence Variant'), 'Sequence variant'],
    [0x5c, knownTerms('CS', /^(PER|RG|CG|PPG|FC|PF[FP]|SP|FS|SFS|WE|WS|IR|CT|SAT\d|DIX[A-Z]{0,3})$/, 'terms of Scan Options'), 'Scan options'],
    [0xfe, SEQUENCE, 'Holds these for a series'],
  ] },
  { creator: 'SIEMENS MR SDI 02', group: 0x0021, attributes: [
    [0x01, numbers('US'), 'Slices in a mosaic'],
    [0x02, numbers('FD', 3), 'Slice normal'],
    [0x03, MILLISECONDS, "Duration of a slice's measurement"],
    [0x04, numbers('DS'), 'Time since the start, for slice timing'],
    [0x05, numbers('IS'), 'b-value'],
    [0x06, COUNTERS, 'Echo and coil numbers'],
    [0x1c, numbers('IS'), 'Polarity of phase encoding'],
    [0x21, matching('CS', DIRECTIONALITY, 'a term of Diffusion Directionality'), 'Kind of diffusion image'],
    [0x23, numbers('FD', 6), 'b-matrix'],
    [0x34, numbers('FD'), 'Velocity encoding'],
    [0x42, NANOSECONDS, 'Dwell time'],
    [0x46, numbers('FD', 3), 'Diffusion direction'],
    [0x4f, COILS, 'Coil elements'],
    [0x53, numbers('FD'), 'Bandwidth per pixel in the phase direction, for the readout time'],
    [0x56, ACCELERATION, 'Acceleration and multiband factors'],
    [0x58, MATRIX, 'Acquisition matrix, which shows interpolation'],
    [0x59, numbers('IS', 3), 'Table position'],
    [0x5b, numbers('FD', 3), 'Slice position'],
    [0x5e, numbers('IS'), 'Number of the slice in the protocol'],
    [0x62, SLICE_TIMES, 'Slice times of a mosaic'],
    [0x75, knownTerms('CS', IMAGE_TYPE_TERM, 'terms of Image Type'), 'Magnitude or phase, and corrections applied'],
    [0x76, knownTerms('LO', HISTORY_STEP, 'steps of the reconstruction'), 'How coils were combined'],
    [0x77, SEQUENCE_NAME, 'Sequence name, with the b-value'],
    [0x89, numbers('FD'), 'Inversion time, or the delay after ASL labelling'],
    [0x8a, numbers('IS', 1, 1e7), 'Number of the frame in the series'],
    [0x8e, COUNTERS, 'Number of frames, which shows an incomplete volume'],
    [0xfe, SEQUENCE, 'Holds these for a frame'],
  ] },
  { creator: 'SIEMENS MED PT', group: 0x0071, attributes: [
    [0x22, DATE_TIME, 'The time to which decay is corrected'],
  ] },
];
