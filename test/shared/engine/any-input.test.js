import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BufferSource, wholeOf } from '../../../shared/dicom/byte-source.ts';
import { Dataset } from '../../../shared/dicom/dataset.ts';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../shared/dicom/write/write-dicom.ts';
import { bytesOf } from '../../../shared/pixels/frames/frame.ts';
import { openFrames } from '../../../shared/pixels/frames/frame-reader.ts';
import { dicomSeeds, SURNAME } from '../../fuzz/seeds.ts';
import { createTrial } from '../../fuzz/targets.ts';
import { prepare } from '../../support/engine.js';
import { ctFile, ctObject, nativePixels, UID_ROOT } from '../../support/objects.js';
import { workspace } from '../../support/workspace.js';

const seed = 20261221;

test('mutated files end as a valid release, a hold or a skip', async () => {
  const trial = await createTrial(workspace().path('rules'));
  const outcomes = new Set();
  for (let number = 0; number < 1500; number++) outcomes.add(await trial(number));
  expect([...outcomes]).toEqual(expect.arrayContaining(['released', 'held', 'rebuilt', 'loaded', 'refused']));
});

test('a comment whose damaged marker passes for a table does not carry the name out', async () => {
  const [file] = (await dicomSeeds()).compressed;
  file[file.indexOf('\xff\xfe\0\x0e', 0, 'latin1') + 1] = 0xcc;
  expect(await prepare(file, { transferSyntax: 'keep' })).toMatchObject({ status: 'held' });
});

test('video is searched for the patient to its end', async () => {
  const withTitle = async (title) => {
    const fragments = [new BufferSource(Buffer.concat([Buffer.alloc(3_000_000, 0xa5), Buffer.from(title.padEnd(20))]))];
    const pixels = { kind: 'encapsulated', offsetTable: [], fragments: fragments.map(wholeOf) };
    const video = await dicomBytes({ ...ctObject(), transferSyntax: '1.2.840.10008.1.2.4.102', pixels });
    return prepare(video, { burnedIn: 'allow' });
  };
  expect(await withTitle('encoder 1.0')).toMatchObject({ record: { notes: ['stream-not-inspected'] } });
  expect(await withTitle(SURNAME)).toMatchObject({ status: 'held', reason: 'identity-in-data' });
});

test('a name under a numeric VR is not released', async () => {
  const object = ctObject();
  object.dataset.set(Tag.AcquisitionMatrix, Buffer.from(SURNAME), 'US');
  expect(await prepare(await dicomBytes(object))).toMatchObject({ reason: 'identity-in-data' });
});

test('no planted name survives, at any depth or in any encoding', async () => {
  const names = [
    [undefined, SURNAME],
    ['ISO_IR 100', 'Müllerstädt'],
    ['ISO_IR 144', 'Люксембург'],
    ['ISO_IR 192', '王小東'],
    ['GB18030', '王小东'],
    [['', 'ISO 2022 IR 87'], '長谷川'],
    [['', 'ISO 2022 IR 149'], '홍길동'],
  ];
  const sequences = [
    Tag.AnatomicRegionSequence,
    Tag.ContentSequence,
    Tag.SourceImageSequence,
    Tag.RequestAttributesSequence,
    0x0018fff0,
  ];
  const texts = [
    Tag.Manufacturer,
    Tag.SeriesDescription,
    Tag.InstitutionName,
    Tag.TextValue,
    Tag.CodeMeaning,
    Tag.EvaluatorName,
  ];
  const cases = fc.record({
    name: fc.constantFrom(...names),
    path: fc.array(fc.constantFrom(...sequences), { maxLength: 6 }),
    tag: fc.constantFrom(...texts),
    spell: fc.constantFrom(
      (name) => name,
      (name) => `knee ${name.toUpperCase()} 2`,
      (name) => Buffer.from(name),
      (name) => Buffer.from(name, 'utf16le'),
    ),
    syntax: fc.constantFrom(Syntax.explicit, Syntax.implicit, Syntax.deflate, Syntax.bigEndian),
    settings: fc.constantFrom(
      {},
      { preset: 'research' },
      { preset: 'strict' },
      { options: ['retain-institution-identity'] },
    ),
  });
  const property = fc.asyncProperty(
    cases,
    async ({ name: [SpecificCharacterSet, name], path, tag, spell, syntax, settings }) => {
      const object = ctObject({ SpecificCharacterSet, PatientName: `${name}^` }, { transferSyntax: syntax });
      const owner = path.reduce(
        (outer, sequence) => outer.set(sequence, [new Dataset()], 'SQ').items(sequence)[0],
        object.dataset,
      );
      const planted = owner.set(tag, spell(name)).get(tag).bytes;
      const { bytes, dataset } = await prepare(await dicomBytes(object), { ...settings, transferSyntax: 'explicit' });
      expect(bytes.includes(planted)).toBe(false);
      dataset.walk((element, holder) =>
        expect(holder.text(element.tag).toUpperCase()).not.toContain(name.toUpperCase()),
      );
    },
  );
  await fc.assert(property, { seed, numRuns: 600 });
});

test('lossless round trips are exact', async () => {
  const cases = fc.record({
    ...{
      Rows: fc.integer({ min: 1, max: 40 }),
      Columns: fc.integer({ min: 1, max: 40 }),
      NumberOfFrames: fc.integer({ min: 1, max: 3 }),
    },
    ...{ BitsStored: fc.integer({ min: 2, max: 16 }), PixelRepresentation: fc.constantFrom(0, 1) },
  });
  const syntaxes = fc.constantFrom('implicit', 'deflate', 'rle', 'jpeg-lossless', 'jpeg-ls', 'j2k', 'htj2k', 'jpeg-xl');
  const noise = fc.uint16Array({ minLength: 1, maxLength: 97 });
  const property = fc.asyncProperty(cases, syntaxes, noise, async (format, transferSyntax, values) => {
    const { Rows, Columns, NumberOfFrames, BitsStored, PixelRepresentation } = format;
    const BitsAllocated = BitsStored > 8 ? 16 : 8;
    const lowest = PixelRepresentation ? -(2 ** (BitsStored - 1)) : 0;
    const samples = new (BitsAllocated === 8 ? Uint8Array : Uint16Array)(Rows * Columns * NumberOfFrames).map(
      (_, at) => lowest + (values[at % values.length] % 2 ** BitsStored),
    );
    const file = await ctFile(
      { ...format, BitsAllocated, HighBit: BitsStored - 1 },
      { pixels: nativePixels(bytesOf(samples)) },
    );
    const frames = await openFrames(await prepare(file, { transferSyntax }));
    const decoded = [];
    for (let index = 0; index < frames.count; index++)
      decoded.push(Buffer.from(bytesOf((await frames.read(index)).samples)));
    expect(Buffer.concat(decoded).equals(bytesOf(samples))).toBe(true);
  });
  await fc.assert(property, { seed, numRuns: 250 });
});

test('the order of inputs changes nothing', async () => {
  const numbers = [1, 2, 3, 4, 5, 6, 6, 7];
  const releases = new Set();
  for (const order of fc.sample(fc.shuffledSubarray(numbers, { minLength: numbers.length }), { seed, numRuns: 4 })) {
    const space = workspace();
    for (const [place, InstanceNumber] of order.entries()) {
      await space.write(
        `in/${place}`,
        ctFile({ InstanceNumber, SeriesInstanceUID: `${UID_ROOT}.2.${InstanceNumber % 2}` }),
      );
    }
    expect(await space.run({}, { jobs: 2 })).toMatchObject({ released: 7 });
    releases.add(space.files().join() + Buffer.concat(space.outputs('')).toString('base64'));
  }
  expect(releases.size).toBe(1);
});
