import { Tag } from '../../dicom/dictionary.ts';
import type { Frame, FrameFormat } from '../frames/frame.ts';
import type { FrameAttributes } from './frame-attributes.ts';
import { tableInSequence } from './lookup-table.ts';

/** From stored values to the modality's units, PS3.3 C.11.1. */
export interface ModalityTransform {
  apply(stored: number): number;
  readonly isIdentity: boolean;
  /** Whether an output can be negative, which decides how a VOI LUT's descriptor is read, PS3.3 C.11.2.1.1. */
  readonly signed: boolean;
}

/** In XA and XRF images a Modality LUT undoes a logarithm for measurement; the window is for the stored values. */
const ANGIOGRAPHY = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.12\.[123]$/;

/** The lowest and highest value that an integer frame can hold. */
export function storedRange({ signed, bitsStored }: FrameFormat): [number, number] {
  const levels = 2 ** bitsStored;
  return signed ? [-levels / 2, levels / 2 - 1] : [0, levels - 1];
}

export function modalityTransform(frame: Frame, attributes: FrameAttributes): ModalityTransform {
  const owner = attributes.group(Tag.PixelValueTransformationSequence);
  const table = tableInSequence(owner, Tag.ModalityLUTSequence, frame.signed);
  if (table && !ANGIOGRAPHY.test(attributes.dataset.text(Tag.SOPClassUID))) {
    return { apply: (stored) => table.at(stored), isIdentity: false, signed: false };
  }
  const slope = owner.number(Tag.RescaleSlope) || 1;
  const intercept = owner.number(Tag.RescaleIntercept) ?? 0;
  const apply = (stored: number) => stored * slope + intercept;
  const signed = frame.float || storedRange(frame).some((stored) => apply(stored) < 0);
  return { apply, isIdentity: slope === 1 && intercept === 0, signed };
}
