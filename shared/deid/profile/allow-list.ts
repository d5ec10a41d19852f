import { groupOf, Tag } from '../../dicom/dictionary.ts';
import { requiredInClass, requiredInSequence } from '../tables/iods.ts';

/** Image Presentation: sample format, spacing, padding, windows, LUTs, palettes, profiles and lossy flags. */
const PRESENTATION_GROUP = 0x0028;
const PIXEL_GROUP = 0x7fe0;
const EXPLANATIONS = new Set([Tag.WindowCenterWidthExplanation, Tag.LUTExplanation, Tag.ImagePresentationComments]);

/** Optional in some IOD, but the pixels are misread, misplaced or mismeasured without them. */
const FOR_THE_PIXELS = new Set([
  Tag.SpecificCharacterSet,
  Tag.ImageType,
  Tag.ImagePositionPatient,
  Tag.ImageOrientationPatient,
  Tag.ImageOrientationSlide,
  Tag.PatientOrientation,
  Tag.PatientPosition,
  Tag.AnatomicalOrientationType,
  Tag.FrameOfReferenceUID,
  Tag.SliceThickness,
  Tag.SliceLocation,
  Tag.SpacingBetweenSlices,
  Tag.GantryDetectorTilt,
  Tag.ImagerPixelSpacing,
  Tag.NominalScannedPixelSpacing,
  Tag.EstimatedRadiographicMagnificationFactor,
  Tag.DistanceSourceToDetector,
  Tag.DistanceSourceToPatient,
  Tag.Laterality,
  Tag.ImageLaterality,
  Tag.FrameTime,
  Tag.FrameTimeVector,
  Tag.TemporalPositionIdentifier,
  Tag.DimensionOrganizationType,
  Tag.PresentationLUTShape,
  Tag.RealWorldValueMappingSequence,
  Tag.SequenceOfUltrasoundRegions,
  Tag.ReferencePixelX0,
  Tag.ReferencePixelY0,
  Tag.ReferencePixelPhysicalValueX,
  Tag.ReferencePixelPhysicalValueY,
  Tag.SharedFunctionalGroupsSequence,
  Tag.PerFrameFunctionalGroupsSequence,
]);

/** Optional by type, but a required attribute points to them or depends on them, or they are the object's content. */
const FOR_THE_IOD = new Set([
  // These say whether Laterality is required.
  Tag.BodyPartExamined,
  Tag.AnatomicRegionSequence,
  // Frame Increment Pointer can name these in any class.
  Tag.EnergyWindowVector,
  Tag.DetectorVector,
  Tag.PhaseVector,
  Tag.RotationVector,
  Tag.RRIntervalVector,
  Tag.TimeSlotVector,
  Tag.SliceVector,
  Tag.AngularViewVector,
  Tag.TimeSliceVector,
  // The references that the Common Instance Reference module lists.
  Tag.SourceImageSequence,
  Tag.SourceInstanceSequence,
  Tag.ReferencedImageSequence,
  Tag.ReferencedInstanceSequence,
  // A structure set's contours, and what places them.
  Tag.StructureSetROISequence,
  Tag.ROIContourSequence,
  Tag.RTROIObservationsSequence,
  Tag.ContourSequence,
  Tag.ContourImageSequence,
  Tag.ReferencedFrameOfReferenceSequence,
  Tag.RTReferencedStudySequence,
]);

/**
 * Whether the `strict` preset keeps an attribute: the IOD requires it, if only on a condition, or the
 * pixels do. `path` is the enclosing sequences, outermost first.
 */
export function isNeeded(sopClass: string, path: readonly number[], tag: number): boolean {
  const group = groupOf(tag);
  if (FOR_THE_PIXELS.has(tag) || FOR_THE_IOD.has(tag) || group === PIXEL_GROUP) return true;
  if (group === PRESENTATION_GROUP && !EXPLANATIONS.has(tag)) return true;
  const sequence = path.at(-1);
  if (sequence === undefined) return requiredInClass(sopClass).has(tag);
  // The tables do not spell out that a content item may hold further ones.
  return (tag === Tag.ContentSequence && sequence === tag) || requiredInSequence(sequence).has(tag);
}
