import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { BufferSource, concatenate } from '../../../shared/dicom/byte-source.ts';
import { Dataset } from '../../../shared/dicom/dataset.ts';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../shared/dicom/write/write-dicom.ts';
import { describeErrorType } from '../../../shared/errors/describe-fault.ts';
import { engineFor, inMemory, prepare } from '../../support/engine.js';
import { ctFile, ctHeader, SECONDARY_CAPTURE } from '../../support/objects.js';

const STORAGE = '1.2.840.10008.5.1.4.1.1';
const headerOnly = (dataset) => dicomBytes({ dataset, transferSyntax: Syntax.explicit });

test('releases lossless JPEG-LS under a new preamble, with its checksum and mappings', async () => {
  const source = await ctFile();
  source.write('for Marrowgate');
  const { bytes, record, mappings, transferSyntax, meta } = await prepare(source);
  expect(transferSyntax).toBe(Syntax.jpegLs);
  expect(bytes.toString('latin1')).not.toMatch(/marrowgate|4418206|3680043/i);
  expect(meta.text(Tag.MediaStorageSOPInstanceUID)).toBe(record.instance);
  expect(record.sha256).toBe(createHash('sha256').update(bytes).digest('hex'));
  expect(mappings[0]).toEqual({ kind: 'patient', source: 'MRN4418206', qualifier: '', pseudonym: record.patient });
});

test.each([
  [{ BurnedInAnnotation: 'YES' }, 'says YES'],
  [{ SOPClassUID: `${STORAGE}.6.1` }, 'ultrasound'],
  [{ SOPClassUID: `${STORAGE}.7.4` }, 'secondary capture'],
  [{ SOPClassUID: SECONDARY_CAPTURE, BurnedInAnnotation: 'NO' }, 'secondary capture'],
  [{ SOPClassUID: `${STORAGE}.77.1.4` }, 'photograph'],
  [{ ImageType: ['DERIVED', 'SECONDARY', 'SCREEN SAVE'] }, 'screen save'],
  [{ SOPClassUID: `${STORAGE}.77.1.6`, ImageType: ['ORIGINAL', 'PRIMARY', 'LABEL', 'NONE'] }, 'slide label'],
  [{ SOPClassUID: '1.3.46.670589.2.5.1.1' }, 'private'],
])('holds %j until it is allowed', async (attributes, why) => {
  const file = await ctFile(attributes);
  expect(await prepare(file)).toMatchObject({ reason: 'burned-in-text', detail: expect.stringContaining(why) });
  const { dataset, record } = await prepare(file, { burnedIn: 'allow' });
  expect(record.notes).toContain('may-show-text');
  expect(dataset.text(Tag.PatientIdentityRemoved)).toBe(attributes.BurnedInAnnotation === 'YES' ? 'NO' : 'YES');
});

test('trusts a flag of NO where told to, and only that', async () => {
  const statusOf = async (BurnedInAnnotation) =>
    (await prepare(await ctFile({ SOPClassUID: SECONDARY_CAPTURE, BurnedInAnnotation }), { trustBurnedInNo: true }))
      .status;
  expect([await statusOf('NO'), await statusOf(undefined), await statusOf('YES')]).toEqual([
    'prepared',
    'held',
    'held',
  ]);
});

test.each([
  ['held', 'encapsulated-document', () => headerOnly(ctHeader({ EncapsulatedDocument: Buffer.from('%PDF') }))],
  ['held', 'truncated', async () => (await ctFile()).subarray(0, -10)],
  ['held', 'missing-uid', () => ctFile({ SOPInstanceUID: undefined })],
  ['held', 'identity-in-data', () => ctFile({ ICCProfile: Buffer.from('Marrowgate') })],
  ['skipped', 'dicomdir', () => headerOnly(Dataset.from({ DirectoryRecordSequence: [{ PatientID: 'MRN4418206' }] }))],
  ['skipped', 'not-an-instance', () => headerOnly(Dataset.from({ Modality: 'CT' }))],
  ['skipped', 'not-dicom', () => Buffer.from('Notes on Marrowgate')],
  ['skipped', 'not-dicom', () => Buffer.alloc(0)],
])('%s as %s, without a source value', async (status, reason, build) => {
  const refusal = await prepare(await build(), { burnedIn: 'allow' });
  expect(refusal).toMatchObject({ status, reason });
  expect(JSON.stringify(refusal)).not.toMatch(/marrowgate|4418206/i);
});

test('an image without its pixel data is released with a note', async () => {
  expect((await prepare(await headerOnly(ctHeader()))).record.notes).toEqual(['no-pixel-data']);
});

test('only an image that is cut before it describes its pixels gets that note', async () => {
  const notesOf = async (SOPClassUID) => {
    const header = ctHeader({ SOPClassUID });
    for (const { tag } of [...header.elements]) if (tag >= Tag.SamplesPerPixel) header.delete(tag);
    return (await prepare(await headerOnly(header))).record.notes;
  };
  expect(await notesOf('1.2.840.10008.5.1.4.1.1.2')).toEqual(['no-pixel-data']);
  expect(await notesOf('1.2.840.10008.5.1.4.1.1.481.3')).toEqual([]);
  expect(await notesOf('1.2.3.4')).toEqual([]);
});

test('locates an object from its head as it later releases it', async () => {
  const file = await ctFile();
  const { pseudonyms } = await engineFor().locate(new BufferSource(file.subarray(0, -100)));
  expect((await prepare(file)).record).toMatchObject(pseudonyms);
});

test('a fault of the source or the store is thrown, never turned into a hold', async () => {
  const file = await ctFile({ Rows: 256, Columns: 256 });
  const outage = new Error('outage');
  const read = async (offset, length) =>
    offset > 400 ? Promise.reject(outage) : file.subarray(offset, offset + length);
  await expect(engineFor().prepare({ size: file.length, read }, inMemory)).rejects.toBe(outage);
  const full = { stage: (_path, chunks) => concatenate(chunks).then(() => Promise.reject(outage)) };
  await expect(engineFor().prepare(new BufferSource(file), full)).rejects.toBe(outage);
});

test("an unforeseen error's message is left out", () => {
  const error = new RangeError('bad value\n    at Marrowgate (x)');
  expect(describeErrorType(error)).toMatch(/^RangeError/);
  expect(describeErrorType(error)).not.toContain('Marrowgate');
});
