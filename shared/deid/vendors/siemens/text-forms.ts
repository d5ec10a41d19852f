// Values that Siemens writes alike in a CSA header and, on XA scanners, in private attributes.

/** `X_4_1_1`: the coil, the echo and other counters of the reconstruction. */
export const ICE_DIMENSIONS = /^(X|\d{1,5})(_(X|\d{1,5})){8,39}$/;

export function knownCounters(text: string): string | undefined {
  const counters = text.replace(/[^_]+/g, (counter) => (/^\d{1,5}$/.test(counter) ? counter : 'X'));
  return ICE_DIMENSIONS.test(counters) ? counters : undefined;
}

/** `64p*64s` */
export const MATRIX_TEXT = /^\d{1,4}[pi]? ?\*\d{1,4}[sI ]{0,3}$/;
/** `p2 s4` */
export const ACCELERATION_TEXT = /^([psce]{1,2} ?\d{1,2}([.x]\d{1,2})? ?){1,3}$/i;
export const DIRECTIONALITY = /^(NONE|ISOTROPIC|DIRECTIONAL|BMATRIX)$/;

const COIL_ELEMENT = String.raw`([A-Z]{1,3}\d{1,2}(-\d{1,2})?(,\d{1,2}(-\d{1,2})?)*|HEA|HEP|NEA|NEP|AC|BC|HE|NE|FL|FS|PH|EN)`;
/** `HE1-4;NE1,2`. Uncombined images of one slice differ only in this. */
export const COIL_ELEMENTS = new RegExp(`^([TCtc]:)?${COIL_ELEMENT}(;${COIL_ELEMENT}){0,15}$`);

/** The steps of a reconstruction that converters report or sort by. */
export const HISTORY_STEP =
  /^(CC:(SoS|SENSE1|ComplexAdd|Adapt\d?)|ACCAlgo:\d{1,3}|NormalizeAlgo:PreScan|ChannelMixing:ND=(true|false)_CMM=\d_CDM=\d)$/;

export const IMAGE_TYPE_TERM =
  /^(ORIGINAL|DERIVED|PRIMARY|SECONDARY|OTHER|NONE|[MPRI]|MAGNITUDE|PHASE|REAL|IMAGINARY|ND|NORM|DIS[23]D|MFSPLIT|MOSAIC|MB|NOISE|FILTERED|FM\d?(_\d)?|FIL|MOCO|DIFFUSION|ADC|FA|TRACEW|COLFA|TENSOR(_B0)?|CALC_BVALUE|EXP|ASL|PERFUSION|RELCBF|SUB|FMRI|T[12](_STAR)?( MAP)?|UNI|SWI|MNIP|MIP(_(SAG|COR|TRA))?|MPR|MEAN|WATER|FAT|IN_PHASE|OUT_PHASE|OPP_PHASE|DIXON|TE\d{1,2}|DR[BGS]|FLIP ANGLE MAP)$/;
