import type { CsaVr } from './csa-format.ts';

export interface AcquisitionField {
  readonly vr: CsaVr;
  /** What each value must look like. */
  readonly form: RegExp;
}

export const DECIMAL = /^[+-]?(\d{1,12}(\.\d{0,24})?|\.\d{1,24})(e[+-]?\d{1,3})?$/i;

/** None of the integers is a clock time or a date, so none needs more digits. */
const INTEGER = /^[+-]?\d{1,6}$/;

// biome-ignore format: a table
const GROUPS: readonly [CsaVr, RegExp, string][] = [
  ['IS', INTEGER, `B_value EchoLinePosition EchoColumnPosition EchoPartitionPosition PhaseEncodingDirectionPositive
    ProtocolSliceNumber RealDwellTime MultistepIndex ImaAbsTablePosition NumberOfPrescans
    SpectroscopyAcquisitionDataColumns SpectroscopyAcquisitionPhaseColumns SpectroscopyAcquisitionPhaseRows
    SpectroscopyAcquisitionOut-of-planePhaseSteps DataPointColumns DataPointRows NumberOfFrames Rows Columns`],
  ['US', INTEGER, 'NumberOfImagesInMosaic'],
  ['SL', INTEGER, 'ImaRelTablePosition'],
  ['FD', DECIMAL, `B_matrix DiffusionGradientDirection SliceNormalVector MosaicRefAcqTimes BandwidthPerPixelPhaseEncode
    SlicePosition_PCS FlowVenc`],
  ['DS', DECIMAL, `SliceMeasurementDuration TimeAfterStart SliceResolution EchoTime RepetitionTime InversionTime FlipAngle
    ImagingFrequency MagneticFieldStrength NumberOfAverages PixelBandwidth PixelSpacing SliceThickness
    ImagePositionPatient ImageOrientationPatient VoiPosition VoiOrientation VoiThickness VoiPhaseFoV VoiReadoutFoV
    VoiInPlaneRotation`],
  ['CS', /^(NONE|ISOTROPIC|DIRECTIONAL|BMATRIX)$/, 'DiffusionDirectionality'],
  ['SH', /^\d{1,4}[pi]? ?\*\d{1,4}[sI ]{0,3}$/, 'AcquisitionMatrixText'],
  ['SH', /^\d{1,3}[A-Z][A-Za-z]?$/, 'ImagedNucleus'],
  ['LO', /^(X|\d{1,5})(_(X|\d{1,5})){8,15}$/, 'ICE_Dims'],
];

/** The fields that a rebuilt header may hold, by name. */
export const ACQUISITION_FIELDS: ReadonlyMap<string, AcquisitionField> = new Map(
  GROUPS.flatMap(([vr, form, names]) => names.split(/\s+/).map((name) => [name, { vr, form }] as const)),
);
