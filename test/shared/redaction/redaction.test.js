import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { loadConfig } from '../../../shared/config/load-config.ts';
import { parseConfig } from '../../../shared/config/parse-config.ts';
import { BufferSource } from '../../../shared/dicom/byte-source.ts';
import { Dataset } from '../../../shared/dicom/dataset.ts';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../shared/dicom/read/read-dicom.ts';
import { Engine } from '../../../shared/engine/engine.ts';
import { runFolder } from '../../../shared/local/run/run-folder.ts';
import { openFrames } from '../../../shared/pixels/frames/frame-reader.ts';
import { renderFrame } from '../../../shared/pixels/render/render-frame.ts';
import { Redactor } from '../../../shared/redaction/burned-in-text/redactor.ts';
import { TextPolicy } from '../../../shared/redaction/burned-in-text/text-policy.ts';
import { seriesManifest } from '../../../shared/release/manifests/manifests.ts';
import { drawnFrame, fileOf } from '../../support/drawn-text.js';
import { engineFor, inMemory, KEY, prepare } from '../../support/engine.js';
import { ctFile, ctObject, nativePixels } from '../../support/objects.js';
import { TEXT_MODEL } from '../../support/text-model.js';

const folder = mkdtempSync(join(tmpdir(), 'airlock-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const BYTES = { BitsAllocated: 8, BitsStored: 8, HighBit: 7 };
const COLOUR = { ...BYTES, SamplesPerPixel: 3, PlanarConfiguration: 0 };
const BOX = { x: 2, y: 1, width: 5, height: 3 };
const redact = { burnedIn: 'redact' };
const masked = { ...redact, masks: [{ boxes: [BOX] }] };
const scanned = { ...redact, textModel: TEXT_MODEL };
const codesOf = (dataset) =>
  dataset.items(Tag.DeidentificationMethodCodeSequence).map((item) => item.string(Tag.CodeValue));
const frameOf = async (object, index) => (await openFrames(object)).read(index);

function twoFrames(attributes) {
  const size = 512 * (attributes.SamplesPerPixel ?? 1) * (attributes.BitsAllocated ? 1 : 2);
  const pixels = nativePixels(new Uint8Array(size).map((_, at) => 1 + ((at * 7) % 250)));
  return ctFile({ ...attributes, NumberOfFrames: 2 }, { pixels });
}

describe('a mask', () => {
  const table = Buffer.from(new Uint16Array(256).map((_, entry) => Math.abs(entry - 77) * 256).buffer);
  const palette = ['Red', 'Green', 'Blue'].flatMap((colour) => [
    [`${colour}PaletteColorLookupTableDescriptor`, [256, 0, 16]],
    [`${colour}PaletteColorLookupTableData`, table],
  ]);
  it.each([
    ['MONOCHROME2', BYTES],
    ['MONOCHROME1', {}],
    ['MONOCHROME1', { WindowCenter: 32768, WindowWidth: 65536 }],
    ['MONOCHROME2', { PixelRepresentation: 1, WindowCenter: -32000, WindowWidth: 1000 }],
    ['MONOCHROME2', { RescaleSlope: -1, RescaleIntercept: 0 }],
    ['PALETTE COLOR', { ...BYTES, ...Object.fromEntries(palette) }],
    ['RGB', { ...COLOUR, PlanarConfiguration: 1 }],
    ['YBR_FULL', COLOUR],
  ])('is black in every frame of %s (%#), and changes nothing else', async (PhotometricInterpretation, attributes) => {
    const file = await twoFrames({ ...attributes, PhotometricInterpretation });
    const released = await prepare(file, { ...masked, transferSyntax: 'explicit' });
    const isInside = (pixel) => pixel % 16 >= 2 && pixel % 16 < 7 && pixel >= 16 && pixel < 64;
    const where = (values, inside) =>
      [...values].filter((_, at) => isInside(Math.floor((at * 256) / values.length)) === inside);
    for (const index of [0, 1]) {
      const [before, after] = [await frameOf(await readDicom(file), index), await frameOf(released, index)];
      expect(where(after.samples, false)).toEqual(where(before.samples, false));
      expect(new Set(where(renderFrame(after, released.dataset, index).data, true))).toEqual(new Set([0]));
    }
  });

  it('applies where its condition holds, and is recorded there alone', async () => {
    const settings = { ...redact, masks: [{ when: { Manufacturer: 'Acme' }, boxes: [{ height: 2 }] }] };
    const { dataset, record } = await prepare(
      await ctFile({ Manufacturer: 'ACME', BurnedInAnnotation: 'YES' }),
      settings,
    );
    expect(codesOf(dataset)).toEqual(['113100', '113101']);
    expect([Tag.BurnedInAnnotation, Tag.PatientIdentityRemoved].map((tag) => dataset.string(tag))).toEqual([
      'NO',
      'YES',
    ]);
    expect(seriesManifest({}, [[record]], {}).instances[0].redacted).toEqual([
      { x: 0, y: 0, width: 16, height: 2, source: 'mask' },
    ]);
    const other = await prepare(await ctFile({ Manufacturer: 'Other' }), settings);
    expect(other.bytes).toEqual((await prepare(await ctFile({ Manufacturer: 'Other' }))).bytes);
  });

  it('does not compress a lossy source lossily again', async () => {
    const lossy = await prepare(await twoFrames(BYTES), { transferSyntax: 'jpeg-baseline' });
    const released = await prepare(lossy.bytes, { ...masked, transferSyntax: 'jpeg-baseline' });
    const [before, after] = [await frameOf(lossy, 1), await frameOf(released, 1)];
    expect([...after.samples.subarray(64)]).toEqual([...before.samples.subarray(64)]);
    expect(after.samples[18]).toBe(0);
    expect(released.dataset.string(Tag.LossyImageCompression)).toBe('01');
  });

  it('holds an image that it does not fit, or whose pixels are elsewhere', async () => {
    const outside = { ...redact, masks: [{ boxes: [BOX, { y: 400 }] }] };
    expect(await prepare(await ctFile(), outside)).toMatchObject({ reason: 'burned-in-text' });
    const { pixels: _, ...header } = ctObject();
    expect(await new TextPolicy(parseConfig(masked)).judge(header)).toMatchObject({ status: 'held' });
  });

  it('is still blanked in an image that a curator approves', async () => {
    const policy = new TextPolicy(parseConfig({ ...redact, masks: [{ boxes: [BOX, { y: 400 }] }] }));
    expect(await policy.judge(ctObject(), true)).toMatchObject({ cleaning: 'approved', redaction: { boxes: [BOX] } });
  });

  it('is refused where it would do nothing', () => {
    expect(() => parseConfig({ masks: masked.masks })).toThrow('nothing is redacted');
    expect(() => parseConfig({ blankAllText: true })).toThrow('nothing is redacted');
  });
});

describe('ultrasound regions', () => {
  const ultrasound = (...regions) =>
    ctFile({
      Modality: 'US',
      Rows: 64,
      Columns: 64,
      BurnedInAnnotation: 'YES',
      SequenceOfUltrasoundRegions: regions.map(
        ([RegionLocationMinX0, RegionLocationMinY0, RegionLocationMaxX1, RegionLocationMaxY1]) =>
          Dataset.from({ RegionLocationMinX0, RegionLocationMinY0, RegionLocationMaxX1, RegionLocationMaxY1 }),
      ),
    });

  it('blank what is outside them, and have the rest scanned', async () => {
    const released = await prepare(await ultrasound([4, 16, 29, 59], [34, 16, 59, 59]), redact);
    expect((await frameOf(released, 0)).samples.filter(Boolean)).toHaveLength(2 * 26 * 44);
    expect(codesOf(released.dataset)).toEqual(['113100', '113101']);
    expect(released.record.notes).toEqual(['scanned-for-text']);
  });

  it.each([
    ['are missing', []],
    ['span the image', [[0, 0, 63, 63]]],
    ['include the top', [[8, 2, 50, 50]]],
    ['are for a larger image', [[4, 16, 200, 100]]],
    ['lack a corner', [[4, 16, 50]]],
  ])('do not account for declared text where they %s', async (_, regions) => {
    expect(await prepare(await ultrasound(...regions), redact)).toMatchObject({ reason: 'burned-in-text' });
  });
});

describe('a scan', () => {
  const plan = (detect, attributes) => new Redactor(parseConfig(redact)).plan(ctObject(attributes), { detect });

  it('holds an image in which text remains', async () => {
    let x = 0;
    const endless = async () => [{ core: { ...BOX, x: ++x }, box: { ...BOX, x } }];
    expect(await plan(endless)).toMatchObject({ status: 'held', detail: expect.stringContaining('still found') });
  });

  it('does not vouch for a slide label', async () => {
    expect(await plan(async () => [], { SpecimenLabelInImage: 'YES' })).toMatchObject({ status: 'held' });
  });
});

describe('the text detector', { timeout: 60_000 }, () => {
  const DIGITS = [
    '###..#..###.###.#.#.###',
    '..#.##....#...#.#.#.#..',
    '..#..#..###.###.###.###',
    '..#..#..#.....#...#...#',
    '..#.###.###.###...#.###',
  ];
  const isInk = (at) =>
    DIGITS[Math.floor((Math.floor(at / 128) - 20) / 2)]?.[Math.floor(((at % 128) - 30) / 2)] === '#';
  /** An X-ray whose second frame of three shows a number. */
  function cine(attributes) {
    const samples = new Uint16Array(3 * 128 * 96).map((_, at) => (isInk(at - 128 * 96) ? 3000 : 500));
    const header = { Modality: 'XA', Rows: 96, Columns: 128, NumberOfFrames: 3, ...attributes };
    return ctFile(header, { pixels: nativePixels(new Uint8Array(samples.buffer)) });
  }

  it.each([
    ['shows', { WindowCenter: 1500, WindowWidth: 3000 }],
    ['hides', { WindowCenter: 100, WindowWidth: 200 }],
  ])('blanks, in all frames, the text of one that the window %s', async (_, window) => {
    const released = await prepare(await cine(window), scanned);
    for (const index of [0, 1, 2]) {
      const { samples } = await frameOf(released, index);
      expect(new Set(samples.filter((_, at) => isInk(at)))).toEqual(new Set([0]));
      expect(samples.at(-1)).toBe(500);
    }
    expect(codesOf(released.dataset)).toContain('113101');
  });

  it('leaves a label that the screen has read', async () => {
    const frame = await drawnFrame([{ text: 'PORTABLE', y: 234 }, { text: 'Quillfeather, Odo' }]);
    const { samples } = await frameOf(await prepare(await fileOf([frame], { Modality: 'CR' }), scanned), 0);
    const [label, name] = frame.marks;
    expect(label.every((at) => samples[at] === frame.samples[at])).toBe(true);
    expect(name.some((at) => samples[at])).toBe(false);
  });

  it('blanks very large lettering', async () => {
    const isLargeInk = (at) =>
      DIGITS[Math.floor((Math.floor(at / 320) - 60) / 9)]?.[Math.floor(((at % 320) - 50) / 9)] === '#';
    const pixels = nativePixels(new Uint8Array(320 * 160).map((_, at) => (isLargeInk(at) ? 255 : 40)));
    const released = await prepare(
      await ctFile({ ...BYTES, Modality: 'CR', Rows: 160, Columns: 320 }, { pixels }),
      scanned,
    );
    expect((await frameOf(released, 0)).samples.includes(255)).toBe(false);
  });

  it('reports progress, and gives the same bytes each time', async () => {
    let pulses = 0;
    const engine = new Engine(parseConfig(scanned), KEY, { onProgress: () => pulses++ });
    const { staged } = await engine.prepare(new BufferSource(await cine()), inMemory);
    expect(pulses).toBeGreaterThanOrEqual(3);
    expect(staged.equals((await prepare(await cine(), scanned)).bytes)).toBe(true);
  });

  it('is found beside the configuration, and counts by its content', async () => {
    copyFileSync(TEXT_MODEL, join(folder, 'copy.onnx'));
    writeFileSync(join(folder, 'airlock.yaml'), 'burnedIn: redact\ntextModel: copy.onnx\n');
    const fingerprint = async () => new Engine(await loadConfig(join(folder, 'airlock.yaml')), KEY).fingerprint;
    expect(await fingerprint()).toBe(engineFor(scanned).fingerprint);
    writeFileSync(join(folder, 'copy.onnx'), '\0', { flag: 'a' });
    expect(await fingerprint()).not.toBe(engineFor(scanned).fingerprint);
  });

  it.each([
    ['does not exist', undefined],
    ['is not an ONNX model.', '<html>'],
    ['is not an ONNX model that', '\x08\x07 and then nonsense'],
    ['finds no text', TEXT_MODEL.replace('_det_', '_rec_')],
  ])('stops a run at once where its file %s', async (problem, content) => {
    const textModel = content?.endsWith('.onnx') ? content : join(folder, `${problem.length}.onnx`);
    if (content && content !== textModel) writeFileSync(textModel, content);
    const paths = { source: import.meta.dirname, output: join(folder, 'out'), state: join(folder, 'state') };
    await expect(runFolder({ ...paths, config: parseConfig({ ...redact, textModel }) })).rejects.toThrow(problem);
  });
});
