import { constants, deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { BufferSource, concatenate } from '../../../../shared/dicom/byte-source.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { LIMITS } from '../../../../shared/dicom/read/limits.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { dicomBytes, writeDicom } from '../../../../shared/dicom/write/write-dicom.ts';
import {
  bigEndian,
  bodyOf,
  codeValue,
  ENCODINGS,
  explicit,
  join,
  part10,
  patientName,
  remoteSource,
  sopClass,
  UID,
} from '../../../support/bytes.js';

const MIB = 1024 * 1024;
/** Its period, 251, divides no size of a window or piece, so a misplaced read shows. */
const pattern = (size) => Buffer.alloc(size, Buffer.from(Array.from({ length: 251 }, (_, n) => n)));
const copyOf = async (source) => bodyOf(await dicomBytes(await readDicom(source)));

describe.each(ENCODINGS)('%s, read in ranges', (_, e) => {
  it('is the same wherever the edge of the 64 KiB window falls', async () => {
    const rest = join(
      e.open(Tag.ReferencedStudySequence, 'SQ', e.openItem(codeValue(e, 'A')), e.item(codeValue(e, 'B'))),
      patientName(e),
      e.element(Tag.PixelData, 'OW', 'abcd'),
    );
    for (let filler = 65_536 - rest.length - 60; filler <= 65_536; filler += 2) {
      const body = join(sopClass(e), e.element(Tag.LongCodeValue, 'UC', 'x'.repeat(filler)), rest);
      expect((await copyOf(remoteSource(part10(e.uid, body)))).equals(body), `filler of ${filler}`).toBe(true);
    }
  });

  it('is the same with a sequence of many windows and a bulk value', async () => {
    const items = Array.from({ length: 12_000 }, (_item, n) => e.openItem(codeValue(e, `code ${n}`)));
    const body = join(
      sopClass(e),
      e.open(Tag.ReferencedStudySequence, 'SQ', items),
      e.element(0x60003000, 'OW', pattern(MIB + 2)),
      e.element(Tag.PixelData, 'OW', pattern(300_000)),
    );
    const file = part10(e.uid, body);
    for (const source of [file, remoteSource(file)]) expect((await copyOf(source)).equals(body)).toBe(true);
  });
});

it('leaves bulk values and pixel data unread', async () => {
  const bulk = [
    explicit.element(Tag.EncapsulatedDocument, 'OB', pattern(4 * MIB)),
    explicit.element(Tag.PixelData, 'OW', pattern(4 * MIB)),
  ];
  const source = remoteSource(part10(UID.explicit, sopClass(explicit), bulk));
  const { dataset, pixels } = await readDicom(source);
  expect([dataset.get(Tag.EncapsulatedDocument).bulk.size, pixels.bytes.size]).toEqual([4 * MIB, 4 * MIB]);
  expect(source.bytesRead).toBeLessThan(MIB / 2);
});

it('opens a sequence of bulk size under an unknown tag', async () => {
  const item = explicit.item(join(explicit.header(Tag.LongCodeValue, '', MIB), 'x'.repeat(MIB)));
  const file = part10(UID.explicit, sopClass(explicit), explicit.element(0x0008fff0, 'UN', item));
  expect((await readDicom(remoteSource(file))).dataset.items(0x0008fff0)[0].get(Tag.LongCodeValue).length).toBe(MIB);
});

it('swaps the words of a bulk value that is written as big endian', async () => {
  const { dataset } = await readDicom(part10(UID.explicit, explicit.element(0x60003000, 'OW', pattern(MIB))));
  const written = bodyOf(await dicomBytes({ dataset, transferSyntax: UID.bigEndian }));
  expect(written.equals(bigEndian.element(0x60003000, 'OW', pattern(MIB).swap16()))).toBe(true);
});

it('passes on a failure of the source as it is', async () => {
  const file = part10(UID.deflate, deflateRawSync(join(sopClass(explicit), pattern(100))));
  const outage = new Error('The store is down');
  const read = async (offset, length) =>
    offset > 132 ? Promise.reject(outage) : file.subarray(offset, offset + length);
  await expect(readDicom({ size: file.length, read })).rejects.toBe(outage);
});

it('reads a deflated object too large to hold, in any order', { timeout: 60_000 }, async () => {
  const samples = pattern(40 * MIB);
  const body = join(
    sopClass(explicit),
    explicit.element(Tag.PixelData, 'OW', samples),
    explicit.element(0x7fe10010, 'LO', 'MAKER '),
  );
  const file = await readDicom(remoteSource(part10(UID.deflate, deflateRawSync(body, { level: 1 }))));
  expect(file.dataset.string(0x7fe10010)).toBe('MAKER');
  expect(file.pixels.bytes.source).not.toBeInstanceOf(BufferSource);
  const offsets = [30 * MIB, 5, 30 * MIB + 7, 12 * MIB, 39 * MIB];
  const parts = await Promise.all(offsets.map((offset) => file.pixels.bytes.read(offset, MIB)));
  expect(parts.map((part, n) => part.equals(samples.subarray(offsets[n], offsets[n] + MIB)))).not.toContain(false);
  expect(bodyOf(await dicomBytes({ ...file, transferSyntax: UID.explicit })).equals(body)).toBe(true);
});

describe('limits', { timeout: 60_000 }, () => {
  const exceeded = (words) => ({ fault: 'limit-exceeded', message: expect.stringContaining(words) });
  const nested = (depth, tag) => (depth ? explicit.element(tag, 'SQ', explicit.item(nested(depth - 1, tag))) : '');

  it.each([Tag.ContentSequence, 0x00091001])('bound the nesting of sequence %i', async (tag) => {
    expect((await readDicom(part10(UID.explicit, nested(LIMITS.nesting, tag)))).dataset.items(tag)).toHaveLength(1);
    await expect(readDicom(part10(UID.explicit, nested(LIMITS.nesting + 1, tag)))).rejects.toMatchObject(
      exceeded('nested'),
    );
  });

  it('bound the number of elements', async () => {
    const file = part10(UID.explicit, sopClass(explicit), Buffer.alloc(8 * LIMITS.elements, explicit.itemEnd));
    await expect(readDicom(file)).rejects.toMatchObject(exceeded('elements'));
  });

  it('bound the top level, and count a large sequence before building it', async () => {
    const flood = (count) => Buffer.alloc(8 * count, explicit.header(Tag.Manufacturer, 'LO', 0));
    await expect(
      readDicom(part10(UID.explicit, sopClass(explicit), flood(LIMITS.topLevelElements))),
    ).rejects.toMatchObject(exceeded('top level'));
    // Built in order, it would fail earlier, on the item that stands among the elements.
    const opening = Buffer.from('4000 30a7 5351 0000 ffffffff feff00e0 ffffffff'.replaceAll(' ', ''), 'hex');
    const file = part10(
      UID.explicit,
      sopClass(explicit),
      opening,
      flood(300_000),
      opening.subarray(12),
      flood(LIMITS.elements),
    );
    await expect(readDicom(file)).rejects.toMatchObject(exceeded('elements'));
  });

  it('let a large header through, from a source that is read in parts', async () => {
    const items = Buffer.alloc(8 * 300_000, Buffer.from('feff00e000000000', 'hex'));
    const [opening, closing] = ['400030a753510000ffffffff', 'feffdde000000000'].map((digits) =>
      Buffer.from(digits, 'hex'),
    );
    const { dataset } = await readDicom(
      remoteSource(part10(UID.explicit, sopClass(explicit), opening, items, closing)),
    );
    expect(dataset.items(Tag.ContentSequence).length).toBe(300_000);
  });

  it('bound the header before it is read', async () => {
    const start = part10(
      UID.explicit,
      sopClass(explicit),
      explicit.header(Tag.TextValue, 'UT', LIMITS.headerBytes + 2),
    );
    const source = { ...remoteSource(join(start, Buffer.alloc(MIB))), size: start.length + LIMITS.headerBytes + 2 };
    await expect(readDicom(source)).rejects.toMatchObject(exceeded('header'));
  });

  it('bound what a small file inflates to', async () => {
    const block = deflateRawSync(Buffer.alloc(4 * MIB), { finishFlush: constants.Z_FULL_FLUSH });
    const file = part10(UID.deflate, Array(LIMITS.inflatedBytes / (4 * MIB) + 1).fill(block));
    await expect(readDicom(file)).rejects.toMatchObject(exceeded('inflates'));
  });

  it('refuse to write samples that no length can state', async () => {
    const { dataset } = await readDicom(part10(UID.explicit, sopClass(explicit)));
    const pixels = { tag: Tag.PixelData, vr: 'OW', length: 2 ** 32, chunks: [] };
    await expect(concatenate(writeDicom({ dataset, transferSyntax: UID.explicit, pixels }))).rejects.toMatchObject(
      exceeded('4 GiB'),
    );
  });
});
