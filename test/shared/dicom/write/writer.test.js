import dcmjs from 'dcmjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { concatenate } from '../../../../shared/dicom/byte-source.ts';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { dicomBytes, writeDicom } from '../../../../shared/dicom/write/write-dicom.ts';
import {
  bigEndian,
  bodyOf,
  ENCODINGS,
  explicit,
  join,
  part10,
  remoteSource,
  sopClass,
  UID,
} from '../../../support/bytes.js';
import { CT_IMAGE, ctFile } from '../../../support/objects.js';

// biome-ignore format: a table of tag, VR and the bytes in a value's unit
const LEAVES = [
  [0x00080018, 'UI', 2], [0x00080020, 'DA', 2], [0x00080119, 'UC', 2], [0x00090010, 'LO', 2], [0x00091001, 'UN', 2],
  [0x00100010, 'PN', 2], [0x00180050, 'DS', 2], [0x00186020, 'SL', 4], [0x00189087, 'FD', 8], [0x00209165, 'AT', 4],
  [0x00280010, 'US', 2], [0x00281201, 'OW', 2], [0x0040a160, 'UT', 2], [0x00420011, 'OB', 2], [0x00660016, 'OF', 4],
];
const SEQUENCES = [0x00081140, 0x0040a730];

const leaf = fc
  .tuple(fc.constantFrom(...LEAVES), fc.uint8Array({ maxLength: 90, size: 'max' }))
  .map(([[tag, vr, unit], bytes]) => ({ tag, vr, value: Buffer.from(bytes.subarray(bytes.length % unit)) }));

function elements(depth) {
  const item = () => fc.record({ open: fc.boolean(), content: elements(depth - 1) });
  const sequence = () =>
    fc.record({ tag: fc.constantFrom(...SEQUENCES), open: fc.boolean(), items: fc.array(item(), { maxLength: 3 }) });
  return fc.uniqueArray(depth ? fc.oneof(leaf, sequence()) : leaf, { selector: ({ tag }) => tag, maxLength: 6 });
}

const encode = (e, content) =>
  content
    .toSorted((a, b) => a.tag - b.tag)
    .map(({ tag, vr, value, open, items }) => {
      if (!items) return e.element(tag, vr, value);
      return (open ? e.open : e.element)(
        tag,
        'SQ',
        items.map((item) => (item.open ? e.openItem : e.item)(encode(e, item.content))),
      );
    });

it.each(ENCODINGS)('writes any %s data set back byte for byte', { timeout: 60_000 }, async (_, e) => {
  const property = fc.asyncProperty(elements(3), fc.boolean(), async (content, remote) => {
    const body = join(sopClass(e), encode(e, content));
    const file = part10(e.uid, body);
    const written = await dicomBytes(await readDicom(remote ? remoteSource(file) : file));
    expect(bodyOf(written).toString('hex')).toBe(body.toString('hex'));
  });
  await fc.assert(property, { seed: 20_261_221, numRuns: 200 });
});

it('makes the preamble and file meta anew, and leaves group lengths out', async () => {
  const station = explicit.element(Tag.SourceApplicationEntityTitle, 'AE', 'WARD_SEVEN');
  const source = part10(
    UID.explicit,
    station,
    explicit.element(0x00080000, 'UL', explicit.words(4, 34)),
    sopClass(explicit),
  ).fill('x', 0, 128);
  const written = await dicomBytes(await readDicom(source));
  expect(written.subarray(0, 132)).toEqual(join(Buffer.alloc(128), 'DICM'));
  expect(written.includes('WARD_SEVEN')).toBe(false);
  expect(bodyOf(written)).toEqual(sopClass(explicit));
});

it('sends a value too long for its VR as UN, and reads it back', async () => {
  const numbers = Array(20_000).fill(1.25);
  const written = await dicomBytes({ dataset: Dataset.from({ ContourData: numbers }), transferSyntax: UID.explicit });
  expect(bodyOf(written).subarray(0, 12)).toEqual(explicit.header(Tag.ContourData, 'UN', 100_000));
  expect((await readDicom(written)).dataset.numbers(Tag.ContourData)).toEqual(numbers);
});

it('keeps decimal strings within 16 characters', () => {
  expect(Dataset.from({ PixelSpacing: [1 / 3, -1e-7 / 3] }).strings(Tag.PixelSpacing)).toEqual([
    '0.33333333333333',
    '-3.3333333333e-8',
  ]);
});

describe('streamed samples', () => {
  const write = (transferSyntax, length, chunks) =>
    concatenate(
      writeDicom({ dataset: new Dataset(), transferSyntax, pixels: { tag: Tag.PixelData, vr: 'OB', length, chunks } }),
    );

  it('are padded to an even length', async () => {
    expect(bodyOf(await write(UID.explicit, 3, [join('ab'), join('c')]))).toEqual(
      explicit.element(Tag.PixelData, 'OB', 'abc\0'),
    );
  });

  it.each([UID.explicit, UID.deflate])('must have the stated length in %s', async (uid) => {
    await expect(write(uid, 4, [join('ab')])).rejects.toThrow('declares 4 bytes; 2 were given');
  });
});

it.each([UID.implicit, UID.explicit, UID.bigEndian, UID.deflate])(
  'writes %s so that dcmjs reads the same',
  async (transferSyntax) => {
    const attributes = {
      PatientName: 'Müller^山田',
      ReferencedImageSequence: [{ ReferencedSOPInstanceUID: '1.2.3' }, { ReferencedFrameNumber: [4, 5] }],
      DiffusionBValue: 0.1,
    };
    const file = await ctFile(attributes, { transferSyntax });
    const { meta, dict } = dcmjs.data.DicomMessage.readFile(new Uint8Array(file).buffer);
    expect([meta['00020002'].Value[0], meta['00020010'].Value[0]]).toEqual([CT_IMAGE, transferSyntax]);
    expect(dict['00100010'].Value[0].Alphabetic).toBe('Müller^山田');
    const [first, second] = dict['00081140'].Value;
    expect([first['00081155'].Value, second['00081160'].Value]).toEqual([['1.2.3'], [4, 5]]);
    expect([dict['00189087'].Value, dict['00280010'].Value, dict['00200032'].Value]).toEqual([[0.1], [16], [0, 0, 2]]);
    // The ramp's bytes are written as they are, and dcmjs turns big endian words round.
    const samples = transferSyntax === UID.bigEndian ? bigEndian : explicit;
    expect(Buffer.from(dict['7FE00010'].Value[0])).toEqual(
      join(Array.from({ length: 256 }, (_, n) => samples.words(2, n))),
    );
  },
);
