import { type Attributes, Dataset, Element } from '../dicom/dataset.ts';
import { impliedVr, type Keyword, Tag } from '../dicom/dictionary.ts';
import { valueProblem } from '../dicom/value-check.ts';
import { LOCALISED_VRS, type Vr } from '../dicom/vr.ts';
import type { RecordType } from './record-types.ts';

type Dummy = Attributes[Keyword];

const DUMMY_BY_VR: Partial<Record<Vr, Dummy>> = {
  DA: '19000101',
  TM: '000000',
  DT: '19000101000000',
  IS: 0,
  US: 0,
  UL: 0,
  SQ: [{ CodeValue: '261665006', CodingSchemeDesignator: 'SCT', CodeMeaning: 'Unknown' }],
};

/** Of the terms that an attribute allows, the one that claims least. */
const DUMMY_TERMS: Attributes = {
  Modality: 'OT',
  CompletionFlag: 'PARTIAL',
  VerificationFlag: 'UNVERIFIED',
  HangingProtocolLevel: 'SITE',
};

/** Readers parse these, so a value in the wrong form counts as none. */
const PARSED_VRS = new Set<Vr>(['CS', 'DA', 'DT', 'IS', 'TM']);

function isUsable({ tag, vr, items }: Element, owner: Dataset): boolean {
  if (items) return items.length > 0;
  const values = owner.strings(tag);
  if (!values.some(Boolean)) return false;
  return tag === Tag.SpecificCharacterSet || !(PARSED_VRS.has(vr) && valueProblem(vr, values));
}

/** A record names a character set only where its keys need one, PS3.3 F.5.1. */
function needsCharacterSet(keys: Dataset): boolean {
  let isNeeded = false;
  keys.walk((element) => {
    isNeeded ||= LOCALISED_VRS.has(element.vr) && /[^ -~]/.test(element.latin1);
  });
  return isNeeded;
}

/** Of a blending item, a record holds only what it refers to, PS3.3 F.5.23. */
function referencesOf(item: Dataset): Dataset {
  const references = new Dataset();
  references.elements = [Tag.ReferencedSeriesSequence, Tag.StudyInstanceUID].flatMap((tag) => item.get(tag) ?? []);
  return references;
}

/** PS3.3 F.5.25 and F.5.26: the modifiers of the title, and when the document was last verified. */
function addDocumentKeys(keys: Dataset, instance: Dataset): void {
  const modifiers = instance
    .items(Tag.ContentSequence)
    .filter((item) => item.string(Tag.RelationshipType) === 'HAS CONCEPT MOD');
  if (modifiers.length > 0) keys.set(Tag.ContentSequence, modifiers);
  if (keys.string(Tag.VerificationFlag) !== 'VERIFIED') return;
  const times = instance
    .items(Tag.VerifyingObserverSequence)
    .flatMap((item) => item.string(Tag.VerificationDateTime) ?? []);
  keys.assign({ VerificationDateTime: times.sort().at(-1) ?? DUMMY_BY_VR.DT });
}

/** A record's keys from an instance. De-identification empties many that a record must have; those get dummies. */
export function keysOf(type: RecordType, instance: Dataset, standIns: Attributes = {}): Dataset {
  const { required = [], present = [], optional = [] } = type;
  const keys = Dataset.from({ DirectoryRecordType: type.name });
  for (const keyword of ['SpecificCharacterSet' as const, ...required, ...present, ...optional]) {
    const tag = Tag[keyword];
    const vr = impliedVr(tag);
    const element = instance.get(tag);
    if (element?.vr === vr && isUsable(element, instance)) keys.put(element);
    else if (present.includes(keyword)) keys.put(vr === 'SQ' ? Element.sequence(tag, []) : new Element(tag, vr));
    else if (required.includes(keyword)) {
      keys.assign({ [keyword]: standIns[keyword] ?? DUMMY_TERMS[keyword] ?? DUMMY_BY_VR[vr] ?? 'UNKNOWN' });
    }
  }
  if (keys.has(Tag.BlendingSequence))
    keys.set(Tag.BlendingSequence, keys.items(Tag.BlendingSequence).map(referencesOf));
  if (type.name === 'SR DOCUMENT' || type.name === 'KEY OBJECT DOC') addDocumentKeys(keys, instance);
  if (!needsCharacterSet(keys)) keys.delete(Tag.SpecificCharacterSet);
  return keys;
}
