import { DECIMAL } from './acquisition-fields.ts';

const BEGIN = '### ASCCONV BEGIN';
const END = '### ASCCONV END ###';
const HEXADECIMAL = /^0x[\da-f]{1,4}$/i;
const ASSIGNMENT = /^([\w.[\]]{1,96})[ \t]*=[ \t]*(\S{1,48})[ \t]*(#|$)/;

const under = (prefix: string, names: string) => names.split(/\s+/).map((name) => prefix + name);
const VECTORS = 'sPosition.dSag sPosition.dCor sPosition.dTra sNormal.dSag sNormal.dCor sNormal.dTra';
const SLAB = `${VECTORS} dThickness dPhaseFOV dReadoutFOV dInPlaneRot`;
/** A research sequence's own parameters, such as labelling times. Only their size limits what they hold. */
const FREE_PARAMETERS = ['sWipMemBlock.', 'sWiPMemBlock.'].flatMap((block) => under(block, 'alFree[] adFree[]'));
const FREE_PARAMETER_LIMIT = 1e7;

/** Whole keys, without their indices: a key is text too, so no part of one is taken on trust. */
const KEYS = new Set([
  ...under('', 'alTR[] alTE[] alTI[] alTD[] adFlipAngleDegree[] lContrasts lRepetitions lAverages dAveragesDouble'),
  ...under('', 'lDelayTimeInTR lScanTimeSec lTotalScanTimeSec ucCoilCombineMode ucReadOutMode'),
  ...under('sKSpace.', 'lBaseResolution lPhaseEncodingLines lPartitions lImagesPerSlab ucDimension ucTrajectory'),
  ...under('sKSpace.', 'dPhaseResolution dSliceResolution dPhaseOversamplingForDialog dSliceOversamplingForDialog'),
  ...under('sKSpace.', 'ucPhasePartialFourier ucSlicePartialFourier uc2DInterpolation ucMultiSliceMode unReordering'),
  ...under('sPat.', 'lAccelFactPE lAccelFact3D lRefLinesPE lRefLines3D ucPATMode ucRefScanMode'),
  ...under('sFastImaging.', 'lEPIFactor lTurboFactor lSegments lEchoSpacing'),
  ...under('sSliceAcceleration.', 'lMultiBandFactor lFOVShiftFactor'),
  ...under('sSliceArray.', 'lSize lConc ucMode ucImageNumbSag ucImageNumbCor ucImageNumbTra anAsc[] anPos[]'),
  ...under('sSliceArray.', 'ucImageNumbMSMA ucAnatomicalSliceMode'),
  ...under('sSliceArray.asSlice[].', SLAB),
  ...under('sRSatArray.asElm[].', `${VECTORS} dThickness ulShape`),
  ...under('sGroupArray.asGroup[].', 'nSize dDistFact'),
  ...under('sDiffusion.', 'lDiffWeightings lDiffDirections alBValue[] ulMode dsScheme'),
  ...under('sAsl.', 'ulMode ulSuppressionMode ulArrayLength ulLabelingDuration ulDelayArraySize sPostLabelingDelay[]'),
  ...under('sPrepPulses.', 'ucFatSat ucInversion ucMTC'),
  ...under('sGRADSPEC.', 'alShimCurrent[] lOffsetX lOffsetY lOffsetZ'),
  ...under('sGRADSPEC.asGPAData[].', 'lOffsetX lOffsetY lOffsetZ'),
  ...under('sTXSPEC.asNucleusInfo[].', 'lFrequency flReferenceAmplitude'),
  'sRXSPEC.alDwellTime[]',
  'sProtConsistencyInfo.flNominalB0',
  ...FREE_PARAMETERS,
]);

function keptLine(line: string): string | undefined {
  const [, key = '', value = ''] = ASSIGNMENT.exec(line.trim()) ?? [];
  const family = key.replace(/\[\d{1,4}\]/g, '[]');
  if (!KEYS.has(family) || !(DECIMAL.test(value) || HEXADECIMAL.test(value))) return undefined;
  if (FREE_PARAMETERS.includes(family) && Math.abs(Number(value)) >= FREE_PARAMETER_LIMIT) return undefined;
  return `${key} = ${value}`;
}

/** The known numeric settings of a protocol's ASCCONV block; undefined where it has none. */
export function rebuildProtocol(text: string): string | undefined {
  const start = text.indexOf(BEGIN);
  if (start < 0) return undefined;
  const lines = text
    .slice(start, text.lastIndexOf(END))
    .split('\n')
    .flatMap((line) => keptLine(line) ?? []);
  return lines.length > 0 ? [`${BEGIN} ###`, ...lines, END].join('\n') : undefined;
}
