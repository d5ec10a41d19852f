import { types } from 'node:util';
import { throwIfMachineFault } from '../../errors/machine-fault.ts';
import { characterSetFor, isPlainAscii, UTF_8_TERM } from '../character-sets/character-set.ts';
import { Dataset, Element } from '../dataset.ts';
import { describeTag, impliedVr, Tag } from '../dictionary.ts';
import { DicomError } from '../errors.ts';
import { encodeValues, type Scalar } from '../values.ts';
import { BINARY_VRS, LOCALISED_VRS, STRING_VRS, VRS, type Vr } from '../vr.ts';
import { isHexTag, isRecord, listOf, membersOf, NAME_GROUPS } from './dicom-json.ts';

const UTF_8 = characterSetFor(UTF_8_TERM);
const DELIMITER_GROUP = /^fffe/i;

/** Told of each value that is only a URI. May give bytes to stand for it; otherwise the attribute is empty. */
export type BulkDataHandler = (tag: number) => Buffer | undefined;

export function asBuffer(value: unknown): Buffer | undefined {
  if (types.isAnyArrayBuffer(value)) return Buffer.from(value);
  return ArrayBuffer.isView(value) ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : undefined;
}

function scalarOf(vr: Vr, value: unknown): Scalar {
  if (vr === 'PN' && isRecord(value) && !(value instanceof String)) {
    const groups = NAME_GROUPS.map((group) => value[group] ?? '');
    if (groups.some((group) => typeof group !== 'string')) throw new TypeError();
    return groups.slice(0, groups.findLastIndex(Boolean) + 1).join('=');
  }
  const plain = value instanceof Number || value instanceof String ? value.valueOf() : (value ?? '');
  if (typeof plain !== 'string' && typeof plain !== 'number') throw new TypeError();
  if (STRING_VRS.has(vr)) return plain;
  const number =
    vr === 'AT' && typeof plain === 'string' && isHexTag(plain) ? Number.parseInt(plain, 16) : Number(plain);
  const fits = vr === 'FD' || vr === 'FL' ? !Number.isNaN(number) || String(plain) === 'NaN' : Number.isInteger(number);
  if (!fits || plain === '') throw new TypeError();
  return number;
}

/** Throws where a value does not suit the VR. */
export function encodeJsonValues(vr: Vr, values: readonly unknown[]): Buffer {
  if (values.length === 1 && (values[0] ?? '') === '') return Buffer.alloc(0);
  if (vr === 'SV' || vr === 'UV') {
    const bytes = Buffer.alloc(values.length * 8);
    const write = vr === 'SV' ? 'writeBigInt64LE' : 'writeBigUInt64LE';
    for (const [index, value] of values.entries()) bytes[write](BigInt(value as string), index * 8);
    return bytes;
  }
  const scalars = values.map((value) => scalarOf(vr, value));
  // Only Latin-1 fits these VRs, and cutting a wider character down would make another value of it.
  if (!LOCALISED_VRS.has(vr) && /[\u0100-\uffff]/.test(scalars.join())) throw new TypeError();
  return encodeValues(vr, scalars, UTF_8) as Buffer;
}

function valueBytes(vr: Vr, attribute: Record<string, unknown>): Buffer {
  const [inline] = listOf(attribute.InlineBinary);
  if (typeof inline === 'string') {
    if (/[^\w+/=\s-]/.test(inline)) throw new TypeError();
    return Buffer.from(inline, 'base64');
  }
  const values = listOf(inline ?? attribute.Value);
  const parts = values.map(asBuffer);
  if (parts.every((part) => part !== undefined))
    return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
  if (vr === 'UN' ? values.some(isRecord) : BINARY_VRS.has(vr) && values.some((value) => typeof value !== 'number')) {
    throw new TypeError();
  }
  return encodeJsonValues(vr === 'UN' ? 'UT' : vr, values);
}

function elementOf(tag: number, attribute: unknown, onBulkData: BulkDataHandler, depth: number): Element {
  if (!isRecord(attribute)) throw new DicomError('malformed', `${describeTag(tag)} is not an attribute object`);
  const vr = attribute.vr === undefined ? impliedVr(tag) : VRS.find((known) => known === attribute.vr);
  if (!vr) throw new DicomError('malformed', `${describeTag(tag)} has an unknown VR`);
  const values = listOf(attribute.Value);
  if (vr === 'SQ') {
    const items = values.map((item) => itemOf(item ?? {}, onBulkData, depth + 1));
    return Element.sequence(tag, items);
  }
  if (attribute.BulkDataURI !== undefined && attribute.InlineBinary === undefined && values.length === 0) {
    return new Element(tag, vr, onBulkData(tag));
  }
  try {
    return new Element(tag, vr, valueBytes(vr, attribute));
  } catch (error) {
    throwIfMachineFault(error);
    // Node's own messages quote the value.
    throw new DicomError('malformed', `${describeTag(tag)} has a value that does not suit VR ${vr}`);
  }
}

function itemOf(json: unknown, onBulkData: BulkDataHandler, depth: number): Dataset {
  const dataset = new Dataset();
  for (const [key, attribute] of membersOf(json, depth)) {
    if (!isHexTag(key) || DELIMITER_GROUP.test(key)) {
      throw new DicomError('malformed', 'A key of the data set is not the eight hex digits of an attribute');
    }
    dataset.put(elementOf(Number.parseInt(key, 16), attribute, onBulkData, depth));
  }
  if (dataset.has(Tag.SpecificCharacterSet)) dataset.set(Tag.SpecificCharacterSet, UTF_8_TERM);
  return dataset;
}

/** Reads DICOM JSON. Its text is Unicode whatever character set it names, so the data set is in UTF-8. */
export function datasetFromJson(json: unknown, onBulkData: BulkDataHandler = () => undefined): Dataset {
  const dataset = itemOf(json, onBulkData, 0);
  let isAscii = true;
  dataset.walk((element) => {
    isAscii &&= !LOCALISED_VRS.has(element.vr) || isPlainAscii(element.latin1);
  });
  return isAscii ? dataset : dataset.set(Tag.SpecificCharacterSet, UTF_8_TERM);
}
