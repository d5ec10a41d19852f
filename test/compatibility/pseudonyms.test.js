// The expected values were computed apart from this code, with Python's hmac. They never change: see docs/formats.md.
import { expect, it } from 'vitest';
import { Pseudonymizer } from '../../shared/deid/pseudonyms/pseudonymizer.ts';
import { SecretKey } from '../../shared/deid/pseudonyms/secret-key.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { idMark } from '../../shared/subjects/withdrawal/tombstones.ts';
import { engineFor, KEY, prepare } from '../support/engine.js';
import { ctFile, KEY_TEXT } from '../support/objects.js';

const NO_UIDS = { StudyInstanceUID: undefined, SeriesInstanceUID: undefined };
const QUALIFIED = { IssuerOfPatientIDQualifiersSequence: [{ UniversalEntityID: 'Ward 7' }] };
const HASHING = { rules: [{ tag: 'AccessionNumber', action: 'hash' }] };

it.each([
  ['a patient', 'PatientID', 'ANON3D466E8DD0012C64C07A'],
  ['a patient in another project', 'PatientID', 'ANON11319B724376A052260F', {}, { project: 'lung' }],
  ['a patient with an issuer', 'PatientID', 'ANONE76750A225B3988A7B2A', { IssuerOfPatientID: 'Ward 7' }],
  ['a patient with a universal issuer', 'PatientID', 'ANONE76750A225B3988A7B2A', QUALIFIED],
  [
    'an ID beyond ASCII',
    'PatientID',
    'ANON6F6F0E91FBD42F50C039',
    { SpecificCharacterSet: 'ISO_IR 100', PatientID: 'Øre-"7"' },
  ],
  ['a patient without an ID', 'PatientID', 'ANON4BFAA66E2D8F44AE3BEB', { PatientID: 'UNKNOWN' }],
  ['a patient without an ID or a name', 'PatientID', 'ANON507E60C7D2EAF3898F72', { PatientID: '', PatientName: '' }],
  ['a study', 'StudyInstanceUID', '2.25.190304735271909054842814748601558753939'],
  ['a series', 'SeriesInstanceUID', '2.25.9787984109734552431028648980123143377'],
  ['an instance', 'SOPInstanceUID', '2.25.252906723129497250630709179531958837595'],
  ['any other UID', 'FrameOfReferenceUID', '2.25.113213242507514754497050543757763693425'],
  ['a missing study UID', 'StudyInstanceUID', '2.25.146601044869789703315484486676000975953', NO_UIDS],
  ['a missing series UID', 'SeriesInstanceUID', '2.25.282438884151653675640468553761218134934', NO_UIDS],
  [
    'a lossy instance',
    'SOPInstanceUID',
    '2.25.117498242332826523843539109591912343957',
    {},
    { transferSyntax: 'jpeg-ls-near' },
  ],
  ['a date, moved by -3432 days,', 'StudyDate', '20140422', {}, { options: ['retain-modified-dates'] }],
  ['a hashed value', 'AccessionNumber', '62F25E2432259EE4', {}, HASHING],
  [
    'an unkeyed UID',
    'StudyInstanceUID',
    '1.3.6.1.4.1.45037.274757257082432333212560022807144450519555272',
    {},
    { unkeyedUidProject: 'archive' },
  ],
])('releases %s as it always has', async (_, keyword, expected, attributes, settings) => {
  const { dataset } = await prepare(await ctFile(attributes), settings);
  expect(dataset.text(Tag[keyword])).toBe(expected);
});

it('gives what steps derive the same UIDs', () => {
  const { writer } = engineFor({});
  const steps = [{ name: 'node', step: 'add', version: '1.0.0', parameters: { amount: 2 } }];
  expect(writer.seriesUid('2.25.1')).toBe('2.25.4044864243595952368657624981827976572');
  expect(writer.instanceUid('2.25.1', steps, 'digest')).toBe('2.25.136056445415414992477859124216547170371');
});

it('marks a withdrawn ID in the same way', () => {
  expect(idMark(new Pseudonymizer(KEY, 'default'), 'MRN4418206')).toBe('d2f9871647a00a8d67cda072b729b46e');
});

it('knows a key by the same fingerprint, whatever white space surrounds it', () => {
  expect(new SecretKey(` ${KEY_TEXT}\r\n`).fingerprint).toBe('554d9ee7948dac9356acd6e7a956ed34');
});
