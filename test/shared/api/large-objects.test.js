import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import {
  ImageWriter,
  ObjectWriter,
  openDicom,
  RegionReader,
  readDicom,
  readPrivateBlock,
  readValue,
  Tag,
} from '../../../index.ts';
import { concatenate } from '../../../shared/dicom/byte-source.ts';
import { ctFile, ctHeader, ctObject, nativePixels } from '../../support/objects.js';

let folder, path;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'airlock-test-'));
  path = join(folder, 'new.dcm');
});
afterEach(() => rmSync(folder, { recursive: true }));

const written = () => readDicom(readFileSync(path));
const ramp = (length, start = 0) => Uint16Array.from({ length }, (_, index) => start + index);
const WORDS = { rows: 4, columns: 6, bitsAllocated: 16 };

/** A reader that counts the bytes that it takes from the pixel data. */
async function counting(object) {
  const { bytes } = object.pixels;
  const counter = { bytes: 0 };
  const read = (offset, length) => {
    counter.bytes += length;
    return bytes.read(offset, length);
  };
  return [
    await RegionReader.open({ ...object, pixels: { ...object.pixels, bytes: { size: bytes.size, read } } }),
    counter,
  ];
}

describe('writing', () => {
  it.each(['explicit', 'implicit', 'deflate', 'rle', 'jpeg-lossless', 'jpeg-ls', 'j2k', 'htj2k', 'jpeg-xl'])(
    'takes frames in any order as %s',
    async (transferSyntax) => {
      const writer = new ImageWriter(path, { rows: 64, columns: 64, bitsAllocated: 16, frames: 3, transferSyntax });
      for (const index of [2, 0, 1]) await writer.writeFrame(ramp(4096, index * 100), index);
      await writer.finish();
      const file = await openDicom(path);
      const reader = await RegionReader.open(file);
      expect((await reader.readFrame(2)).samples).toEqual(ramp(4096, 200));
      expect([...(await reader.readRegion({ frame: 1, x: 1, y: 1, width: 2, height: 2 })).samples]).toEqual([
        165, 166, 229, 230,
      ]);
      file.close();
    },
  );

  it('takes regions in any order, from a template that it leaves unchanged', async () => {
    const template = ctHeader({ Rows: 2, Columns: 3, LargestImagePixelValue: 1 });
    const writer = new ImageWriter(path, { template });
    await writer.writeRegion({ x: 1, y: 0, width: 2, height: 2 }, Uint16Array.of(1, 2, 4, 5));
    await writer.writeRegion({ x: 0, y: 0, width: 1, height: 2 }, Uint16Array.of(0, 3));
    await writer.finish();
    const file = await written();
    expect((await (await RegionReader.open(file)).readFrame()).samples).toEqual(ramp(6));
    expect(file.dataset.text(Tag.SeriesInstanceUID)).toBe(template.text(Tag.SeriesInstanceUID));
    expect(file.dataset.text(Tag.SOPInstanceUID)).toMatch(/^2\.25\./);
    expect([file.dataset, template].map((dataset) => dataset.has(Tag.LargestImagePixelValue))).toEqual([false, true]);
  });

  it('packs one-bit frames across byte borders', async () => {
    const writer = new ImageWriter(path, { rows: 3, columns: 3, frames: 2, bitsAllocated: 1 });
    await writer.writeFrame(new Uint8Array(9));
    await writer.writeFrame(Uint8Array.of(1, 0, 0, 0, 1, 0, 1, 0, 1));
    await writer.finish();
    const { samples } = await (await RegionReader.open(await written())).readRegion({
      frame: 1,
      x: 1,
      y: 1,
      width: 2,
      height: 2,
    });
    expect([...samples]).toEqual([1, 0, 0, 1]);
  });

  it.each([
    [/take 48 bytes; 46 were given/, (writer) => writer.writeFrame(ramp(23), 1)],
    [/not a Int16Array/, (writer) => writer.writeFrame(new Int16Array(24), 1)],
    [/outside 0 to 4095/, (writer) => writer.writeFrame(ramp(24, 4090), 1)],
    [/already written/, (writer) => writer.writeRegion({ x: 0, y: 0, width: 1, height: 1 }, ramp(1))],
    [/within 6 x 4/, (writer) => writer.writeRegion({ frame: 1, x: 6, y: 0, width: 1, height: 1 }, ramp(1))],
    [/Frame 1 of 2 lacks 24/, (writer) => writer.finish()],
    [/aborted/, (writer) => writer.abort().then(() => writer.finish())],
  ])('leaves no file after %s', async (message, misuse) => {
    const writer = new ImageWriter(path, { ...WORDS, frames: 2, bitsStored: 12 });
    await writer.writeFrame(ramp(24));
    await expect(misuse(writer)).rejects.toThrow(message);
    await expect(writer.finish()).rejects.toThrow(message);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('leaves an earlier file as it was when aborted while finishing', async () => {
    writeFileSync(path, 'earlier');
    const writer = new ImageWriter(path, WORDS);
    await writer.writeFrame(ramp(24));
    const finishing = expect(writer.finish()).rejects.toThrow(/aborted/);
    while (readdirSync(folder).length < 2) await Promise.resolve();
    await writer.abort();
    await finishing;
    expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['new.dcm'], 'earlier']);
  });

  it('refuses plain pixels of over 4 GiB before any is written', () => {
    expect(() => new ImageWriter(path, { rows: 1024, columns: 1024, frames: 4096 })).toThrow(/needs a compressed/);
  });

  it.each(['explicit', 'implicit'])('appends to an element and to a private block as %s', async (transferSyntax) => {
    const data = randomBytes(2_500_001);
    const block = { group: 0x99, creator: 'ACME RAW', maxElementBytes: 1_200_000 };
    const writer = new ObjectWriter(path, {
      transferSyntax,
      attributes: { SOPClassUID: '1.2.840.10008.5.1.4.1.1.66' },
    });
    for (let at = 0; at < data.length; at += 333_333) {
      await writer.appendPrivate(block, data.subarray(at, at + 333_333));
      await writer.append(Tag.EncapsulatedDocument, data.subarray(at, at + 333_333));
    }
    await writer.finish();
    const { dataset } = await written();
    expect([1, 2, 3].map((piece) => dataset.get(0x00991000 + piece).length)).toEqual([1_200_000, 1_200_000, 100_002]);
    expect((await concatenate(readPrivateBlock(dataset, block))).equals(data)).toBe(true);
    const document = await concatenate(readValue(dataset, Tag.EncapsulatedDocument));
    expect(document.subarray(0, dataset.number(Tag.EncapsulatedDocumentLength)).equals(data)).toBe(true);
    dataset.delete(0x00991003);
    expect(() => readPrivateBlock(dataset, block)).toThrow(/lacks 100,001 bytes/);
  });

  it('refuses more than a private block holds', async () => {
    const block = { group: 0x99, creator: 'ACME RAW', maxElementBytes: 2 };
    await expect(new ObjectWriter(path, {}).appendPrivate(block, Buffer.alloc(511))).rejects.toThrow(
      /raise maxElementBytes/,
    );
  });
});

describe('reading', () => {
  it('takes only the rows needed, from each plane', async () => {
    const colour = { SamplesPerPixel: 3, PhotometricInterpretation: 'RGB', PlanarConfiguration: 1 };
    const pixels = nativePixels(new Uint8Array(ramp(2 * 3 * 256).buffer));
    const [reader, counter] = await counting(ctObject({ ...colour, NumberOfFrames: 2 }, { pixels }));
    const { samples } = await reader.readRegion({ frame: 1, x: 2, y: 3, width: 1, height: 2 });
    expect([...samples]).toEqual([50, 306, 562, 66, 322, 578].map((value) => value + 768));
    expect(counter.bytes).toBe(2 * 16 * 3 * 2);
  });

  it('takes only the tiles needed, from the plane asked for', async () => {
    const tiling = { TotalPixelMatrixColumns: 6, TotalPixelMatrixRows: 4, DimensionOrganizationType: 'TILED_FULL' };
    const [reader, counter] = await counting(ctObject({ ...tiling, Rows: 2, Columns: 2, NumberOfFrames: 12 }));
    const { samples } = await reader.readTiledRegion({ frame: 6, x: 3, y: 1, width: 2, height: 2 });
    expect([...samples]).toEqual([7, 10, 17, 20].map((value) => value + 24));
    expect(counter.bytes).toBe(4 * 8);
  });
});

describe('airlock create', () => {
  const create = (bytes, ...flags) => {
    writeFileSync(join(folder, 'raw'), bytes);
    return spawnSync(process.execPath, ['cli/main.ts', 'create', join(folder, 'raw'), path, ...flags], {
      encoding: 'utf8',
    });
  };

  it('makes a secondary capture', async () => {
    const flags = [
      '--columns',
      '3',
      '--rows',
      '2',
      '--frames',
      '2',
      '--photometric',
      'RGB',
      '--set',
      'PatientName=Öz^Ada',
    ];
    expect(create(Buffer.alloc(36, 7), ...flags).status).toBe(0);
    const { dataset } = await written();
    expect([Tag.SOPClassUID, Tag.PatientName].map((tag) => dataset.text(tag))).toEqual([
      '1.2.840.10008.5.1.4.1.1.7.4',
      'Öz^Ada',
    ]);
  });

  it('says how the sizes disagree, and writes nothing', async () => {
    writeFileSync(join(folder, 'template'), await ctFile());
    const { status, stderr } = create(Buffer.alloc(1024), '--template', join(folder, 'template'));
    expect(stderr).toMatch(/take 512 bytes, but .* has 1,024\. That would fit --frames 2/);
    expect([status, readdirSync(folder).sort()]).toEqual([2, ['raw', 'template']]);
  });
});
