import { isStandardUid } from '../../shared/deid/pseudonyms/pseudonymizer.ts';
import type { Dataset, Element } from '../../shared/dicom/dataset.ts';
import { formatTag, isPrivate, isPrivateCreator, lookUp } from '../../shared/dicom/dictionary.ts';
import { STRING_VRS, type Vr } from '../../shared/dicom/vr.ts';

export interface TextValue {
  readonly attribute: string;
  readonly vr: Vr;
  readonly value: string;
}

const PIECES = /.{1,2000}/gsu;
const LARGEST_OPAQUE = 1024 * 1024;

/** Private attributes are named by their creator, as the slot of a block differs from file to file. */
function attributeOf({ tag }: Element, owner: Dataset): string {
  const creator = owner.privateCreator(tag);
  if (creator) return `${formatTag(tag).replace(/,../, ',xx')} ${creator}`;
  return lookUp(tag)?.keyword ?? formatTag(tag);
}

export function selectorOf(attribute: string): { tag: string; creator?: string } {
  const space = attribute.indexOf(' ');
  return space < 0 ? { tag: attribute } : { creator: attribute.slice(space + 1), tag: attribute.slice(0, space) };
}

function textsOf(element: Element, owner: Dataset): string[] {
  const { tag, vr } = element;
  if (element.bulk || vr === 'DS' || vr === 'IS') return [];
  if (vr === 'UI') return owner.strings(tag).filter((uid) => !uid.startsWith('2.25.') && !isStandardUid(uid));
  if (STRING_VRS.has(vr)) return [owner.text(tag)];
  const isOpaque = vr === 'UN' || (vr === 'OB' && isPrivate(tag));
  if (!isOpaque || element.length > LARGEST_OPAQUE) return [];
  // Shorter runs of printable bytes arise in numbers by chance.
  return element.latin1.match(/^[ -~]{3,}(?=\0?$)|[ -~]{8,}/g) ?? [];
}

/** The text of a header at every depth, a long one in pieces. Numbers, and standard and UUID-derived UIDs, are left out. */
export function textValuesOf(dataset: Dataset): TextValue[] {
  const found: TextValue[] = [];
  dataset.walk((element, owner) => {
    for (const text of textsOf(element, owner)) {
      const attribute = isPrivateCreator(element.tag) ? formatTag(element.tag) : attributeOf(element, owner);
      for (const value of text.trim().match(PIECES) ?? []) found.push({ attribute, vr: element.vr, value });
    }
  });
  return found;
}
