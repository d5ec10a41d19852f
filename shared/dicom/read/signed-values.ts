import { type Dataset, Element } from '../dataset.ts';
import { Tag } from '../dictionary.ts';

/** An element that is US or SS, came without its VR, and was read as US. */
export interface UsOrSsElement {
  readonly element: Element;
  readonly owner: Dataset;
}

/**
 * Gives SS to the elements that hold signed values. That takes the whole data set: Pixel Representation can come
 * after them, and an icon has its own.
 */
export function resolveUsOrSs(usOrSs: readonly UsOrSsElement[], hasFloatPixels: boolean): void {
  for (const { element, owner } of usOrSs) {
    if (owner.get(element.tag) !== element) continue;
    const representation = nearest(owner, Tag.PixelRepresentation)?.number(Tag.PixelRepresentation);
    const hasSignedPixels = representation === undefined ? hasFloatPixels : representation === 1;
    if (element.tag === Tag.LUTDescriptor ? hasSignedInput(owner, hasSignedPixels) : hasSignedPixels) {
      owner.put(new Element(element.tag, 'SS', element.buffer, element.start, element.length));
    }
  }
}

const nearest = (dataset: Dataset | undefined, tag: number): Dataset | undefined =>
  !dataset || dataset.has(tag) ? dataset : nearest(dataset.parent, tag);

/** A VOI LUT takes what the rescaling gives, so under CT it is signed even for unsigned pixels: PS3.3 C.11.2.1.1. */
function hasSignedInput(table: Dataset, hasSignedPixels: boolean): boolean {
  const [, firstInput = 0] = table.numbers(Tag.LUTDescriptor);
  const isVoi = table.parent?.items(Tag.VOILUTSequence).includes(table);
  if (!isVoi || firstInput < 0x8000) return hasSignedPixels;
  if (nearest(table, Tag.ModalityLUTSequence)) return false;
  const rescaling = nearest(table, Tag.RescaleIntercept);
  if (!rescaling) return hasSignedPixels;
  const [slope = 1, intercept = 0] = [Tag.RescaleSlope, Tag.RescaleIntercept].map((tag) => rescaling.number(tag));
  const levels = 2 ** (nearest(table, Tag.BitsStored)?.number(Tag.BitsStored) ?? 16);
  const ends = hasSignedPixels ? [-levels / 2, levels / 2 - 1] : [0, levels - 1];
  return ends.some((stored) => stored * slope + intercept < 0);
}
