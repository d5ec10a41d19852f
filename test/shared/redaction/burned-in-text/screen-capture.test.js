import { expect, test } from 'vitest';
import { describeTag, Tag } from '../../../../shared/dicom/dictionary.ts';
import { burnedInRisk } from '../../../../shared/redaction/burned-in-text/header-signs.ts';
import { prepare } from '../../../support/engine.js';
import { ctFile, ctHeader, SECONDARY_CAPTURE } from '../../../support/objects.js';

const STORAGE = '1.2.840.10008.5.1.4.1.1';
const derived = (attributes) => ({ ImageType: ['DERIVED', 'SECONDARY'], ...attributes });
const series = (SeriesDescription) => ['SeriesDescription', derived({ SeriesDescription })];

test.each([
  ['DateOfSecondaryCapture', { DateOfSecondaryCapture: '20230914' }],
  ['SecondaryCaptureDeviceManufacturer', { SecondaryCaptureDeviceManufacturer: 'Example' }],
  ['SecondaryCaptureDeviceManufacturerModelName', { SecondaryCaptureDeviceManufacturerModelName: 'Grabber' }],
  ['SecondaryCaptureDeviceSoftwareVersions', { SecondaryCaptureDeviceSoftwareVersions: '2' }],
  ...['Screen Save', 'SCREENSAVE', '3D_screen_shots', 'AW electronic film', "Capture d'écran", 'SAVE 2'].map(series),
  ...['Dose Report', 'DoseInfo', 'Dose Record', 'Patient Protocol', 'Patientenprotokoll', 'SUMMARY'].map(series),
  ...['Exam Summary', 'AVA Report', 'MEDRAD Injection', 'Rapport de dose', 'Scanned documents'].map(series),
  ['SeriesDescription', { SeriesDescription: 'Dose Report' }],
  ['DerivationDescription', derived({ DerivationDescription: 'Screen capture of viewport' })],
  ...['SAVE', 'SCREEN SAVE', 'VOLREN', 'DOSE', 'DOSE_INFO', 'DEMOGRAPHICDATA'].map((type) => [
    'ImageType',
    { ImageType: ['DERIVED', 'SECONDARY', type] },
  ]),
  ['ImageType', { ImageType: '' }],
  series('Radiation Dose'),
  ['WindowWidth', derived({ Manufacturer: 'TOSHIBA', WindowWidth: 1 })],
  ['Rows', derived({ Manufacturer: 'SIEMENS', Rows: 860, Columns: 1132 })],
  ['Rows', derived({ Manufacturer: 'Vital Images, Inc', Rows: 1041 })],
  ['CommentsOnRadiationDose', derived({ Manufacturer: 'GE MEDICAL SYSTEMS', CommentsOnRadiationDose: 'TotalDLP=412' })],
  ['Modality', derived({ Modality: 'OT' })],
  ['SOPClassUID', { SOPClassUID: SECONDARY_CAPTURE }],
  ['ConversionType', { ConversionType: 'WSD' }],
])('%s gives away %j', (keyword, attributes) => {
  expect(burnedInRisk(ctHeader(attributes), false)).toContain(describeTag(Tag[keyword]));
});

test.each([
  { ImageType: ['DERIVED', 'SECONDARY', 'MPR'], SeriesDescription: 'COR MPR for report' },
  { ImageType: ['DERIVED', 'PRIMARY', 'DIFFUSION', 'ADC'], SeriesDescription: 'ep2d_diff_ADC' },
  { ImageType: ['ORIGINAL', 'PRIMARY', 'LOCALIZER'], SeriesDescription: 'Scout', ExposureDoseSequence: [{ KVP: 80 }] },
  ...['Low dose lung screening', 'dti_tra_SaveBySlc', 'Liver protocol', 'Saved state MIP', 'iDose (4)'].map(
    (SeriesDescription) => derived({ SeriesDescription }),
  ),
  { SeriesDescription: 'Chest dose save 1mm' },
  { SecondaryCaptureDeviceManufacturer: '', DateOfSecondaryCapture: '', ConversionType: '' },
  { Manufacturer: 'GE MEDICAL SYSTEMS', CommentsOnRadiationDose: 'TotalDLP=412' },
  derived({ Manufacturer: 'SIEMENS', Rows: 860, Columns: 512 }),
  { SOPClassUID: `${STORAGE}.481.2`, Modality: 'RTDOSE', ImageType: undefined, SeriesDescription: 'Dose summary' },
  { SOPClassUID: `${STORAGE}.481.1`, Modality: 'RTIMAGE', ImageType: ['DERIVED', 'SECONDARY', 'DOSE'] },
])('an ordinary image is not suspected: %j', (attributes) => {
  expect(burnedInRisk(ctHeader(attributes), false)).toBeUndefined();
});

test('the held image is told by its attribute, never by the value', async () => {
  expect(await prepare(await ctFile({ SeriesDescription: 'Screen Save Marrowgate' }))).toMatchObject({
    status: 'held',
    reason: 'burned-in-text',
    detail: 'The image is a screen save, going by SeriesDescription (0008,103E)',
  });
});
