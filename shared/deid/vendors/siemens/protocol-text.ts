import { DECIMAL, type Form } from '../forms.ts';
import { knownSequenceName, withoutStockWords } from '../sequence-names.ts';
import { COIL_ELEMENTS } from './text-forms.ts';

const BEGIN = '### ASCCONV BEGIN';
const END = '### ASCCONV END ###';
const HEXADECIMAL = /^0x[\da-f]{1,4}$/i;
const ASSIGNMENT = /^([\w.[\]]{1,96})[ \t]*=[ \t]*(\S{1,48})[ \t]*(#|$)/;

const TEXT_ASSIGNMENT = /^([\w.[\]]{1,96})[ \t]*=[ \t]*""?([^"]{1,160})"/;
const COIL = /^(Head|HeadNeck|Neck|Spine|Body|Breast|Knee|Shoulder|Flex|HeadMatrix|NeckMatrix)(_?\d{1,2})?(_TCS)?$/;

/** Which free parameter means what follows from the sequence's name. */
function sequenceFile(path: string): string | undefined {
  const name = knownSequenceName(path.split(/[\\/]/).at(-1) ?? '');
  return name && `${path.startsWith('%SiemensSeq%') ? '%SiemensSeq%' : '%CustomerSeq%'}\\${name}`;
}

const ifLike = (form: RegExp) => (text: string) => (form.test(text) ? text : undefined);
const TEXT_KEYS = new Map([
  ['tSequenceFileName', sequenceFile],
  ['sCoilSelectMeas.sCoilStringForConversion', ifLike(COIL_ELEMENTS)],
  ['sCoilSelectMeas.aRxCoilSelectData[0].asList[0].sCoilElementID.tCoilID', ifLike(COIL)],
]);

const under = (prefix: string, names: string) => names.split(/\s+/).map((name) => prefix + name);
const VECTORS = 'sPosition.dSag sPosition.dCor sPosition.dTra sNormal.dSag sNormal.dCor sNormal.dTra';
const SLAB = `${VECTORS} dThickness dPhaseFOV dReadoutFOV dInPlaneRot`;
/**
 * A research sequence's own parameters, such as labelling times. They could hold any number, so their size is limited.
 */
const FREE_PARAMETERS = ['sWipMemBlock.', 'sWiPMemBlock.'].flatMap((block) => under(block, 'alFree[] adFree[]'));
const FREE_PARAMETER_LIMIT = 1e7;

/** The allowed keys in full, without their indices. A key could hold free text, so none is matched in part. */
const KEYS = new Set([
  ...under(
    '',
    'alTR[] alTE[] alTI[] alTD[] adFlipAngleDegree[] lContrasts lInvContrasts lRepetitions lAverages dAveragesDouble',
  ),
  ...under('', 'lDelayTimeInTR lScanTimeSec lTotalScanTimeSec ucCoilCombineMode ucReadOutMode'),
  ...under('sKSpace.', 'lBaseResolution lPhaseEncodingLines lPartitions lImagesPerSlab ucDimension ucTrajectory'),
  ...under('sKSpace.', 'dPhaseResolution dSliceResolution dPhaseOversamplingForDialog dSliceOversamplingForDialog'),
  ...under('sKSpace.', 'ucPhasePartialFourier ucSlicePartialFourier uc2DInterpolation ucMultiSliceMode unReordering'),
  ...under('sPat.', 'lAccelFactPE lAccelFact3D lRefLinesPE lRefLines3D ucPATMode ucRefScanMode dTotalAccelFact'),
  ...under('sFastImaging.', 'lEPIFactor lTurboFactor lSegments lEchoSpacing'),
  ...under('sSliceAcceleration.', 'lMultiBandFactor lFOVShiftFactor'),
  ...under('sSliceArray.', 'lSize lConc ucMode ucImageNumbSag ucImageNumbCor ucImageNumbTra anAsc[] anPos[]'),
  ...under('sSliceArray.', 'ucImageNumb ucImageNumbMSMA ucAnatomicalSliceMode'),
  ...under('sSliceArray.asSlice[].', SLAB),
  ...under('sRSatArray.asElm[].', `${VECTORS} dThickness ulShape`),
  ...under('sGroupArray.asGroup[].', 'nSize dDistFact'),
  ...under('sDiffusion.', 'lDiffWeightings lDiffDirections alBValue[] ulMode dsScheme'),
  ...under('sDiffusion.', 'alAverages[] sFreeDiffusionData.lDiffDirections sFreeDiffusionData.ulCoordinateSystem'),
  ...under('sDiffusion.sFreeDiffusionData.asDiffDirVector[].', 'dSag dCor dTra'),
  ...under('sSpecPara.', 'lVectorSize ucRemoveOversampling dDeltaFrequency lPreparingScans'),
  ...under('sSpecPara.sVoI.', SLAB),
  ...under('sAsl.', 'ulAveragingMode fFlowLimit'),
  ...under('sAsl.', 'ulMode ulSuppressionMode ulArrayLength ulLabelingDuration ulDelayArraySize sPostLabelingDelay[]'),
  ...under('sPrepPulses.', 'ucFatSat ucInversion ucMTC'),
  ...under('sGRADSPEC.', 'alShimCurrent[] lOffsetX lOffsetY lOffsetZ'),
  ...under('sGRADSPEC.asGPAData[].', 'lOffsetX lOffsetY lOffsetZ'),
  ...under('sTXSPEC.asNucleusInfo[].', 'lFrequency flReferenceAmplitude'),
  'sRXSPEC.alDwellTime[]',
  ...under('sProtConsistencyInfo.', 'flNominalB0 ulConvFromVersion'),
  ...FREE_PARAMETERS,
]);

export const ASCCONV_KEYS = [...KEYS, ...TEXT_KEYS.keys()];

function keptLine(line: string): string | undefined {
  const [, textKey = '', text = ''] = TEXT_ASSIGNMENT.exec(line.trim()) ?? [];
  const known = TEXT_KEYS.get(textKey)?.(text);
  if (known) return `${textKey} = ""${known}""`;
  const [, key = '', value = ''] = ASSIGNMENT.exec(line.trim()) ?? [];
  const family = key.replace(/\[\d{1,4}\]/g, '[]');
  if (!KEYS.has(family) || !(DECIMAL.test(value) || HEXADECIMAL.test(value))) return undefined;
  if (FREE_PARAMETERS.includes(family) && Math.abs(Number(value)) >= FREE_PARAMETER_LIMIT) return undefined;
  return `${key} = ${value}`;
}

/** The known settings of a protocol's ASCCONV block; undefined where it has none. */
export function rebuildProtocol(text: string): string | undefined {
  const start = text.indexOf(BEGIN);
  if (start < 0) return undefined;
  const lines = text
    .slice(start, text.lastIndexOf(END))
    .split('\n')
    .flatMap((line) => keptLine(line) ?? []);
  return lines.length > 0 ? [`${BEGIN} ###`, ...lines, END].join('\n') : undefined;
}

/** XA scanners write the protocol as text, with no CSA header around it. dcm2niix skips the first byte of that. */
export function rebuildXaProtocol(bytes: Buffer): Buffer | undefined {
  const protocol = rebuildProtocol(bytes.toString('latin1'));
  return protocol === undefined ? undefined : Buffer.from(`\n${protocol}\n`);
}

/** What a site can choose in a rebuilt protocol, or in a CSA header with one. */
export const CHOSEN_IN_PROTOCOL: Pick<Form, 'freeText' | 'freeNumbers'> = {
  freeText: (rebuilt) => withoutStockWords(/tSequenceFileName = ""%\w+%\\([^"]*)/.exec(rebuilt)?.[1] ?? ''),
  freeNumbers: (rebuilt) =>
    Array.from(rebuilt.matchAll(/Free\[\d+\] = (\S+)/g), ([, value = '']) => value.replace(/\.0*$/, '')).join('\\'),
};
