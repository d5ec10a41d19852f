// Identifiers whose only job is to tell things apart, or to link them. One dummy for all would merge those things.
import type { Dataset } from '../../dicom/dataset.ts';
import { lookUp, Tag } from '../../dicom/dictionary.ts';

const ID_KEYWORD = /(?:IDs?|Identifier|Identification)$/;
/** These name an organisation or a coding scheme, not a thing in the object. */
const NAMES_AN_AUTHORITY = new Set([Tag.LocalNamespaceEntityID, Tag.UniversalEntityID, Tag.CodingSchemeExternalID]);

/** Whether an attribute that Table E.1-1 does not list is such an identifier, as Tracking ID is. */
export function isDistinguishingId(tag: number): boolean {
  const entry = lookUp(tag);
  if (!entry || NAMES_AN_AUTHORITY.has(tag)) return false;
  return ['LO', 'LT', 'SH', 'ST', 'UC', 'UT'].includes(entry.vrs[0]) && ID_KEYWORD.test(entry.keyword);
}

/** Content items that repeat an attribute. They always get its token, so that the two still match. */
export const LINKING_CONCEPTS: ReadonlySet<string> = new Set([
  'DCM 112039', // Tracking Identifier
  'DCM 121041', // Specimen Identifier, without which a preparation step is invalid (TID 8001)
  'DCM 111700', // Specimen Container Identifier
  'DCM 111705', // Parent Specimen Identifier
]);

/** The text items that tell things apart, among those to which Table E.3.4-1 allows a dummy. */
export const DISTINGUISHING_CONCEPTS: ReadonlySet<string> = new Set([
  'DCM 112347', // Component ID
  'DCM 112351', // Mating Feature Set ID
  'DCM 112352', // Mating Feature ID
  'DCM 112363', // Degree of Freedom ID
  'DCM 113832', // Identification of the X-Ray Source
  'DCM 121030', // Subject ID, which tells twins apart
  'DCM 121124', // Procedure Action ID
  'DCM 121154', // Intervention attempt identifier
  'DCM 128403', // Radiation Dose Estimate Name
  'DCM 130527', // Identification of the Attenuator
  'LN 11951-1', // Fetus ID
  'UMLS C2348792', // Time Point
]);

const ID_MEANING = /\b(?:id|identifier|identification|label)\b/i;
/** A token would link all the objects that name one person, place or machine. */
const NOT_A_THING =
  /patient|person|subject|mother|observer|operator|physician|reader|staff|user|issuer|institution|organi[sz]ation|room|station|device|equipment|serial|accession|order/i;

/** For a concept that no table lists, such as Lesion Identifier, only its wording can say. */
export function isNamedAsId(item: Dataset): boolean {
  const meaning = item.items(Tag.ConceptNameCodeSequence)[0]?.text(Tag.CodeMeaning) ?? '';
  return ID_MEANING.test(meaning) && !NOT_A_THING.test(meaning);
}
