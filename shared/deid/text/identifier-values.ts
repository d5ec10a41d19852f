import type { Dataset, Element } from '../../dicom/dataset.ts';
import { groupOf, isPrivate, lookUp, Tag } from '../../dicom/dictionary.ts';

/**
 * `retained` values are released by an option, so they need not be removed elsewhere. `maker` is the make and model,
 * and `author` the body behind a coding scheme, which may be the site or a maker.
 */
type Role = 'patient' | 'person' | 'id' | 'place' | 'date' | 'retained' | 'maker' | 'author';
export type IdentifierValues = Record<Role, string[]>;

/** What the options release of the values that would otherwise be searched for. */
export interface Retained {
  readonly dates: boolean;
  readonly has?: ((element: Element, owner: Dataset) => boolean) | undefined;
}

const PATIENT_GROUP = 0x0010;
const ID_KEYWORD =
  /^(?:(?:Other)?Patient|Admission|ServiceEpisode|Study|RequestedProcedure|(?:Scheduled|Performed)ProcedureStep|ClinicalTrialSubject(?:Reading)?|Device|SecondaryCaptureDevice|(?:XRay)?Detector|Generator|Plate|Cassette|Gantry)IDs?$|AccessionNumber$|SerialNumber$|OrderNumber|Telephone|Telecom|MedicalRecordLocator|^(?:Specimen|Container)Identifier$|^UniqueDeviceIdentifier$/;
const PLACE_KEYWORD =
  /^Institution(?:alDepartment)?Name$|Address$|StationName$|^TreatmentMachineName$|AETitle$|^IssuerOf(?:Patient|Admission)ID$|Residence$|^ClinicalTrial(?:Site|Sponsor|CoordinatingCenter)Name$|^(?:CurrentPatient|Performed|ScheduledProcedureStep)Location$|Organization$|^LocalNamespaceEntityID$/;
/** What the name of a text content item says about its value. */
const ID_CONCEPT = /\b(?:id|mrn|identifier|accession|serial number|phone|telephone)\b/;
const PLACE_CONCEPT =
  /\b(?:institution|organi[sz]ation|hospital|facility|address|station|observer name|location during)\b/;
const PERSON_CONCEPT =
  /\b(?:(?:patient|subject|person|mother)(?:'s)? name|physician|operator|technologist|sonographer)\b/;
/** Dates of the standard's own editions. */
const PUBLIC_DATES = new Set([Tag.ContextGroupVersion, Tag.TemplateVersion]);
const LONGEST_VALUE = 256;

const roles = new Map<number, Role | null>();

function roleOfTag(tag: number): Role | null {
  let role = roles.get(tag);
  if (role !== undefined) return role;
  const keyword = lookUp(tag)?.keyword;
  if (!keyword) return null;
  role = ID_KEYWORD.test(keyword) ? 'id' : PLACE_KEYWORD.test(keyword) ? 'place' : null;
  roles.set(tag, role);
  return role;
}

function roleOfContent(item: Dataset): Role | undefined {
  const concept = item.items(Tag.ConceptNameCodeSequence)[0]?.text(Tag.CodeMeaning).toLowerCase() ?? '';
  if (concept.startsWith('tracking')) return undefined;
  if (PERSON_CONCEPT.test(concept)) return 'person';
  return ID_CONCEPT.test(concept) ? 'id' : PLACE_CONCEPT.test(concept) ? 'place' : undefined;
}

/** The day of a DA or DT value as YYYYMMDD, unless it is partial or a placeholder. */
function dayOf(value: string): string | undefined {
  const day = value.trim().slice(0, 10).replace(/[.-]/g, '').slice(0, 8);
  return /^\d{8}$/.test(day) && day > '19010000' && day < '21000000' ? day : undefined;
}

/** The names, numbers, places and dates that an object holds, at any depth. */
export function identifierValues(source: Dataset, retained: Retained): IdentifierValues {
  const values: IdentifierValues = {
    patient: [],
    person: [],
    id: [],
    place: [],
    date: [],
    retained: [],
    maker: [],
    author: [],
  };
  const days = new Set<string | undefined>();
  const add = (role: Role, text: string) => {
    for (const value of text.split('\\')) if (value.trim()) values[role].push(value.trim().slice(0, LONGEST_VALUE));
  };
  source.walk((element, owner) => {
    const { tag, vr, items } = element;
    if (items) {
      const role =
        tag === Tag.InstitutionCodeSequence ? 'place' : tag === Tag.PersonIdentificationCodeSequence && 'person';
      if (!role) return;
      for (const item of items) add(retained.has?.(element, owner) ? 'retained' : role, item.text(Tag.CodeMeaning));
    } else if (element.length === 0 || element.bulk) return;
    else if (vr === 'PN') add(groupOf(tag) === PATIENT_GROUP ? 'patient' : 'person', owner.text(tag));
    else if (vr === 'DA' || vr === 'DT') {
      if (retained.dates ? tag !== Tag.PatientBirthDate : PUBLIC_DATES.has(tag)) return;
      for (const value of element.latin1.split('\\')) days.add(dayOf(value));
    } else if (tag === Tag.Manufacturer || tag === Tag.ManufacturerModelName) add('maker', owner.text(tag));
    else if (tag === Tag.CodingSchemeResponsibleOrganization) add('author', owner.text(tag));
    else if (!isPrivate(tag)) {
      const role = tag === Tag.TextValue ? roleOfContent(owner) : roleOfTag(tag);
      if (role) add(retained.has?.(element, owner) ? 'retained' : role, owner.text(tag));
    }
  });
  values.date = [...days].filter((day) => day !== undefined);
  return values;
}
