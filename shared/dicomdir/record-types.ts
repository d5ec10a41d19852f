import type { Keyword } from '../dicom/dictionary.ts';

export const MEDIA_DIRECTORY = '1.2.840.10008.1.3.10';

/** A directory record's keys, PS3.3 F.5. */
export interface RecordType {
  readonly name: string;
  /** Type 1: they need a value. */
  readonly required?: readonly Keyword[];
  /** Type 2: they may be empty. */
  readonly present?: readonly Keyword[];
  /** Type 1C and 3: there where the instance has a value. */
  readonly optional?: readonly Keyword[];
  /** It belongs to no patient. */
  readonly isTopLevel?: boolean;
}

export const PATIENT: RecordType = { name: 'PATIENT', required: ['PatientID'], present: ['PatientName'] };
export const STUDY: RecordType = {
  name: 'STUDY',
  required: ['StudyDate', 'StudyTime', 'StudyID', 'StudyInstanceUID'],
  present: ['StudyDescription', 'AccessionNumber'],
};
export const SERIES: RecordType = {
  name: 'SERIES',
  required: ['Modality', 'SeriesInstanceUID', 'SeriesNumber'],
  optional: ['SeriesDescription'],
};
const IMAGE: RecordType = { name: 'IMAGE', required: ['InstanceNumber'], optional: ['ImageType'] };
/** For the classes that the standard gives no record type, such as vendors' own. */
export const PRIVATE: RecordType = { name: 'PRIVATE', optional: ['InstanceNumber'] };

const DATED = ['InstanceNumber', 'ContentDate', 'ContentTime'] as const;
const DESCRIBED = ['ContentDescription', 'ContentCreatorName'] as const;
const labelled = (name: string): RecordType => ({ name, required: [...DATED, 'ContentLabel'], present: DESCRIBED });
const numbered = (name: string, required: Keyword[], present: readonly Keyword[], optional: Keyword[] = []) => ({
  ...{ name, present, optional },
  required: ['InstanceNumber' as const, ...required],
});
const topLevel = (name: string, required: Keyword[], present: Keyword[] = [], optional: Keyword[] = []) => ({
  ...{ name, required, present, optional },
  isTopLevel: true,
});

const STORAGE = '1.2.840.10008.5.1.4.';

/** By what follows that root in the SOP Class UID, PS3.4 B.5 and GG.3. The first match wins. */
const BY_CLASS: readonly (readonly [RegExp, RecordType])[] = [
  [/^1\.1\.481\.2$/, numbered('RT DOSE', ['DoseSummationType'], [])],
  [/^1\.1\.481\.3$/, numbered('RT STRUCTURE SET', ['StructureSetLabel'], ['StructureSetDate', 'StructureSetTime'])],
  [/^1\.1\.481\.[58]$/, numbered('RT PLAN', ['RTPlanLabel'], ['RTPlanDate', 'RTPlanTime'])],
  [/^1\.1\.481\.[4679]$/, numbered('RT TREAT RECORD', [], ['TreatmentDate', 'TreatmentTime'])],
  [/^1\.1\.481\.(1\d|2[0125])$/, numbered('RADIOTHERAPY', [], DESCRIBED, ['UserContentLabel', 'UserContentLongLabel'])],
  [/^34\.(7|10)$/, { name: 'PLAN' }],
  [
    /^1\.1\.(11\.\d+|131)$/,
    numbered('PRESENTATION', ['PresentationCreationDate', 'PresentationCreationTime', 'ContentLabel'], DESCRIBED, [
      'ReferencedSeriesSequence',
      'BlendingSequence',
    ]),
  ],
  [
    /^1\.1\.9\.100\.\d+$/,
    numbered('WF PRESENTATION', ['PresentationCreationDate', 'PresentationCreationTime', 'ContentLabel'], DESCRIBED, [
      'ReferencedSeriesSequence',
    ]),
  ],
  [/^1\.1\.9\./, { name: 'WAVEFORM', required: DATED }],
  [/^1\.1\.88\.59$/, { name: 'KEY OBJECT DOC', required: [...DATED, 'ConceptNameCodeSequence'] }],
  [
    /^1\.1\.(88\.\d+|78\.6|79\.1)$/,
    { name: 'SR DOCUMENT', required: [...DATED, 'CompletionFlag', 'VerificationFlag', 'ConceptNameCodeSequence'] },
  ],
  [
    /^1\.1\.4\.2$/,
    {
      name: 'SPECTROSCOPY',
      required: [...DATED, 'ImageType', 'NumberOfFrames', 'Rows', 'Columns', 'DataPointRows', 'DataPointColumns'],
      optional: ['ReferencedImageEvidenceSequence'],
    },
  ],
  [/^1\.1\.66$/, { name: 'RAW DATA', required: ['ContentDate', 'ContentTime'], present: ['InstanceNumber'] }],
  [/^1\.1\.66\.[13]$/, labelled('REGISTRATION')],
  [/^1\.1\.66\.2$/, labelled('FIDUCIAL')],
  [/^1\.1\.66\.5$/, labelled('SURFACE')],
  [/^1\.1\.66\.6$/, labelled('TRACT')],
  [/^1\.1\.67$/, labelled('VALUE MAP')],
  [/^1\.1\.91\.1$/, labelled('ANNOTATION')],
  [/^1\.1\.(78\.\d+|80\.1)$/, labelled('MEASUREMENT')],
  [/^1\.1\.68\.\d+$/, { name: 'SURFACE SCAN', required: ['ContentDate', 'ContentTime'] }],
  [/^1\.1\.77\.1\.5\.3$/, numbered('STEREOMETRIC', ['ContentLabel'], DESCRIBED)],
  [/^1\.1\.90\.1$/, numbered('ASSESSMENT', ['InstanceCreationDate'], ['InstanceCreationTime'])],
  [
    /^1\.1\.104\.\d+$/,
    numbered(
      'ENCAP DOC',
      ['MIMETypeOfEncapsulatedDocument'],
      ['ContentDate', 'ContentTime', 'DocumentTitle', 'ConceptNameCodeSequence'],
      ['HL7InstanceIdentifier'],
    ),
  ],
  [
    /^38\.1$/,
    topLevel(
      'HANGING PROTOCOL',
      [
        'HangingProtocolName',
        'HangingProtocolDescription',
        'HangingProtocolLevel',
        'HangingProtocolCreator',
        'HangingProtocolCreationDateTime',
        'NumberOfPriorsReferenced',
      ],
      ['HangingProtocolDefinitionSequence', 'HangingProtocolUserIdentificationCodeSequence'],
    ),
  ],
  [/^39\.1$/, topLevel('PALETTE', ['ContentLabel'], ['ContentDescription'])],
  [/^43\.1$/, topLevel('IMPLANT', ['Manufacturer', 'ImplantName', 'ImplantPartNumber'], [], ['ImplantSize'])],
  [/^44\.1$/, topLevel('IMPLANT ASSY', ['ImplantAssemblyTemplateName', 'Manufacturer', 'ProcedureTypeCodeSequence'])],
  [/^45\.1$/, topLevel('IMPLANT GROUP', ['ImplantTemplateGroupName', 'ImplantTemplateGroupIssuer'])],
];

/** One record of these makes pydicom 3 refuse the whole file-set. */
const NEW_TYPES = new Set(['ANNOTATION', 'WF PRESENTATION']);

export function recordTypeOf(sopClass: string, describesImage: boolean, allowsNewTypes = false): RecordType {
  const ending = sopClass.startsWith(STORAGE) ? sopClass.slice(STORAGE.length) : '';
  const type = BY_CLASS.find(([pattern]) => pattern.test(ending))?.[1] ?? (describesImage ? IMAGE : PRIVATE);
  return NEW_TYPES.has(type.name) && !allowsNewTypes ? PRIVATE : type;
}
