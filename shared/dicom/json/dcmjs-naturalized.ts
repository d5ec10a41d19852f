import { impliedVr, isKeyword, isPrivateCreator, lookUp, Tag, tagDigits } from '../dictionary.ts';
import { BINARY_VRS, VRS, type Vr } from '../vr.ts';
import { dcmjsValues } from './dcmjs-dict.ts';
import {
  type DicomJson,
  isHexTag,
  isRecord,
  type JsonAttribute,
  listOf,
  membersOf,
  NAME_GROUPS,
} from './dicom-json.ts';

/** A dcmjs data set by keywords. */
export type Naturalized = Record<string, unknown>;

const PRIVATE_BLOCK = /^([\da-f]{3}[13579bdf]):(.+)$/i;
const BLOCK_MEMBER = /^x([\da-f]{2})$/i;
const hex = (digits: string) => Number.parseInt(digits, 16);
const member = (record: unknown, key: string) => (isRecord(record) ? record[key] : undefined);

let tagsByName: Map<string, number> | undefined;

/** dcmjs marks retired keywords, and differs from the standard in the case of a few. */
function tagOf(name: string): number | undefined {
  if (isHexTag(name)) return hex(name);
  // A viewer's `imageId` is not Image ID.
  if (!/^[A-Z]/.test(name)) return isKeyword(name) ? Tag[name] : undefined;
  tagsByName ??= new Map(Object.entries(Tag).map(([keyword, tag]) => [keyword.toLowerCase(), tag]));
  return tagsByName.get(name.replace(/^RETIRED_/, '').toLowerCase());
}

/** As in dcmjs, a list of one object also exposes that object's members. */
function withShortcuts(list: unknown[]): unknown[] {
  const [only] = list;
  if (list.length !== 1 || !isRecord(only)) return list;
  for (const key of Object.keys(only)) {
    const set = (value: unknown) => Object.assign(only, { [key]: value });
    Object.defineProperty(list, key, { get: () => only[key], set, configurable: true });
  }
  return list;
}

const nameText = (name: unknown) =>
  NAME_GROUPS.map((group) => member(name, group) ?? '')
    .join('=')
    .replace(/={1,2}$/, '');

/** Converts one naturalized data set to DICOM JSON, and its cleaned copy back in the same dialect. */
export class NaturalizedForm {
  /** Whether a member was left out because it names no attribute. */
  droppedUnknown = false;
  readonly #names = new Map<number, string>();
  readonly #namesAsText = new Set<number>();
  #usesBlocks = false;

  toJson(dataset: unknown, depth = 0, overlayGroup = 0): DicomJson {
    const json: DicomJson = {};
    const vrMap = member(dataset, '_vrMap');
    for (const [name, value] of membersOf(dataset, depth)) {
      if (name.startsWith('_') || (overlayGroup && name === 'group')) continue;
      const tag = tagOf(name);
      if (tag !== undefined) {
        const placed = overlayGroup ? overlayGroup * 0x10000 + (tag & 0xffff) : tag;
        if (!overlayGroup) this.#names.set(tag, name);
        json[tagDigits(placed)] = this.#attribute(placed, member(vrMap, name), value, depth);
      } else if (PRIVATE_BLOCK.test(name)) this.#addBlock(json, name, value, member(vrMap, name), depth);
      else if (name === 'OverlaySequence') {
        for (const [index, item] of listOf(value).entries()) {
          const group = hex(String(member(item, 'group')));
          Object.assign(json, this.toJson(item, depth + 1, group >>> 8 === 0x60 ? group : 0x6000 + 2 * index));
        }
      } else this.droppedUnknown = true;
    }
    return json;
  }

  fromJson(json: DicomJson): Naturalized {
    const vrMap: Naturalized = {};
    const dataset: Naturalized = { _vrMap: vrMap };
    const blocks = new Map<string, [Naturalized, Naturalized]>();
    for (const [key, attribute] of Object.entries(json).sort(([a], [b]) => hex(a) - hex(b))) {
      const tag = hex(key);
      const block = blocks.get(key.slice(0, 6));
      const blockName = `${key.slice(0, 4)}:${attribute.Value?.[0]}`;
      if (this.#usesBlocks && isPrivateCreator(tag) && !(blockName in dataset)) {
        const pair: [Naturalized, Naturalized] = [{ creator: attribute.Value?.[0], reservedBlock: tag & 0xff }, {}];
        blocks.set(key.slice(0, 4) + key.slice(6), pair);
        [dataset[blockName], vrMap[blockName]] = pair;
        continue;
      }
      const entry = lookUp(tag);
      const keyword = entry && Tag[entry.keyword] === tag ? entry.keyword : key;
      const name = block ? `x${key.slice(6)}` : (this.#names.get(tag) ?? keyword);
      const [values, vrs] = block ?? [dataset, vrMap];
      values[name] = this.#value(tag, attribute);
      if (isHexTag(name) || entry?.vrs.join() !== attribute.vr) vrs[name] = attribute.vr;
    }
    return dataset;
  }

  #addBlock(json: DicomJson, name: string, block: unknown, vrs: unknown, depth: number): void {
    const [, group = '', creator] = PRIVATE_BLOCK.exec(name) ?? [];
    const base = hex(group) * 0x10000;
    let slot = Number(member(block, 'reservedBlock')) & 0xff;
    while (slot < 0x10 || tagDigits(base + slot) in json) slot++;
    if (slot > 0xff) this.droppedUnknown = true;
    else {
      this.#usesBlocks = true;
      json[tagDigits(base + slot)] = { vr: 'LO', Value: [creator] };
      for (const [key, value] of membersOf(block, depth)) {
        const offset = BLOCK_MEMBER.exec(key)?.[1];
        const tag = base + slot * 0x100 + hex(offset ?? '0');
        if (offset) json[tagDigits(tag)] = this.#attribute(tag, member(vrs, key), value, depth);
      }
    }
  }

  #attribute(tag: number, stated: unknown, value: unknown, depth: number): JsonAttribute {
    const values = listOf(value);
    const [first] = values;
    const implied = impliedVr(tag);
    const isSigned = implied === 'US' && lookUp(tag)?.vrs.includes('SS') && values.some((one) => Number(one) < 0);
    const vr = VRS.find((known) => known === stated) ?? (isSigned ? 'SS' : implied);
    if (isRecord(first) && ('BulkDataURI' in first || 'InlineBinary' in first)) return { ...first, vr };
    if (vr === 'SQ') return { vr, Value: values.map((item) => this.toJson(item, depth + 1)) };
    if (vr === 'PN' && typeof first === 'string') this.#namesAsText.add(tag);
    // Older releases record no VR for private attributes, so nothing says how to encode these.
    if (vr === 'UN' && !values.every((one) => one instanceof ArrayBuffer || ArrayBuffer.isView(one))) {
      if (typeof first !== 'object') return { vr: 'UC', Value: values };
      this.droppedUnknown = true;
      return { vr };
    }
    return { vr, Value: values };
  }

  #value(tag: number, attribute: JsonAttribute): unknown {
    const { vr, Value: items = [] } = attribute;
    if (vr === 'SQ') return withShortcuts(items.map((item) => this.fromJson(item as DicomJson)));
    if (items.length === 0) return null;
    let values = dcmjsValues(attribute);
    if (vr === 'PN' && this.#namesAsText.has(tag)) values = values.map(nameText);
    else if (vr === 'PN') {
      return Object.defineProperty(withShortcuts(values), 'toString', { value: () => values.map(nameText).join('\\') });
    }
    const isSingle = lookUp(tag)?.multiplicity === '1' && !BINARY_VRS.has(vr as Vr);
    return isSingle && values.length === 1 ? values[0] : values;
  }
}
