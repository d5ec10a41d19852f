import { type Dataset, Element } from './dataset.ts';
import { ITEM, itemHeader, tagAt } from './delimiters.ts';
import { Tag } from './dictionary.ts';
import { DicomError } from './errors.ts';
import { ElementParser } from './read/element-parser.ts';
import { resolveUsOrSs } from './read/signed-values.ts';
import { IMPLICIT } from './transfer-syntax.ts';
import { BINARY_VRS, type Vr } from './vr.ts';

/** An element that came as UN, under the VR that it is known to have; undefined where it cannot have that VR. */
export function retype(element: Element, vr: Vr, owner: Dataset, depth: number): Element | undefined {
  if (element.bulk) return BINARY_VRS.has(vr) ? Element.bulk(element.tag, vr, element.bulk) : undefined;
  if (vr !== 'SQ') return new Element(element.tag, vr, element.bytes);
  // Read under a tag that the dictionary knows as a sequence.
  const window = Buffer.concat([itemHeader(element.length, Tag.ContentSequence), element.bytes]);
  const parser = Object.assign(new ElementParser(window.length), { window });
  try {
    parser.readHeader(IMPLICIT);
    const { items = [] } = parser.readValue(owner, IMPLICIT, depth);
    resolveUsOrSs(parser.usOrSs, false);
    return Element.sequence(element.tag, items);
  } catch (error) {
    if (error instanceof DicomError && error.fault !== 'limit-exceeded') return undefined;
    throw error;
  }
}

/** In implicit VR, a private sequence of stated length is read as UN. Only its first item's tag gives it away. */
export const mayBeSequence = (element: Element): boolean =>
  element.items !== undefined ||
  (element.vr === 'UN' && !element.bulk && element.length >= 8 && tagAt(element.bytes, 0, true) === ITEM);
