import { Element } from '../../dicom/dataset.ts';
import { lookUp, Tag } from '../../dicom/dictionary.ts';
import { STRING_VRS, type Vr } from '../../dicom/vr.ts';

const DUMMIES: Partial<Record<Vr, string>> = {
  AS: '000Y',
  DA: '19000101',
  DS: '0',
  DT: '19000101000000',
  IS: '0',
  PN: 'ANONYMOUS^',
  TM: '000000',
  UI: '2.25.0',
  UR: 'urn:removed',
};
/** Identifiers and timestamps of 16 bytes or fewer have a fixed size, which a dummy must match. */
const LONGEST_BINARY = 16;

/** Per-frame groups repeat the same few dummies thousands of times. */
const encoded = new Map<string, Buffer>();

export const dummyText = (vr: Vr): string => DUMMIES[vr] ?? 'REMOVED';

/** A legal value that says nothing. An empty one stays empty. */
export function dummyFor(element: Element): Element {
  const { tag, vr, length } = element;
  if (element.isEmpty) return element;
  if (!STRING_VRS.has(vr)) {
    const isOpaque = vr === 'OB' || vr === 'UN' || element.bulk;
    return new Element(tag, vr, Buffer.alloc(isOpaque ? Math.min(length, LONGEST_BINARY) : length));
  }
  if (tag === Tag.TimezoneOffsetFromUTC) return new Element(tag, vr, Buffer.from('+0000'));
  const count = Number.parseInt(lookUp(tag)?.multiplicity ?? '1', 10);
  const text = count > 1 ? Array(count).fill(dummyText(vr)).join('\\') : dummyText(vr);
  if (!encoded.has(text)) encoded.set(text, Buffer.from(text));
  return new Element(tag, vr, encoded.get(text));
}
