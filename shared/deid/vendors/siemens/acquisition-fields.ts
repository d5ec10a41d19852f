import { DECIMAL } from '../forms.ts';
import type { CsaVr } from './csa-format.ts';
import { COIL_ELEMENTS, DIRECTIONALITY, HISTORY_STEP, ICE_DIMENSIONS, MATRIX_TEXT } from './text-forms.ts';

export interface AcquisitionField {
  readonly vr: CsaVr;
  /** What each value must look like. */
  readonly form: RegExp;
}

/** None of the integers is a clock time or a date, so none needs more digits. */
const INTEGER = /^[+-]?\d{1,6}$/;

// biome-ignore format: a table
const GROUPS: readonly [CsaVr, RegExp, string][] = [
  ['IS', INTEGER, `B_value EchoLinePosition EchoColumnPosition EchoPartitionPosition PhaseEncodingDirectionPositive
    ProtocolSliceNumber MultistepIndex ImaAbsTablePosition NumberOfPrescans
    SpectroscopyAcquisitionDataColumns SpectroscopyAcquisitionPhaseColumns SpectroscopyAcquisitionPhaseRows
    SpectroscopyAcquisitionOut-of-planePhaseSteps DataPointColumns DataPointRows NumberOfFrames Rows Columns`],
  ['IS', /^\d{1,7}$/, 'RealDwellTime'],
  ['US', INTEGER, 'NumberOfImagesInMosaic'],
  ['SL', INTEGER, 'ImaRelTablePosition'],
  ['FD', DECIMAL, `B_matrix DiffusionGradientDirection SliceNormalVector MosaicRefAcqTimes BandwidthPerPixelPhaseEncode
    SlicePosition_PCS FlowVenc`],
  ['DS', DECIMAL, `SliceMeasurementDuration TimeAfterStart SliceResolution EchoTime RepetitionTime InversionTime FlipAngle
    ImagingFrequency MagneticFieldStrength NumberOfAverages PixelBandwidth PixelSpacing SliceThickness
    ImagePositionPatient ImageOrientationPatient VoiPosition VoiOrientation VoiThickness VoiPhaseFoV VoiReadoutFoV
    VoiInPlaneRotation TransmitterReferenceAmplitude`],
  ['CS', DIRECTIONALITY, 'DiffusionDirectionality'],
  ['SH', MATRIX_TEXT, 'AcquisitionMatrixText'],
  ['SH', /^\d{1,3}[A-Z][A-Za-z]?$/, 'ImagedNucleus ResonantNucleus'],
  ['LO', ICE_DIMENSIONS, 'ICE_Dims'],
  ['LO', COIL_ELEMENTS, 'ImaCoilString'],
  ['LO', HISTORY_STEP, 'ImageHistory'],
];

/** The fields that a rebuilt header may hold, by name. */
export const ACQUISITION_FIELDS: ReadonlyMap<string, AcquisitionField> = new Map(
  GROUPS.flatMap(([vr, form, names]) => names.split(/\s+/).map((name) => [name, { vr, form }] as const)),
);
