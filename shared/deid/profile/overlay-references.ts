import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Decision } from './decision.ts';

const OVERLAY_DATA = 0x3000;
const BITMAP = 'BITMAP';
/** Each attribute that depends on an overlay, with the one that names its group. Activation layers are in the group. */
const POINTERS = new Map([
  [Tag.ActiveImageAreaOverlayGroup, Tag.ActiveImageAreaOverlayGroup],
  // PS3.3 C.7.6.15. The last three serve shutters of other shapes too.
  [Tag.ShutterOverlayGroup, Tag.ShutterOverlayGroup],
  [Tag.ShutterShape, Tag.ShutterOverlayGroup],
  [Tag.ShutterPresentationValue, Tag.ShutterOverlayGroup],
  [Tag.ShutterPresentationColorCIELabValue, Tag.ShutterOverlayGroup],
]);
const ORPHANED: Decision = { action: 'remove', reason: 'it refers to an overlay that is removed' };

const otherShapes = (owner: Dataset) => owner.strings(Tag.ShutterShape).filter((shape) => shape !== BITMAP);

export const mayReferToOverlay = (tag: number): boolean => POINTERS.has(tag);

/** A bitmap shutter or an active area goes with its overlay. Undefined where the attribute is still of use. */
export function decideOverlayReference(
  tag: number,
  owner: Dataset,
  isKept: (overlayData: number) => boolean,
): Decision | undefined {
  const pointer = POINTERS.get(tag) ?? tag;
  const group = owner.number(pointer);
  if (group !== undefined && isKept(group * 0x10000 + OVERLAY_DATA)) return undefined;
  const isBitmapAlone = owner.strings(Tag.ShutterShape).includes(BITMAP) && otherShapes(owner).length === 0;
  return tag === pointer || isBitmapAlone ? ORPHANED : undefined;
}

/** The standard allows BITMAP only alone. Where it is listed beside another shape, that one stays. */
export function dropBitmapShape(cleaned: Dataset): void {
  if (!cleaned.has(Tag.ShutterOverlayGroup) && cleaned.strings(Tag.ShutterShape).includes(BITMAP))
    cleaned.set(Tag.ShutterShape, otherShapes(cleaned));
}
