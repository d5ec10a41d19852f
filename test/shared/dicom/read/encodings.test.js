import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import {
  bigEndian,
  bodyOf,
  codeValue,
  ENCODINGS,
  explicit,
  hex,
  implicit,
  join,
  part10,
  patientName,
  sopClass,
  UID,
  UNDEFINED,
} from '../../../support/bytes.js';

const SEQUENCE = Tag.ProcedureCodeSequence;
const NEWER_TAG = 0x0008fff0;
const contentOf = (source) => source.read(0, source.size);
const codesIn = (dataset, tag) => dataset.items(tag).map((item) => item.string(Tag.CodeValue));

const sample = (e) =>
  join(
    sopClass(e),
    e.open(
      SEQUENCE,
      'SQ',
      e.openItem(codeValue(e, 'A')),
      e.item(),
      e.item(codeValue(e, 'B'), e.element(Tag.EquivalentCodeSequence, 'SQ', e.openItem(codeValue(e, 'C')))),
    ),
    patientName(e),
    e.element(Tag.SliceThickness, 'DS', ' 01.50'),
    e.element(Tag.ReferencePixelX0, 'SL', e.words(4, 2 ** 32 - 70_000)),
    e.element(Tag.DiffusionBValue, 'FD', e === bigEndian ? hex('408f400000000000') : hex('0000000000408f40')),
    e.element(Tag.FrameIncrementPointer, 'AT', e.words(2, 0x0018, 0x1063)),
    e.element(Tag.Rows, 'US', e.words(2, 513)),
    e.element(Tag.PixelRepresentation, 'US', e.words(2, 1)),
    e.element(Tag.PixelPaddingValue, 'SS', e.words(2, 65_536 - 2000)),
  );

describe.each(ENCODINGS)('%s', (_, e) => {
  it('gives the values, whatever their byte order', async () => {
    const { dataset, transferSyntax } = await readDicom(part10(e.uid, sample(e)));
    expect(transferSyntax).toBe(e.uid);
    expect(dataset.string(Tag.PatientName)).toBe('Marrowgate^Tindra');
    const numeric = [
      'SliceThickness',
      'DiffusionBValue',
      'ReferencePixelX0',
      'FrameIncrementPointer',
      'Rows',
      'PixelPaddingValue',
    ];
    expect(numeric.map((keyword) => dataset.number(Tag[keyword]))).toEqual([
      1.5, 1000, -70_000, 0x00181063, 513, -2000,
    ]);
    expect(codesIn(dataset, SEQUENCE)).toEqual(['A', undefined, 'B']);
    expect(codesIn(dataset.items(SEQUENCE)[2], Tag.EquivalentCodeSequence)).toEqual(['C']);
  });

  it('needs no leniency for a sound file', async () => {
    expect([...(await readDicom(part10(e.uid, sample(e)))).leniencies]).toEqual([]);
  });

  it.each(ENCODINGS)('is written as %s with the same values and kinds of length', async (_name, target) => {
    const { dataset } = await readDicom(part10(e.uid, sample(e)));
    expect(bodyOf(await dicomBytes({ dataset, transferSyntax: target.uid }))).toEqual(sample(target));
  });

  it('keeps the elements after the pixel data, in their place', async () => {
    const body = join(
      sopClass(e),
      e.element(Tag.PixelData, 'OW', 'abcd'),
      e.element(0x7fe10010, 'LO', 'MAKER '),
      e.open(Tag.DigitalSignaturesSequence, 'SQ', e.item(patientName(e))),
    );
    const file = await readDicom(part10(e.uid, body));
    expect(String(await contentOf(file.pixels.bytes))).toBe('abcd');
    expect(file.dataset.elements.map(({ tag }) => tag)).toEqual([
      Tag.SOPClassUID,
      0x7fe10010,
      Tag.DigitalSignaturesSequence,
    ]);
    expect(bodyOf(await dicomBytes(file))).toEqual(body);
  });

  it('stops after the tag that was asked for', async () => {
    const { dataset } = await readDicom(part10(e.uid, sample(e)).subarray(0, -1), { upTo: Tag.PatientName });
    expect(dataset.elements.at(-1).tag).toBe(Tag.PatientName);
  });
});

it('reads and writes a deflated data set', async () => {
  const file = await readDicom(part10(UID.deflate, deflateRawSync(sample(explicit)), '\0'));
  expect(file.transferSyntax).toBe(UID.deflate);
  const written = await dicomBytes(file);
  expect(written.length % 2).toBe(0);
  expect(inflateRawSync(bodyOf(written))).toEqual(sample(explicit));
});

describe('a sequence in disguise is opened', () => {
  const read = async (e, element) => (await readDicom(part10(e.uid, sopClass(e), element, patientName(e)))).dataset;
  const item = implicit.item(codeValue(implicit, 'A'));

  it.each([
    ['as UN', explicit, SEQUENCE, explicit.element(SEQUENCE, 'UN', item)],
    ['as UN of undefined length', explicit, SEQUENCE, explicit.open(SEQUENCE, 'UN', item)],
    [
      'as UN in a big endian file',
      bigEndian,
      SEQUENCE,
      join(bigEndian.header(SEQUENCE, 'UN', UNDEFINED), item, implicit.sequenceEnd),
    ],
    [
      'as UN but still explicit inside',
      explicit,
      SEQUENCE,
      explicit.element(SEQUENCE, 'UN', explicit.item(codeValue(explicit, 'A'))),
    ],
    ['as OB', explicit, SEQUENCE, explicit.element(SEQUENCE, 'OB', explicit.item(codeValue(explicit, 'A')))],
    ['as SQ but implicit inside', explicit, SEQUENCE, explicit.element(SEQUENCE, 'SQ', item)],
    ['as UN under an unknown tag', explicit, NEWER_TAG, explicit.element(NEWER_TAG, 'UN', item)],
    ['under an unknown tag in implicit VR', implicit, NEWER_TAG, implicit.element(NEWER_TAG, '', item)],
    ['under a private tag, of undefined length', implicit, 0x00091001, implicit.open(0x00091001, '', item)],
  ])('%s', async (_, e, tag, element) => {
    const dataset = await read(e, element);
    expect(codesIn(dataset, tag)).toEqual(['A']);
    expect(dataset.string(Tag.PatientName)).toBe('Marrowgate^Tindra');
  });

  it.each([
    ['a sequence', explicit.open(Tag.LanguageCodeSequence, 'SQ')],
    ['an empty date', explicit.element(Tag.StudyDate, 'DA')],
  ])('as UN, explicit inside, where an open item starts with %s', async (_, first) => {
    const dataset = await read(
      explicit,
      explicit.open(SEQUENCE, 'UN', explicit.openItem(first, codeValue(explicit, 'A'))),
    );
    expect(codesIn(dataset, SEQUENCE)).toEqual(['A']);
  });

  it('but a length that spells its own VR stays a length', async () => {
    const contour = implicit.element(Tag.ContourData, '', '1.5\\'.repeat(0x5344 / 4));
    const dataset = await read(implicit, implicit.open(SEQUENCE, '', implicit.openItem(contour)));
    expect(dataset.items(SEQUENCE)[0].get(Tag.ContourData).length).toBe(0x5344);
  });
});

it('gives a known attribute that is sent as UN its own VR, little endian', async () => {
  const { dataset } = await readDicom(
    part10(UID.bigEndian, sopClass(bigEndian), bigEndian.element(Tag.Rows, 'UN', hex('0102'))),
  );
  expect([dataset.get(Tag.Rows).vr, dataset.number(Tag.Rows)]).toEqual(['US', 0x0201]);
});

describe('encapsulated pixel data', () => {
  const { item, open, words, sequenceEnd } = explicit;
  const tricky = join('ab', sequenceEnd, item('cd'));
  const pixels = open(Tag.PixelData, 'OB', item(words(4, 0, 28)), item(tricky), item('ef'));

  it('is walked by length, past the bytes of a delimiter', async () => {
    const body = join(sopClass(explicit), pixels, explicit.element(0x7fe10010, 'LO', 'MAKER '));
    const file = await readDicom(part10(UID.jpeg, body));
    expect(file.transferSyntax).toBe(UID.jpeg);
    expect(file.pixels.offsetTable).toEqual([0, 28]);
    expect(await Promise.all(file.pixels.fragments.map(contentOf))).toEqual([tricky, join('ef')]);
    expect(bodyOf(await dicomBytes(file))).toEqual(body);
  });

  it('is walked by length inside an icon too', async () => {
    const body = join(sopClass(explicit), open(Tag.IconImageSequence, 'SQ', explicit.openItem(pixels)), pixels);
    expect(bodyOf(await dicomBytes(await readDicom(part10(UID.jpeg, body))))).toEqual(body);
  });

  it('keeps its syntax when only the head is read', async () => {
    const file = await readDicom(part10(UID.jpeg, sopClass(explicit), pixels), { upTo: Tag.SeriesInstanceUID });
    expect(file.transferSyntax).toBe(UID.jpeg);
  });

  it.each([UID.explicit, '1.2.3.4'])('is refused under the syntax %s', async (uid) => {
    await expect(readDicom(part10(uid, sopClass(explicit), pixels))).rejects.toMatchObject({
      fault: 'unsupported-encoding',
    });
  });

  it.each([
    ['items', join(item(), item(hex('ffd8 ffe0')))],
    ['a bare JPEG stream', hex('ffd8 fffe 0002')],
    ['a bare JPEG 2000 stream', hex('ff4f ff51 0002')],
  ])('is never taken for samples where it has a length and holds %s', async (_, value) => {
    const file = part10(UID.jpeg, sopClass(explicit), explicit.element(Tag.PixelData, 'OB', value));
    await expect(readDicom(file)).rejects.toMatchObject({ fault: 'malformed' });
  });

  it('is not assumed where plain samples stand under a compressed syntax', async () => {
    const file = await readDicom(part10(UID.jpeg, sopClass(explicit), explicit.element(Tag.PixelData, 'OB', 'abcd')));
    expect([file.transferSyntax, file.pixels.kind]).toEqual([UID.explicit, 'native']);
  });
});
