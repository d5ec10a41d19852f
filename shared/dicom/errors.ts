import { describeTag } from './dictionary.ts';

export type DicomFault =
  | 'not-dicom'
  | 'truncated'
  | 'malformed'
  | 'limit-exceeded'
  | 'unsupported-encoding'
  | 'damaged-pixels'
  | 'unchecked-pixels';

/** A fault in an object. The message names a place and a cause, never a value, so it is safe to log. */
export class DicomError extends Error {
  override readonly name = 'DicomError';
  readonly fault: DicomFault;

  constructor(fault: DicomFault, message: string) {
    super(message);
    this.fault = fault;
  }
}

/** Groups thousands without loading the locale data, which costs more than a file does. */
export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const describeTagAt = (tag: number, offset: number): string =>
  `${describeTag(tag)} at byte ${formatCount(offset)}`;

export function overrun(fault: DicomFault, tag: number, offset: number, declared: number, left: number): DicomError {
  const sizes = `declares ${formatCount(declared)} bytes; ${formatCount(left)} remain`;
  return new DicomError(fault, `${describeTagAt(tag, offset)} ${sizes}`);
}
