import { type DicomJson, isRecord, type JsonAttribute, listOf, membersOf } from './dicom-json.ts';
import { type BinaryWriter, wholeValueOf } from './to-json.ts';

/** Copies the bytes, so that the rest of a shared buffer is not exposed. */
export const arrayBufferOf = (bytes: Buffer): ArrayBuffer => new Uint8Array(bytes).buffer;

export const asArrayBuffers: BinaryWriter = async (element) => ({
  Value: [arrayBufferOf(await wholeValueOf(element))],
});

const isDecimal = (vr: unknown) => vr === 'DS' || vr === 'IS';
const numberOf = (value: unknown) => (value === null || String(value).trim() === '' ? null : Number(value));

/** dcmjs keeps a decimal's own text beside its number, and goes by that text until the number changes. */
function valuesOf({ vr, Value, _rawValue }: Record<string, unknown>): unknown[] {
  const values = listOf(Value);
  // dcmjs gives tags as numbers, and writes those as decimal text when it denaturalizes.
  if (vr === 'AT')
    return values.map((value) => (typeof value === 'string' && /^[1-9]\d*$/.test(value) ? Number(value) : value));
  const texts = isDecimal(vr) ? listOf(_rawValue) : [];
  const isCurrent = texts.length === values.length && texts.every((text, index) => numberOf(text) === values[index]);
  return isCurrent ? texts : values;
}

/** A dcmjs dict is DICOM JSON but for binary values, tags and decimals. */
export function dictToJson(dict: unknown, depth = 0): DicomJson {
  const attributeOf = (attribute: unknown) => {
    if (!isRecord(attribute)) return attribute;
    const items = attribute.vr === 'SQ' && listOf(attribute.Value).map((item) => dictToJson(item, depth + 1));
    return { ...attribute, Value: items || valuesOf(attribute) };
  };
  return Object.fromEntries(membersOf(dict, depth).map(([key, value]) => [key, attributeOf(value) as JsonAttribute]));
}

/** The values of an attribute other than a sequence, as dcmjs holds them. */
export function dcmjsValues({ vr, Value: values = [] }: JsonAttribute): unknown[] {
  if (vr === 'AT') return values.map((value) => Number.parseInt(String(value), 16));
  if (vr === 'FD' || vr === 'FL') return values.map(Number);
  if (vr === 'SV' || vr === 'UV') return values.map((value) => BigInt(value as string));
  return isDecimal(vr) ? values : values.map((value) => value ?? (vr === 'PN' ? {} : ''));
}

export function jsonToDict(json: DicomJson): DicomJson {
  const attributeOf = (attribute: JsonAttribute) => {
    const { vr, Value: values = [] } = attribute;
    if (vr === 'SQ') return { vr, Value: values.map((item) => jsonToDict(item as DicomJson)) };
    if (!isDecimal(vr)) return { vr, Value: dcmjsValues(attribute) };
    const texts = values.map((value) => String(value ?? ''));
    const fits = texts.every((text) => text.length <= 16);
    return { vr, Value: values.map(numberOf), ...(fits && { _rawValue: texts }) };
  };
  return Object.fromEntries(Object.entries(json).map(([key, attribute]) => [key, attributeOf(attribute)]));
}
