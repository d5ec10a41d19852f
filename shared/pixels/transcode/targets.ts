import { Syntax } from '../../dicom/transfer-syntax.ts';

const LOSSY_TARGETS = new Map<string, string>([
  ['jpeg-baseline', Syntax.jpegBaseline],
  ['jpeg-ls-near', Syntax.jpegLsNear],
  ['j2k-lossy', Syntax.j2kLossy],
  ['htj2k-lossy', Syntax.htj2kLossy],
]);

const TARGETS = new Map<string, string>([
  ['explicit', Syntax.explicit],
  ['implicit', Syntax.implicit],
  ['deflate', Syntax.deflate],
  ['rle', Syntax.rle],
  ['jpeg-lossless', Syntax.jpegLossless],
  ['jpeg-ls', Syntax.jpegLs],
  ['j2k', Syntax.j2k],
  ['htj2k', Syntax.htj2k],
  ['jpeg-xl', Syntax.jpegXl],
  ...LOSSY_TARGETS,
]);

export const DEFAULT_SYNTAX = 'jpeg-ls';
export const DEFAULT_SYNTAX_HELP = 'jpeg-ls, but keep for multi-frame MR, CT and PET';
export const DEFAULT_QUALITY = 90;

export const isLossyTarget = (uid: string | undefined): boolean =>
  [...LOSSY_TARGETS.values()].some((lossy) => lossy === uid);

export const PHOTOMETRIC_NAMES = ['rgb', 'ybr-full', 'ybr-full-422', 'monochrome1', 'monochrome2'] as const;
export type PhotometricName = (typeof PHOTOMETRIC_NAMES)[number];

/** The defined term of Photometric Interpretation that a name stands for. */
export function photometricTerm(name: PhotometricName): string {
  if (!PHOTOMETRIC_NAMES.includes(name)) {
    throw new RangeError(`The photometric interpretation must be one of ${PHOTOMETRIC_NAMES.join(', ')}`);
  }
  return name.toUpperCase().replaceAll('-', '_');
}

export const TRANSFER_SYNTAX_NAMES: readonly string[] = ['keep', ...TARGETS.keys()];

export const isTransferSyntaxChoice = (nameOrUid: string): boolean =>
  TRANSFER_SYNTAX_NAMES.includes(nameOrUid) || [...TARGETS.values()].includes(nameOrUid);

/** The UID that a choice stands for; undefined for `keep`. */
export function targetSyntax(nameOrUid: string): string | undefined {
  if (!isTransferSyntaxChoice(nameOrUid)) {
    throw new RangeError(`The transfer syntax must be one of ${TRANSFER_SYNTAX_NAMES.join(', ')}, or the UID of one`);
  }
  return nameOrUid === 'keep' ? undefined : (TARGETS.get(nameOrUid) ?? nameOrUid);
}
