import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import dcmjs from 'dcmjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Airlock, dicomBytes, KeyError, parseConfig, readDicom, Syntax, Tag } from '../../../index.ts';
import { datasetToJson } from '../../../shared/dicom/json/to-json.ts';
import { ctFile, ctHeader, KEY_TEXT, nativePixels, PATIENT, SECONDARY_CAPTURE } from '../../support/objects.js';

const { DicomMessage, DicomMetaDictionary, datasetToDict } = dcmjs.data;
const airlock = (config, options) => new Airlock({ key: KEY_TEXT, config, ...options });
const jsonOf = async (attributes, extra) => ({ ...(await datasetToJson(ctHeader(attributes))), ...extra });
const dictOf = (bytes) => DicomMessage.readFile(new Uint8Array(bytes).buffer);
const naturalize = ({ dict, meta }) =>
  Object.assign(DicomMetaDictionary.naturalizeDataset(dict), { _meta: DicomMetaDictionary.namifyDataset(meta) });
const KEEP_PEOPLE = { rules: [{ tag: 'OperatorsName', action: 'keep' }] };
const NAME = { Alphabetic: 'Yamada^Tarou', Ideographic: '山田^太郎', Phonetic: 'やまだ^たろう' };

describe('making an Airlock', () => {
  it('refuses a short key, a wrong setting and a missing function', () => {
    expect(() => new Airlock({ key: 'short' })).toThrow(KeyError);
    expect(() => airlock({ preset: 'reserch' })).toThrow(/research/);
    expect(() => airlock({ rules: [{ tag: 'Modality', action: 'call', function: 'f' }] })).toThrow(/function "f"/);
  });

  it('takes a parsed configuration, functions and a subject list', async () => {
    const config = parseConfig({ rules: [{ tag: 'Modality', action: 'call', function: 'twice' }] });
    const options = {
      functions: { twice: ([value]) => value + value },
      subjects: async () => ({ subjectId: 'S-007' }),
    };
    const { dataset } = await readDicom((await airlock(config, options).cleanBytes(await ctFile())).output);
    expect([dataset.text(Tag.Modality), dataset.text(Tag.PatientID)]).toEqual(['CTCT', 'S-007']);
  });
});

describe('bytes', () => {
  it.each([Syntax.explicit, Syntax.bigEndian])('are cleaned and left as they were in %s', async (transferSyntax) => {
    const source = await ctFile({}, { transferSyntax });
    const copy = Buffer.from(source);
    const { output, mappings, pseudonyms } = await airlock().cleanBytes(source);
    expect(output.includes('Marrowgate')).toBe(false);
    expect(mappings[0]).toMatchObject({ source: PATIENT.PatientID, pseudonym: pseudonyms.patient });
    expect(source.equals(copy)).toBe(true);
  });

  it('give a refusal with its reason', async () => {
    expect(await airlock().cleanBytes((await ctFile()).subarray(0, -9))).toMatchObject({ reason: 'truncated' });
    expect(await airlock().cleanBytes(new ArrayBuffer(200))).toMatchObject({ status: 'skipped' });
    await expect(airlock().cleanBytes('a path')).rejects.toThrow(TypeError);
  });
});

describe('streams', () => {
  it('come back as the same kind, with the same bytes as a buffer gives', async () => {
    const source = await ctFile();
    const { output: expected } = await airlock().cleanBytes(source);
    const node = await airlock().cleanStream(Readable.from([source.subarray(0, 99), source.subarray(99)]));
    const web = await airlock().cleanStream(new Blob([source]).stream());
    expect(node.output).toBeInstanceOf(Readable);
    expect(web.output).toBeInstanceOf(ReadableStream);
    expect([await buffer(node.output), await buffer(web.output)]).toEqual([expected, expected]);
  });

  it('spool a large object to a file that has no name', async () => {
    const temporaryFolder = mkdtempSync(join(tmpdir(), 'airlock-spool-'));
    onTestFinished(() => rmSync(temporaryFolder, { recursive: true }));
    const source = await ctFile({ Rows: 2400, Columns: 2400 });
    const pieces = () => Readable.from([0, 1, 2].map((index) => source.subarray(index * 5e6, (index + 1) * 5e6)));
    const large = airlock({ transferSyntax: 'keep' }, { temporaryFolder });
    const { output } = await large.cleanStream(pieces());
    expect(readdirSync(temporaryFolder)).toEqual([]);
    expect((await buffer(output)).equals((await large.cleanBytes(source)).output)).toBe(true);
    const nowhere = airlock({}, { temporaryFolder: join(temporaryFolder, 'missing') });
    await expect(nowhere.cleanStream(pieces())).rejects.toMatchObject({ code: 'ENOENT' });
  });

  it('reject with their own failure, and where they give text', async () => {
    const failing = new Readable({ read: () => failing.destroy(new Error('cut off')) });
    await expect(airlock().cleanStream(failing)).rejects.toThrow('cut off');
    await expect(airlock().cleanStream(Readable.from(['text']))).rejects.toThrow(/must give bytes/);
  });
});

describe('DICOM JSON', () => {
  it('is cleaned to the same pseudonyms as its file, and is not changed', async () => {
    const json = await jsonOf();
    const copy = structuredClone(json);
    const { output, pseudonyms } = await airlock().cleanJson(json);
    expect(JSON.stringify(output)).not.toMatch(/Marrowgate|MRN44|19610423/);
    expect(pseudonyms).toEqual((await airlock().cleanBytes(await ctFile())).pseudonyms);
    expect(json).toEqual(copy);
  });

  it('keeps decimals as they were given, and names in every script', async () => {
    const extra = {
      '00200032': { vr: 'DS', Value: ['1.50', 0.1 + 0.2, '-7'] },
      '00081070': { vr: 'PN', Value: [NAME] },
      '00080005': { vr: 'CS', Value: [null, 'ISO 2022 IR 87'] },
    };
    const { output } = await airlock(KEEP_PEOPLE).cleanJson(await jsonOf({}, extra));
    expect(output).toMatchObject({ ...extra, '00080005': { Value: ['ISO_IR 192'] } });
  });

  it('lets no bulk data URI through', async () => {
    const uri = { vr: 'OW', BulkDataURI: 'https://pacs.example/studies/1.2.3' };
    const { output, notes } = await airlock().cleanJson(await jsonOf({}, { '7FE00010': uri, '00281201': uri }));
    expect(JSON.stringify(output)).not.toMatch(/pacs|BulkData/);
    expect(notes).toContain('bulk-data-omitted');
  });

  it('keeps inline pixels', async () => {
    const pixels = { vr: 'OW', InlineBinary: Buffer.alloc(512, 7).toString('base64') };
    expect((await airlock().cleanJson(await jsonOf({}, { '7FE00010': pixels }))).output['7FE00010']).toEqual(pixels);
  });

  it('is held for text in pixels and for a document, though both are elsewhere', async () => {
    const capture = await jsonOf({ SOPClassUID: SECONDARY_CAPTURE });
    expect(await airlock().cleanJson(capture)).toMatchObject({ status: 'held', reason: 'burned-in-text' });
    expect((await airlock({ burnedIn: 'allow' }).cleanJson(capture)).notes).toContain('may-show-text');
    const document = await jsonOf({}, { '00420011': { vr: 'OB', BulkDataURI: 'x' } });
    expect(await airlock().cleanJson(document)).toMatchObject({ reason: 'encapsulated-document' });
  });

  it('is not held for the image type of a report', async () => {
    const report = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.88.22', ImageType: ['CSA REPORT'], Rows: undefined };
    expect((await airlock().cleanJson(await jsonOf(report))).status).toBe('released');
  });

  it.each([
    null,
    [[]],
    { Marrowgate: {} },
    { '00100010': 'Marrowgate' },
    { '00100010': { vr: 'Marrowgate' } },
    { '00280010': { vr: 'US', Value: ['Marrowgate'] } },
    { '00280010': { vr: 'US', Value: [4418206] } },
    { '00081140': { vr: 'SQ', Value: ['Marrowgate'] } },
  ])('is held as malformed without quoting it: %j', async (json) => {
    const result = await airlock().cleanJson(json);
    expect(result).toMatchObject({ status: 'held', reason: 'malformed' });
    expect(result.detail).not.toMatch(/Marrowgate|4418206/);
  });

  it('is held where it contains itself', async () => {
    const json = {};
    json['00081140'] = { vr: 'SQ', Value: [json] };
    expect(await airlock().cleanJson(json)).toMatchObject({ reason: 'limit-exceeded' });
  });
});

describe('dcmjs', () => {
  const attributes = { OperatorsName: Object.values(NAME).join('='), PixelSpacing: ['0.50', '1.0E0'] };

  it.each(['keep', 'jpeg-ls'])('gets a DicomDict that writes the cleaned object (%s)', async (transferSyntax) => {
    const { output: encoded } = await airlock({ ...KEEP_PEOPLE, transferSyntax }).cleanBytes(
      await ctFile({ ...attributes, NumberOfFrames: 2 }),
    );
    const source = dictOf(encoded);
    const { output, pseudonyms } = await airlock(KEEP_PEOPLE).cleanDcmjs(source);
    const { dataset, meta } = await readDicom(Buffer.from(output.write()));
    expect(dataset.text(Tag.OperatorsName)).toBe(attributes.OperatorsName);
    expect(dataset.strings(Tag.PixelSpacing)).toEqual(attributes.PixelSpacing);
    expect(meta.text(Tag.MediaStorageSOPInstanceUID)).toBe(pseudonyms.instance);
    const frames = ({ dict }) => dict['7FE00010'].Value.map((frame) => Buffer.from(frame));
    expect(frames(output)).toEqual(frames(source));
    expect(output.meta['00020010'].Value).toEqual([...source.meta['00020010'].Value]);
  });

  it('keeps the samples that it read from a big endian file', async () => {
    const object = { dataset: ctHeader({ BitsStored: 12, HighBit: 11 }), transferSyntax: Syntax.bigEndian };
    const pixels = nativePixels(Buffer.alloc(512, Buffer.of(0x01, 0xf2)));
    const { output } = await airlock().cleanDcmjs(dictOf(await dicomBytes({ ...object, pixels })));
    expect(new Uint16Array(output.dict['7FE00010'].Value[0])).toEqual(new Uint16Array(256).fill(0x01f2));
  });

  it('holds compressed frames until their syntax is given', async () => {
    const { dict } = dictOf((await airlock().cleanBytes(await ctFile())).output);
    expect(await airlock().cleanDcmjs(dict)).toMatchObject({ reason: 'unsupported-encoding' });
    const { output } = await airlock().cleanDcmjs(dict, { transferSyntax: Syntax.jpegLs });
    expect(output['00280010'].Value).toEqual([16]);
  });

  it('gets a naturalized data set back, without members that are not attributes', async () => {
    const references = [{ ReferencedSOPClassUID: SECONDARY_CAPTURE, ReferencedSOPInstanceUID: '1.2.3.4.5.6.7' }];
    const source = naturalize(dictOf(await ctFile({ ...attributes, ReferencedImageSequence: references })));
    source.imageId = 'wadouri:Marrowgate';
    const { output, notes } = await airlock(KEEP_PEOPLE).cleanDcmjs(source);
    expect(JSON.stringify(output)).not.toContain('Marrowgate');
    expect(notes).toContain('unknown-members-omitted');
    expect([output.Rows, output.PixelSpacing]).toEqual([16, [0.5, 1]]);
    expect(output.ReferencedImageSequence.ReferencedSOPInstanceUID).toMatch(/^2\.25\./);
    expect(source.PatientID).toBe(PATIENT.PatientID);
    const { dataset, pixels } = await readDicom(Buffer.from(datasetToDict(output).write()));
    expect([dataset.text(Tag.OperatorsName), pixels.bytes.size]).toEqual([attributes.OperatorsName, 512]);
  });

  it('keeps safe private attributes in their block', async () => {
    const { dict } = dictOf(await ctFile());
    dict['00190011'] = { vr: 'LO', Value: ['SIEMENS MR HEADER'] };
    dict['0019110C'] = { vr: 'IS', Value: [1000] };
    dict['00191108'] = { vr: 'CS', Value: ['OTHER'] };
    const { output } = await airlock({ preset: 'research' }).cleanDcmjs(DicomMetaDictionary.naturalizeDataset(dict));
    const keys = Object.keys(DicomMetaDictionary.denaturalizeDataset(output));
    expect(keys.filter((key) => key.startsWith('0019'))).toEqual(['00190011', '0019110C']);
  });
});
