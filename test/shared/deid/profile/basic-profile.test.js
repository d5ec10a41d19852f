import { describe, expect, test } from 'vitest';
import { Element } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { CT_IMAGE, ctHeader, UID_ROOT } from '../../../support/objects.js';

const ENHANCED_CT = '1.2.840.10008.5.1.4.1.1.2.1';
const code = (CodeValue, CodeMeaning, CodingSchemeDesignator = 'DCM') => ({
  CodeValue,
  CodingSchemeDesignator,
  CodeMeaning,
});

describe('compound actions follow the type', () => {
  test('an optional attribute goes, and the same one gets a dummy where it is required', async () => {
    const attributes = { DeviceSerialNumber: 'SN-88121', AcquisitionDateTime: '20230914081530' };
    expect((await clean(ctHeader(attributes))).has(Tag.DeviceSerialNumber)).toBe(false);
    const enhanced = await clean(ctHeader({ ...attributes, SOPClassUID: ENHANCED_CT }));
    expect(enhanced.text(Tag.DeviceSerialNumber)).toBe('REMOVED');
    expect(enhanced.text(Tag.AcquisitionDateTime)).toBe('19000101000000');
  });

  test('a Type 2 attribute stays, empty', async () => {
    expect((await clean(ctHeader({ ContentDate: '20230914' }))).get(Tag.ContentDate).isEmpty).toBe(true);
  });

  test('a class that the table lacks gets the strictest type', async () => {
    const cleaned = await clean(
      ctHeader({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.999', DeviceSerialNumber: 'SN-88121' }),
    );
    expect(cleaned.text(Tag.DeviceSerialNumber)).toBe('REMOVED');
  });
});

test('what the table removes but the IOD requires stays, saying nothing', async () => {
  const attributes = {
    PresentationCreationDate: '20230914',
    ResponsiblePerson: 'Orlo^B',
    ResponsibleOrganization: 'Zoo',
  };
  const image = await clean(ctHeader(attributes));
  expect(Object.keys(attributes).filter((keyword) => image.has(Tag[keyword]))).toEqual([]);
  const state = await clean(
    ctHeader({
      ...attributes,
      SOPClassUID: '1.2.840.10008.5.1.4.1.1.11.1',
      PatientSpeciesDescription: 'dog',
      ResponsiblePersonRole: 'OWNER',
      ReferencedRequestSequence: [{ RequestedProcedureID: 'RP1' }],
    }),
  );
  expect(Object.keys(attributes).map((keyword) => state.get(Tag[keyword]).latin1)).toEqual([
    '19000101',
    'ANONYMOUS^',
    '',
  ]);
  expect(state.items(Tag.ReferencedRequestSequence)[0].get(Tag.RequestedProcedureID).isEmpty).toBe(true);
});

test('references still resolve', async () => {
  const target = await clean(ctHeader({ InstanceNumber: 7 }));
  const reference = { ReferencedSOPClassUID: CT_IMAGE, ReferencedSOPInstanceUID: `${UID_ROOT}.3.7` };
  const [item] = (await clean(ctHeader({ SourceImageSequence: [reference] }))).items(Tag.SourceImageSequence);
  expect(item.text(Tag.ReferencedSOPInstanceUID)).toBe(target.text(Tag.SOPInstanceUID));
  expect(item.text(Tag.ReferencedSOPClassUID)).toBe(CT_IMAGE);
});

test('private attributes, curves and whole overlay groups go, at any depth', async () => {
  const source = ctHeader({ AnatomicRegionSequence: [code('69536005', 'Head', 'SCT')] });
  source.items(Tag.AnatomicRegionSequence)[0].set(0x00210010, 'MAKER').set(0x00211001, 'bed 12', 'LO');
  source.set(0x60020010, 16).set(0x60020022, 'drawn').set(0x50040005, 1).set(0x7fe10010, 'MAKER');
  const groups = [];
  (await clean(source)).walk(({ tag }) => groups.push(tag >>> 16));
  expect(groups.filter((group) => group % 2 || group >= 0x5000)).toEqual([]);
});

test('an untouched attribute keeps its bytes, and the source is not changed', async () => {
  const source = ctHeader({ SpecificCharacterSet: 'ISO_IR 100', KVP: '+120.00', Manufacturer: 'Société' });
  const cleaned = await clean(source);
  for (const tag of [Tag.KVP, Tag.Manufacturer]) expect(cleaned.get(tag).bytes).toEqual(source.get(tag).bytes);
  expect(source.text(Tag.PatientID)).toBe('MRN4418206');
});

describe('beyond the table', () => {
  test.each([
    ['EvaluatorName', 'Orlo^Benedetta', 'ANONYMOUS^'],
    ['ExpiryDate', '20240101', '19000101'],
    ['StudyUpdateDateTime', '20240101120000', '19000101000000'],
    ['RetrieveURL', 'https://pacs.example/studies/1', 'urn:removed'],
    ['RTImageDescription', 'seen by the night shift', 'REMOVED'],
    ['PatientBirthDateInAlternativeCalendar', '5721-08-07', ''],
    ['ImageDisplayFormat', 'STANDARD\\1,1', 'STANDARD\\1,1'],
    ['CodingSchemeUID', '2.16.840.1.113883.6.96', '2.16.840.1.113883.6.96'],
  ])('%s', async (keyword, value, expected) => {
    expect((await clean(ctHeader({ [keyword]: value }))).text(Tag[keyword])).toBe(expected);
  });

  test('an instance UID maps as it does everywhere', async () => {
    const cleaned = await clean(ctHeader({ TableFrameOfReferenceUID: `${UID_ROOT}.4` }));
    expect(cleaned.text(Tag.TableFrameOfReferenceUID)).toBe(cleaned.text(Tag.FrameOfReferenceUID));
  });

  test('under an unknown tag, numbers and sequences stay while text and bytes go', async () => {
    const source = ctHeader().set(0x0018fff0, 7, 'US').set(0x0018fff1, 'ward 4', 'LO');
    source.set(0x0018fff2, Buffer.from('ward'), 'UN').set(0x0018fff3, [ctHeader({ OperatorsName: 'Orlo' })], 'SQ');
    const cleaned = await clean(source);
    expect([0x0018fff0, 0x0018fff1, 0x0018fff2].map((tag) => cleaned.has(tag))).toEqual([true, false, false]);
    expect(cleaned.items(0x0018fff3)[0].text(Tag.OperatorsName)).toBe('ANONYMOUS^');
  });

  test('a wrong VR hides nothing', async () => {
    const source = ctHeader().set(Tag.ExpiryDate, '20240101', 'LO');
    source.put(new Element(Tag.Manufacturer, 'OB', Buffer.from('ward')));
    const cleaned = await clean(source);
    expect(cleaned.text(Tag.ExpiryDate)).toBe('REMOVED');
    expect(cleaned.has(Tag.Manufacturer)).toBe(false);
  });
});

test('a report keeps its tree, codes and numbers, and loses its text, names and dates', async () => {
  const size = { ValueType: 'NUM', MeasuredValueSequence: [{ NumericValue: '12.50' }] };
  const finding = {
    ValueType: 'TEXT',
    ConceptNameCodeSequence: [code('121071', 'Finding')],
    TextValue: 'Fell at home',
  };
  const ContentSequence = [
    { ...finding, ContentSequence: [size] },
    { ValueType: 'PNAME', PersonName: 'Orlo^Benedetta' },
    { ValueType: 'DATE', Date: '20230914' },
  ];
  const [text, name, date] = (await clean(ctHeader({ ContentSequence }))).items(Tag.ContentSequence);
  expect([text.text(Tag.TextValue), name.text(Tag.PersonName), date.text(Tag.Date)]).toEqual([
    'REMOVED',
    'ANONYMOUS^',
    '19000101',
  ]);
  expect(text.items(Tag.ConceptNameCodeSequence)[0].text(Tag.CodeMeaning)).toBe('Finding');
  expect(text.items(Tag.ContentSequence)[0].items(Tag.MeasuredValueSequence)[0].text(Tag.NumericValue)).toBe('12.50');
});

test('codes that stand for a person are replaced', async () => {
  const cleaned = await clean(
    ctHeader({ PersonIdentificationCodeSequence: [code('E7731', 'Benedetta Orlo', '99HOSP')] }),
  );
  const [item] = cleaned.items(Tag.PersonIdentificationCodeSequence);
  expect(item.elements.map(({ tag }) => item.text(tag))).toEqual(['REMOVED', 'REMOVED', 'REMOVED']);
});

test("codes that name the Patient ID's issuer are replaced", async () => {
  const qualifiers = { AssigningAgencyOrDepartmentCodeSequence: [code('2', 'Larkhollow Hospital', '99X')] };
  const [item] = (await clean(ctHeader({ IssuerOfPatientIDQualifiersSequence: [qualifiers] }))).items(
    Tag.IssuerOfPatientIDQualifiersSequence,
  );
  expect(item.items(Tag.AssigningAgencyOrDepartmentCodeSequence)[0].text(Tag.CodeMeaning)).toBe('REMOVED');
});

test('replaced identifiers stay apart', async () => {
  const of = async (ContainerIdentifier) =>
    (await clean(ctHeader({ ContainerIdentifier }))).text(Tag.ContainerIdentifier);
  expect(await of('S23-101 A')).toMatch(/^[0-9A-F]{16}$/);
  expect(await of('S23-101 A')).not.toBe(await of('S23-101 B'));
});

test("the method drops the source's names, and its claims to have retained something", async () => {
  const claims = {
    DeidentificationMethod: 'by B. Orlo',
    DeidentificationMethodCodeSequence: [code('113110', 'Retain UIDs Option')],
  };
  const cleaned = await clean(ctHeader(claims));
  expect(cleaned.text(Tag.PatientIdentityRemoved)).toBe('YES');
  expect(cleaned.text(Tag.DeidentificationMethod)).toBe('dicom-airlock: PS3.15 2026d Basic Profile');
  expect(cleaned.items(Tag.DeidentificationMethodCodeSequence).map((item) => item.text(Tag.CodeValue))).toEqual([
    '113100',
  ]);
});
