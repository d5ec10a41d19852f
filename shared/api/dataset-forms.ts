import { lookUp, Tag, tagDigits } from '../dicom/dictionary.ts';
import { dictToJson, jsonToDict } from '../dicom/json/dcmjs-dict.ts';
import { NaturalizedForm } from '../dicom/json/dcmjs-naturalized.ts';
import { type DicomJson, isHexTag, isRecord, listOf, membersOf } from '../dicom/json/dicom-json.ts';
import type { Dialect } from './dataset-file.ts';

/** A data set that a caller gave, as DICOM JSON, and the way back to the caller's form. */
export interface DatasetForm {
  readonly dialect: Dialect;
  readonly json: DicomJson;
  readonly transferSyntax?: string | undefined;
  readonly droppedUnknown?: boolean;
  /** `meta` is the cleaned object's File Meta Information. */
  restore(cleaned: DicomJson, meta: DicomJson): object;
}

export const SYNTAX_KEY = tagDigits(Tag.TransferSyntaxUID);

/** Reads file meta that is by tag or by keyword, with attributes or bare values. */
function syntaxIn(meta: unknown): string | undefined {
  const attribute = isRecord(meta) ? (meta[SYNTAX_KEY] ?? meta.TransferSyntaxUID) : undefined;
  const [value] = listOf(isRecord(attribute) ? attribute.Value : attribute);
  return typeof value === 'string' ? value.replace(/[\0 ]$/, '') || undefined : undefined;
}

export function jsonForm(json: DicomJson): DatasetForm {
  const restore = (cleaned: DicomJson, meta: DicomJson) =>
    SYNTAX_KEY in json ? { [SYNTAX_KEY]: meta[SYNTAX_KEY], ...cleaned } : cleaned;
  return { dialect: 'json', json, restore };
}

function naturalizedForm(dataset: Record<string, unknown>): DatasetForm {
  const form = new NaturalizedForm();
  const json = form.toJson(dataset);
  const { _meta: sourceMeta } = dataset;
  const restore = (cleaned: DicomJson, meta: DicomJson) => {
    if (!isRecord(sourceMeta)) return form.fromJson(cleaned);
    const named = Object.entries(meta).map(([key, value]) => [lookUp(Number.parseInt(key, 16))?.keyword, value]);
    const isBare = typeof sourceMeta.TransferSyntaxUID === 'string';
    return { ...form.fromJson(cleaned), _meta: isBare ? form.fromJson(meta) : Object.fromEntries(named) };
  };
  return { dialect: 'dcmjs', json, transferSyntax: syntaxIn(sourceMeta), droppedUnknown: form.droppedUnknown, restore };
}

/** Tells a DicomDict, its bare `dict` and a naturalized data set apart. */
export function dcmjsForm(input: object): DatasetForm {
  const members = membersOf(input, 0);
  const dataset = input as Record<string, unknown>;
  if (isRecord(dataset.dict)) {
    // With the input's prototype, so that a DicomDict can still write itself.
    const restore = (cleaned: DicomJson, meta: DicomJson) =>
      Object.assign(Object.create(Object.getPrototypeOf(input)), { meta: jsonToDict(meta), dict: jsonToDict(cleaned) });
    return { dialect: 'dcmjs', json: dictToJson(dataset.dict), transferSyntax: syntaxIn(dataset.meta), restore };
  }
  if (!members.every(([key]) => isHexTag(key))) return naturalizedForm(dataset);
  return { dialect: 'dcmjs', json: dictToJson(input), restore: jsonToDict };
}
