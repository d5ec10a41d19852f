import { Tag } from '../../dicom/dictionary.ts';
import type { ElementLocation } from './decision.ts';

type Requirement = (location: ElementLocation) => 1 | 2 | undefined;

const within =
  (sequence: number, type: 1 | 2): Requirement =>
  (location) =>
    location.path.at(-1) === sequence ? type : undefined;
const inClass =
  (suffix: RegExp): Requirement =>
  (location) =>
    suffix.test(location.root.text(Tag.SOPClassUID)) ? 1 : undefined;

const inPresentationState = inClass(/\.5\.1\.4\.1\.1\.(11\.\d+|131)$/);
const forAnimal: Requirement = ({ owner }) =>
  owner.has(Tag.PatientSpeciesDescription) || owner.has(Tag.PatientSpeciesCodeSequence) ? 2 : undefined;

/**
 * Where Table E.1-1 says X or Z although a module of PS3.3 needs more, with the type that it needs.
 * Found by comparing the table with every module.
 */
export const REQUIRED_ANYWAY: ReadonlyMap<number, Requirement> = new Map([
  [Tag.PresentationCreationDate, inPresentationState],
  [Tag.PresentationCreationTime, inPresentationState],
  [Tag.RadiopharmaceuticalStartDateTime, inClass(/\.5\.1\.4\.1\.1\.130$/)],
  [Tag.TimezoneOffsetFromUTC, inClass(/\.5\.1\.4\.1\.1\.88\.72$/)],
  [Tag.ResponsiblePerson, (location) => (location.owner.string(Tag.ResponsiblePersonRole) ? 1 : forAnimal(location))],
  // The committee's name, which stays, may be present only beside this.
  [
    Tag.ClinicalTrialProtocolEthicsCommitteeApprovalNumber,
    ({ owner }) => (owner.has(Tag.ClinicalTrialProtocolEthicsCommitteeName) ? 2 : undefined),
  ],
  [Tag.ResponsibleOrganization, forAnimal],
  [Tag.RequestedProcedureID, within(Tag.ReferencedRequestSequence, 2)],
  [Tag.SeriesDescription, within(Tag.SourceSeriesInformationSequence, 1)],
  [Tag.SourceManufacturer, within(Tag.RecordedSourceSequence, 2)],
  [Tag.ReasonForRequestedProcedureCodeSequence, within(Tag.HangingProtocolDefinitionSequence, 2)],
  [Tag.PriorTreatmentDoseDescription, within(Tag.RTPrescriptionSequence, 2)],
  // A device that refers to a holder names its slot, and that reference needs the slot's token too.
  [
    Tag.RTAccessoryHolderSlotID,
    ({ path, owner }) =>
      path.at(-1) === Tag.RTAccessoryHolderSlotSequence || owner.has(Tag.ReferencedRTAccessoryHolderDeviceIndex)
        ? 1
        : undefined,
  ],
  [Tag.PatientSetupPhotoDescription, within(Tag.ReferencedPatientSetupPhotoSequence, 2)],
  [Tag.PositionAcquisitionTemplateName, within(Tag.PositionAcquisitionTemplateIdentificationSequence, 1)],
  [Tag.PositionAcquisitionTemplateDescription, within(Tag.PositionAcquisitionTemplateIdentificationSequence, 2)],
  [
    Tag.PatientTreatmentPreparationProcedureParameterDescription,
    within(Tag.PatientTreatmentPreparationProcedureSequence, 2),
  ],
]);
