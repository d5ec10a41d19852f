import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { Pseudonymizer } from '../../../../shared/deid/pseudonyms/pseudonymizer.ts';
import { SecretKey } from '../../../../shared/deid/pseudonyms/secret-key.ts';
import { deidentifierFor, KEY } from '../../../support/engine.js';
import { ctHeader, KEY_TEXT, UID_ROOT } from '../../../support/objects.js';

const pseudonymsOf = (attributes, settings) => deidentifierFor(settings).identify(ctHeader(attributes)).pseudonyms;
const patientOf = (attributes) => pseudonymsOf(attributes).patient;
const OTHER_STUDY = { StudyInstanceUID: `${UID_ROOT}.77` };

test('a key gives the same pseudonyms in every release', () => {
  expect(pseudonymsOf()).toMatchInlineSnapshot(`
    {
      "instance": "2.25.252906723129497250630709179531958837595",
      "patient": "ANON3D466E8DD0012C64C07A",
      "series": "2.25.9787984109734552431028648980123143377",
      "study": "2.25.190304735271909054842814748601558753939",
    }
  `);
});

test('the derivation is the documented one', () => {
  const mac = createHmac('sha256', KEY_TEXT).update('["airlock/1","default","patient","MRN4418206",""]').digest('hex');
  expect(patientOf()).toBe(`ANON${mac.slice(0, 20).toUpperCase()}`);
});

test('a new UID is 2.25 and a valid UUID', () => {
  const uid = pseudonymsOf().instance;
  expect(uid).toMatch(/^2\.25\.[1-9]\d*$/);
  expect(BigInt(uid.slice(5)).toString(16).padStart(32, '0')).toMatch(/^.{12}8.{3}[89ab].{15}$/);
});

test('two projects share no pseudonym', () => {
  const all = [...Object.values(pseudonymsOf()), ...Object.values(pseudonymsOf({}, { project: 'other' }))];
  expect(new Set(all).size).toBe(8);
});

test("the standard's UIDs stay, but not ones minted under its root", () => {
  const pseudonymizer = new Pseudonymizer(KEY, 'default');
  expect(pseudonymizer.uid('1.2.840.10008.1.4.1.1')).toBe('1.2.840.10008.1.4.1.1');
  expect(pseudonymizer.uid('1.2.840.10008.5.20230914.1')).toMatch(/^2\.25\./);
  expect(pseudonymizer.uid('1.2.840.10008.1/../x')).toMatch(/^2\.25\./);
});

test('a patient is issuer plus ID, whatever the name', () => {
  expect(patientOf({ PatientName: 'Married^Name', ...OTHER_STUDY })).toBe(patientOf());
  expect(patientOf({ IssuerOfPatientID: 'CLINIC' })).not.toBe(patientOf());
});

test.each(['', '000000', 'UNKNOWN'])('patients with the ID "%s" never merge', (PatientID) => {
  expect(patientOf({ PatientID, ...OTHER_STUDY })).toBe(patientOf({ PatientID }));
  expect(patientOf({ PatientID, PatientBirthDate: '19990101' })).not.toBe(patientOf({ PatientID }));
  const namesake = { PatientID, PatientBirthDate: '' };
  expect(patientOf({ ...namesake, ...OTHER_STUDY })).not.toBe(patientOf(namesake));
});

test('objects without study and series UIDs do not join each other', () => {
  const bare = { StudyInstanceUID: undefined, SeriesInstanceUID: undefined };
  expect(pseudonymsOf(bare).study).not.toBe(pseudonymsOf({ ...bare, InstanceNumber: 2 }).study);
});

test('a short key is refused', () => {
  expect(() => new SecretKey('hunter2')).toThrow('at least 32 characters');
});
