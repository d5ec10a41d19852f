import { expect, it } from 'vitest';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { datasetFromJson } from '../../../../shared/dicom/json/from-json.ts';
import { datasetToJson } from '../../../../shared/dicom/json/to-json.ts';

it.each([
  { vr: 'AT', Value: ['00181063'] },
  { vr: 'CS', Value: ['A', null, 'C'] },
  { vr: 'DS', Value: [1.5, '1.50', null, '9999999999999999'] },
  { vr: 'FD', Value: [0.1, 'NaN', '-Infinity'] },
  { vr: 'LO' },
  { vr: 'LT', Value: ['a\\b'] },
  { vr: 'OB', InlineBinary: 'AAECAw==' },
  { vr: 'PN', Value: [{ Ideographic: '王^小東' }, null, { Alphabetic: 'Müller^Jörg' }] },
  { vr: 'SQ', Value: [{}, { '00080100': { vr: 'SH', Value: ['한국어'] } }] },
  { vr: 'SS', Value: [-3] },
  { vr: 'UV', Value: [7, '18446744073709551615'] },
])('brings a value of VR $vr back as it was', async (attribute) => {
  const json = await datasetToJson(datasetFromJson({ '00091001': attribute }));
  expect(json['00091001']).toEqual(attribute);
});

it('writes text of any character set as Unicode, and says so', async () => {
  expect(await datasetToJson(Dataset.from({ SpecificCharacterSet: 'ISO_IR 144', PatientName: 'Люксембург' }))).toEqual({
    '00080005': { vr: 'CS', Value: ['ISO_IR 192'] },
    '00100010': { vr: 'PN', Value: [{ Alphabetic: 'Люксембург' }] },
  });
});
