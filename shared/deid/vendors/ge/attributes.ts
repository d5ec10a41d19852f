import { DATE_TIME, type Form, matching, numbers, oneOf, packed, UID, type VendorBlock } from '../forms.ts';
import { SEQUENCE_NAME } from '../sequence-names.ts';
import { rebuildProtocolBlock } from './protocol-block.ts';
import { rebuildRawHeader } from './raw-header.ts';

/** Some releases add a thousand million to the b-value. The other three values are flags. */
const B_VALUE: Form = {
  vr: 'IS',
  freeNumbers: (result) => result,
  description: 'a b-value below 1e5, perhaps plus a multiple of 1e9, and up to three whole numbers',
  conform: (element) =>
    !element.bulk && /^ *(\d0{4}\d{5}|-?\d{1,5})( *\\ *-?\d{1,10}){0,3}[ \0]*$/.test(element.latin1)
      ? element
      : undefined,
};
const LABELLING = matching(
  'LO',
  /^[23]D (pulsed |pseudo[ -]?)?(continuous|pulsed) ASL( technique)?$/i,
  'a phrase such as `3D pulsed continuous ASL technique`',
);
const DENOISING = matching(
  'LO',
  /^(\d(\.\d{1,6})?|Off|Low|Medium|High)$/,
  'a digit with decimals, and `Off`, `Low`, `Medium` or `High`',
);

// biome-ignore format: a table
export const GE_BLOCKS: readonly VendorBlock[] = [
  { creator: 'GEMS_ACQU_01', group: 0x0019, attributes: [
    [0x17, numbers('SS'), 'Series plane, which marks a localizer'],
    [0x1b, numbers('DS'), 'Last scan location, for the slice order'],
    [0x5a, numbers('FL', 1, 1e11), 'Acquisition duration, in microseconds'],
    [0x7e, numbers('SS'), 'Number of echoes'],
    [0x7f, numbers('DS'), 'Table delta'],
    [0x9c, SEQUENCE_NAME, 'Pulse sequence, which decides how slice times and polarity are worked out'],
    [0x9e, SEQUENCE_NAME, 'Internal name of the pulse sequence'],
    [0xa9, numbers('DS'), 'User variable 2: number of echoes'],
    [0xb2, numbers('DS'), 'User variable 11: number of the tensor file'],
    [0xb3, numbers('DS'), 'User variable 12: gradient cycling, or the mode of reversed polarity'],
    [0xb6, numbers('DS'), 'User variable 15: gradient derating'],
    [0xbb, numbers('DS'), 'Diffusion direction, x'],
    [0xbc, numbers('DS'), 'Diffusion direction, y'],
    [0xbd, numbers('DS'), 'Diffusion direction, z'],
    [0xcc, numbers('SS'), 'Velocity encoding'],
    [0xdf, numbers('DS'), 'Number of volumes with b = 0'],
    [0xe0, numbers('DS'), 'Number of diffusion directions'],
    [0xe2, numbers('DS'), 'Scale of velocity encoding'],
  ] },
  { creator: 'GEMS_RELA_01', group: 0x0021, attributes: [
    [0x4f, numbers('SS'), 'Slices in a volume'],
    [0x5a, numbers('SL'), 'Kind of diffusion directions of the series'],
    [0x5e, numbers('DS'), 'RTIA timer, for slice timing'],
  ] },
  { creator: 'GEMS_SERS_01', group: 0x0025, attributes: [
    [0x1b, packed(rebuildProtocolBlock, 'a protocol, rebuilt from known settings'), 'Slice order, multiband factor and delays, for slice timing'],
  ] },
  { creator: 'GEMS_IMAG_01', group: 0x0027, attributes: [
    [0x60, numbers('FL'), "Frequency steps, or points of a spiral's arm"],
    [0x61, numbers('FL'), 'Phase steps, or arms of a spiral'],
    [0x62, numbers('FL'), 'Number of excitations'],
  ] },
  { creator: 'GEMS_PARM_01', group: 0x0043, attributes: [
    [0x02, numbers('SS'), 'Shim, x'],
    [0x03, numbers('SS'), 'Shim, y'],
    [0x04, numbers('SS'), 'Shim, z'],
    [0x2a, packed(rebuildRawHeader, 'a raw header, rebuilt as its version and three flags'), 'Polarity of phase encoding'],
    [0x2c, numbers('SS'), 'Echo spacing, for the readout time'],
    [0x2f, numbers('SS'), 'Magnitude, phase, real or imaginary'],
    [0x30, numbers('SS'), 'Kind of diffusion image'],
    [0x39, B_VALUE, 'b-value'],
    [0x79, numbers('US'), 'Slices in an fMRI volume'],
    [0x7c, numbers('FL'), 'Delay after each fMRI volume, for slice timing'],
    [0x83, numbers('DS', 2), 'Acceleration'],
    [0xa3, oneOf('CS', 'CONTINUOUS', 'PSEUDOCONTINUOUS', 'PULSED'), 'ASL contrast'],
    [0xa4, LABELLING, 'ASL labelling technique'],
    [0xa5, numbers('IS'), 'ASL labelling duration'],
    [0xb2, numbers('LO', 8), 'Table position'],
    [0xb6, numbers('LO', 12), 'Multiband factor'],
    [0xb7, numbers('LO', 8), 'Compressed sensing factor'],
    [0xca, DENOISING, 'Strength of deep learning reconstruction'],
  ] },
  { creator: 'GEMS_PETD_01', group: 0x0009, attributes: [
    [0x0a, UID, 'The scan that a PET image is from'],
    [0x0d, DATE_TIME, 'Start of the scan, to which decay is corrected'],
    [0x38, numbers('FL'), 'Tracer activity'],
    [0x39, DATE_TIME, 'When the activity was measured'],
    [0x3a, numbers('FL'), 'Injected volume'],
    [0x3b, DATE_TIME, 'When the tracer was given'],
    [0x3c, numbers('FL'), 'Activity left after the injection'],
    [0x3d, DATE_TIME, 'When that was measured'],
    [0x3f, numbers('FL', 1, 1e10), 'Half-life'],
    [0x40, numbers('FL'), 'Positron fraction'],
    [0x6c, DATE_TIME, 'Start of the frame'],
    [0x6d, numbers('SL'), 'Duration of the frame'],
    [0x8f, numbers('FL'), 'Cut-off of the reconstruction filter'],
    [0xb2, numbers('SL'), 'Iterations'],
    [0xb3, numbers('SL'), 'Subsets'],
  ] },
];
