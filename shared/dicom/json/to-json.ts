import { UTF_8_TERM } from '../character-sets/character-set.ts';
import type { Dataset, Element } from '../dataset.ts';
import { isGroupLength, Tag, tagDigits } from '../dictionary.ts';
import { decodeNumbers } from '../values.ts';
import { BINARY_VRS, STRING_VRS } from '../vr.ts';
import { type DicomJson, type JsonAttribute, listOf, NAME_GROUPS } from './dicom-json.ts';
import { encodeJsonValues } from './from-json.ts';

/** Gives the members that stand for a binary value. */
export type BinaryWriter = (element: Element) => Promise<Omit<JsonAttribute, 'vr'>>;

export const wholeValueOf = async (element: Element): Promise<Buffer> =>
  element.bulk ? element.bulk.read(0, element.length) : element.bytes;

export const inlineBinary: BinaryWriter = async (element) => ({
  InlineBinary: (await wholeValueOf(element)).toString('base64'),
});

/** A number only where it says exactly what the text does: PS3.18 F.2.3.1 allows either. */
const exactly = (text: string) =>
  Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;

function nameOf(text: string): Record<string, string> {
  const groups = text.split('=');
  return Object.fromEntries(NAME_GROUPS.flatMap((name, index) => (groups[index] ? [[name, groups[index]]] : [])));
}

function valuesOf(element: Element, owner: Dataset): unknown[] {
  const { tag, vr } = element;
  if (tag === Tag.SpecificCharacterSet) return [UTF_8_TERM];
  if (vr === 'SV' || vr === 'UV') {
    const read = vr === 'SV' ? 'readBigInt64LE' : 'readBigUInt64LE';
    return Array.from({ length: element.length >>> 3 }, (_, index) => exactly(String(element.bytes[read](index * 8))));
  }
  if (vr === 'AT') return decodeNumbers(element).map(tagDigits);
  // JSON has no NaN or infinity.
  if (!STRING_VRS.has(vr)) return decodeNumbers(element).map((value) => (Number.isFinite(value) ? value : `${value}`));
  const convert = vr === 'PN' ? nameOf : vr === 'DS' || vr === 'IS' ? exactly : String;
  return owner.strings(tag).map((text) => (text === '' ? null : convert(text)));
}

/** Writes DICOM JSON, PS3.18 Annex F. */
export async function datasetToJson(dataset: Dataset, binary = inlineBinary): Promise<DicomJson> {
  const json: DicomJson = {};
  for (const element of dataset.elements) {
    const { tag, vr, items } = element;
    if (isGroupLength(tag)) continue;
    if (BINARY_VRS.has(vr) && !element.isEmpty) json[tagDigits(tag)] = { vr, ...(await binary(element)) };
    else {
      const values = items
        ? await Promise.all(items.map((item) => datasetToJson(item, binary)))
        : valuesOf(element, dataset);
      json[tagDigits(tag)] = values.length > 0 ? { vr, Value: values } : { vr };
    }
  }
  return json;
}

const textOf = (values: unknown[]) => encodeJsonValues('DS', values).toString('latin1').replaceAll(' ', '');

/** Gives each unchanged DS and IS of `cleaned` the form that it has in `source`: text or number, with all its digits. */
export function restoreDecimals(cleaned: DicomJson, source: DicomJson | undefined): void {
  for (const [key, attribute] of Object.entries(cleaned)) {
    const original = source?.[key] ?? source?.[key.toLowerCase()];
    const { vr, Value: values } = attribute;
    if (!values || original?.vr !== vr) continue;
    const before = listOf(original.Value);
    if (vr === 'SQ') {
      for (const [index, item] of values.entries()) restoreDecimals(item as DicomJson, before[index] as DicomJson);
    } else if ((vr === 'DS' || vr === 'IS') && before.every(isPrimitive) && textOf(before) === textOf(values)) {
      attribute.Value = before;
    }
  }
}

const isPrimitive = (value: unknown) => value === null || typeof value !== 'object';
