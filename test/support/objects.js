import { BufferSource } from '../../shared/dicom/byte-source.ts';
import { Dataset } from '../../shared/dicom/dataset.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';

export const KEY_TEXT = 'a key for tests, which guards nothing at all';
export const CT_IMAGE = '1.2.840.10008.5.1.4.1.1.2';
export const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';
export const UID_ROOT = '1.2.826.0.1.3680043.10.999';
/** An invented patient, whose name and numbers occur nowhere by chance. */
export const PATIENT = { PatientName: 'Marrowgate^Tindra', PatientID: 'MRN4418206', AccessionNumber: 'ACC9073315' };

/** The header of a 16 x 16 CT slice. An attribute given as undefined is left out. */
export function ctHeader(attributes = {}) {
  const number = attributes.InstanceNumber ?? 1;
  return Dataset.from({
    SpecificCharacterSet: undefined,
    SOPClassUID: CT_IMAGE,
    StudyInstanceUID: `${UID_ROOT}.1`,
    SeriesInstanceUID: `${UID_ROOT}.2`,
    SOPInstanceUID: `${UID_ROOT}.3.${number}`,
    FrameOfReferenceUID: `${UID_ROOT}.4`,
    ...PATIENT,
    PatientBirthDate: '19610423',
    StudyDate: '20230914',
    StudyTime: '081530',
    Modality: 'CT',
    ImageType: ['ORIGINAL', 'PRIMARY', 'AXIAL'],
    SeriesNumber: 2,
    InstanceNumber: number,
    ImagePositionPatient: [0, 0, number * 2],
    ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
    PixelSpacing: [1, 1],
    Rows: 16,
    Columns: 16,
    SamplesPerPixel: 1,
    PhotometricInterpretation: 'MONOCHROME2',
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: 0,
    ...attributes,
  });
}

export const nativePixels = (bytes, vr = 'OW') => ({
  kind: 'native',
  tag: Tag.PixelData,
  vr,
  bytes: new BufferSource(bytes),
});

/** A 16-bit image object. Its pixels are a ramp of the size that the header states, unless given. */
export function ctObject(attributes = {}, { transferSyntax = Syntax.explicit, pixels } = {}) {
  const dataset = ctHeader(attributes);
  const count = dataset.number(Tag.Rows) * dataset.number(Tag.Columns) * (dataset.number(Tag.NumberOfFrames) ?? 1);
  const ramp = () => nativePixels(new Uint8Array(new Uint16Array(count).map((_, index) => index % 4096).buffer));
  return { dataset, transferSyntax, pixels: pixels ?? ramp() };
}

export const ctFile = (attributes, options) => dicomBytes(ctObject(attributes, options));

/** A slice of another patient's study. */
export const strangerFile = (attributes) =>
  ctFile({
    PatientName: 'Oakhollow^Brisa',
    PatientID: 'MRN7730155',
    StudyInstanceUID: `${UID_ROOT}.71`,
    SeriesInstanceUID: `${UID_ROOT}.72`,
    SOPInstanceUID: `${UID_ROOT}.73.${attributes?.InstanceNumber ?? 1}`,
    ...attributes,
  });

export const ENHANCED_MR = '1.2.840.10008.5.1.4.1.1.4.1';
/** What makes a slice an enhanced MR image of three frames, in a series of its own. */
export const VOLUME = {
  SOPClassUID: ENHANCED_MR,
  Modality: 'MR',
  NumberOfFrames: 3,
  SeriesInstanceUID: `${UID_ROOT}.81`,
  InstanceNumber: 81,
};
