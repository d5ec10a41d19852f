import { describe, expect, it } from 'vitest';
import { characterSetFor } from '../../../../shared/dicom/character-sets/character-set.ts';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import { even, explicit, hex, join, part10, UID } from '../../../support/bytes.js';

const { element, item } = explicit;
const declare = (terms) => element(Tag.SpecificCharacterSet, 'CS', even(terms));
const read = async (...elements) => (await readDicom(part10(UID.explicit, elements))).dataset;
const kanji = (digits, back) => join('\x1b$B', hex(digits), `\x1b(${back}`);
const yamada = (back) =>
  join(
    '=',
    kanji('3b33 4544', back),
    '^',
    kanji('4240 4f3a', back),
    '=',
    kanji('2464 245e 2440', back),
    '^',
    kanji('243f 246d 2426', back),
  );
const korean = (digits) => join('\x1b$)C', hex(digits));
const chinese = (digits) => join('\x1b$)A', hex(digits));

/** Registration number, final byte of the escape, text, bytes. */
// biome-ignore format: a table
const SINGLE_BYTE = [
  [100, 'A', 'Jérôme', '4a e9 72 f4 6d 65'], [101, 'B', 'Wałęsa', '57 61 b3 ea 73 61'], [109, 'C', 'Ħaż', 'a1 61 bf'],
  [110, 'D', 'Ķēniņš', 'd3 ba 6e 69 f1 b9'], [126, 'F', 'Διον', 'c4 e9 ef ed'], [127, 'G', 'قباني', 'e2 c8 c7 e6 ea'],
  [138, 'H', 'שרון', 'f9 f8 e5 ef'], [144, 'L', 'Люкс', 'bb ee da e1'], [148, 'M', 'Çağış', 'c7 61 f0 fd fe'],
  [166, 'T', 'นาม', 'b9 d2 c1'], [203, 'b', 'Œ€', 'bc a4'],
];

const NAMES = [
  ...SINGLE_BYTE.map(([number, , text, digits]) => [`ISO_IR ${number}`, text, hex(digits)]),
  ['ISO_IR 13', 'ﾔﾏﾀﾞ', hex('d4 cf c0 de')],
  // The examples of PS3.5 H.3.1, H.3.2, I.2, J.1, J.3 and K.2.
  ['\\ISO 2022 IR 87', 'Yamada^Tarou=山田^太郎=やまだ^たろう', join('Yamada^Tarou', yamada('B'))],
  ['ISO 2022 IR 13\\ISO 2022 IR 87', 'ﾔﾏﾀﾞ^ﾀﾛｳ=山田^太郎=やまだ^たろう', join(hex('d4cfc0de 5e c0dbb3'), yamada('J'))],
  [
    '\\ISO 2022 IR 149',
    'Hong^Gildong=洪^吉洞=홍^길동',
    join('Hong^Gildong=', korean('fbf3'), '^', korean('d1ce d4d7'), '=', korean('c8ab'), '^', korean('b1e6 b5bf')),
  ],
  ['ISO_IR 192', 'Wang^XiaoDong=王^小東=', join('Wang^XiaoDong=', hex('e78e8b 5e e5b08f e69db1'), '=')],
  ['GB18030', 'Wang^XiaoDong=王^小东=', join('Wang^XiaoDong=', hex('cdf5 5e d0a1 b6ab'), '=')],
  [
    '\\ISO 2022 IR 58',
    'Zhang^XiaoDong=张^小东=',
    join('Zhang^XiaoDong=', chinese('d5c5'), '^', chinese('d0a1 b6ab'), '='),
  ],
  ['GBK', '王^小东', hex('cdf5 5e d0a1 b6ab')],
  [
    '\\ISO 2022 IR 87\\ISO 2022 IR 159',
    '森鷗外',
    join('\x1b$B', hex('3f39'), '\x1b$(D', hex('6c3f'), kanji('3330', 'B')),
  ],
];

describe.each(NAMES)('%s', (terms, text, bytes) => {
  it('decodes', async () => {
    expect((await read(declare(terms), element(Tag.PatientName, 'PN', bytes))).string(Tag.PatientName)).toBe(text);
  });

  it('encodes', () => {
    expect(Dataset.from({ SpecificCharacterSet: terms, PatientName: text }).get(Tag.PatientName).bytes).toEqual(bytes);
  });
});

it.each(SINGLE_BYTE)('switches to ISO 2022 IR %i by its escape', (number, final, text, digits) => {
  const set = characterSetFor(`ISO 2022 IR 6\\ISO 2022 IR ${number}`);
  expect(set.decode(join(`\x1b-${final}`, hex(digits)))).toBe(text);
  expect(set.encode(text).includes(`\x1b-${final}`)).toBe(true);
  expect(set.decode(set.encode(text))).toBe(text);
});

it.each([
  ['\\ISO 2022 IR 87', join(kanji('245c', 'B'), '\\x'), ['ぼ', 'x']],
  ['GBK', join(hex('955c'), '\\x'), ['昞', 'x']],
  ['GB18030', join(hex('9534b235'), '\\x'), ['𠮷', 'x']],
])('splits %s values between characters, not inside them', async (terms, bytes, values) => {
  expect(
    (await read(declare(terms), element(Tag.OtherPatientNames, 'PN', bytes))).strings(Tag.OtherPatientNames),
  ).toEqual(values);
});

it.each([
  ['PN', '^', 'Л^»'],
  ['PN', '=', 'Л=»'],
  ['LO', '\\', 'Л\\»'],
  ['LO', '^', 'Л^Л'],
  ['LT', '=', 'Л=Л'],
  ['LT', '\\', 'Л\\Л'],
  ['LT', '\n', 'Л\n»'],
])('returns to the first set only at the delimiters of the VR: %s at %j', async (vr, between, text) => {
  const dataset = await read(
    declare('ISO 2022 IR 100\\ISO 2022 IR 144'),
    element(Tag.PatientComments, vr, `\x1b-L\xbb${between}\xbb`),
  );
  expect(dataset.text(Tag.PatientComments)).toBe(text);
});

it.each(['', 'ISO IR 100', 'iso_ir100', 'NONSENSE'])('reads Latin-1 under the term %j', (terms) => {
  expect(characterSetFor(terms).decode(hex('4a e9'))).toBe('Jé');
});

describe('items', () => {
  const name = element(Tag.PatientName, 'PN', hex('bb ee'));
  const source = () =>
    read(
      declare('ISO_IR 144'),
      element(Tag.ReferencedStudySequence, 'SQ', item(name), item(declare('ISO_IR 100'), name)),
      name,
    );
  const namesIn = (dataset) =>
    [dataset, ...dataset.items(Tag.ReferencedStudySequence)].map((each) => each.string(Tag.PatientName));

  it('inherit the character set unless they declare their own', async () => {
    expect(namesIn(await source())).toEqual(['Лю', 'Лю', '»î']);
  });

  it('keep their text when a new value turns the data set into UTF-8', async () => {
    const dataset = await source();
    dataset.items(Tag.ReferencedStudySequence)[0].set(Tag.PatientID, '山田');
    const again = (await readDicom(await dicomBytes({ dataset, transferSyntax: UID.explicit }))).dataset;
    expect(again.string(Tag.SpecificCharacterSet)).toBe('ISO_IR 192');
    expect(namesIn(again)).toEqual(['Лю', 'Лю', '»î']);
    expect(again.items(Tag.ReferencedStudySequence)[0].string(Tag.PatientID)).toBe('山田');
  });

  it('that are not attached yet take any text', async () => {
    const loose = new Dataset(await source()).assign({
      SpecificCharacterSet: 'ISO_IR 100',
      PatientName: 'Jé',
      PatientID: '山田',
    });
    expect([loose.string(Tag.PatientName), loose.string(Tag.PatientID)]).toEqual(['Jé', '山田']);
  });
});

it('encodes in the given character set wherever that stands among the attributes', () => {
  expect(Dataset.from({ PatientName: 'Jé', SpecificCharacterSet: 'ISO_IR 100' }).get(Tag.PatientName).bytes).toEqual(
    hex('4a e9'),
  );
});
