import { describe, expect, test, vi } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { MachineFault } from '../../../../shared/errors/machine-fault.ts';
import { WasmModule } from '../../../../shared/pixels/codecs/wasm-module.ts';
import { isLossyTarget, TRANSFER_SYNTAX_NAMES, targetSyntax } from '../../../../shared/pixels/transcode/targets.ts';
import { convert, frameOf, nativeImage, RGB, samplesOf } from '../../../support/images.js';

/** Each format, and the targets that must leave it as it is. */
const FORMATS = [
  ['8 bits', { bitsAllocated: 8 }, []],
  ['7 of 8 bits', { bitsAllocated: 8, bitsStored: 7 }, []],
  ['1 of 8 bits', { bitsAllocated: 8, bitsStored: 1 }, []],
  ['signed 8 bits', { bitsAllocated: 8, signed: true }, ['j2k', 'htj2k']],
  ['8 of 16 bits', { bitsStored: 8 }, []],
  ['signed 8 of 16 bits', { bitsStored: 8, signed: true }, []],
  ['12 bits', { bitsStored: 12 }, []],
  ['signed 12 bits', { bitsStored: 12, signed: true }, []],
  ['16 bits', {}, []],
  ['signed 16 bits', { signed: true }, []],
  ['noise', { noise: true, rows: 256, columns: 256 }, []],
  ['signed 15-bit noise', { noise: true, signed: true, bitsStored: 15, rows: 256, columns: 256 }, []],
  ['colour noise', { ...RGB, noise: true, rows: 256, columns: 256 }, []],
  ['a palette', { bitsAllocated: 8, photometric: 'PALETTE COLOR' }, ['jpeg-xl']],
  ['RGB', RGB, []],
  ['YBR_FULL', { ...RGB, photometric: 'YBR_FULL' }, ['jpeg-lossless', 'htj2k', 'jpeg-xl']],
  ['16-bit RGB', { ...RGB, bitsAllocated: 16 }, ['j2k', 'htj2k']],
  ['32 bits', { bitsAllocated: 32 }, ['rle', 'jpeg-lossless', 'jpeg-ls', 'j2k', 'htj2k', 'jpeg-xl']],
  [
    '16-bit YBR_FULL',
    { ...RGB, bitsAllocated: 16, photometric: 'YBR_FULL' },
    ['rle', 'jpeg-lossless', 'j2k', 'htj2k', 'jpeg-xl'],
  ],
  ['signed RGB', { ...RGB, signed: true }, ['rle', 'j2k', 'htj2k']],
];

describe.each(TRANSFER_SYNTAX_NAMES.filter((name) => name !== 'keep' && !isLossyTarget(targetSyntax(name))))(
  '%s',
  (target) => {
    test.each(FORMATS)('gives back every sample of %s', async (_name, format, unsupported) => {
      const frames = [frameOf(format), frameOf({ ...format, seed: 77 })];
      const source = nativeImage(frames);
      const result = await convert(source, target);
      const stays = unsupported.includes(target);
      expect(result.notes).toEqual(stays ? ['format-not-supported-by-target'] : []);
      expect(result.transferSyntax).toBe(stays ? source.transferSyntax : targetSyntax(target));
      expect(result.dataset.number(Tag.BitsStored)).toBe(frames[0].bitsStored);
      const back = await convert(result, 'explicit');
      expect(back.notes).toEqual([]);
      const read = ({ pixels }) => pixels.bytes.read(0, source.pixels.bytes.size);
      expect((await read(back)).equals(await read(source))).toBe(true);
      expect(back.dataset.string(Tag.PhotometricInterpretation)).toBe(frames[0].photometric);
    });

    test.each([
      [1, 1],
      [1, 300],
      [3, 2],
    ])('gives back a frame of %i x %i', async (rows, columns) => {
      const frame = frameOf({ rows, columns });
      expect(await samplesOf(await convert(nativeImage([frame]), target))).toEqual([frame.samples]);
    });

    test('writes the same bytes whatever was coded before', async () => {
      const source = nativeImage([frameOf()]);
      const before = await convert(source, target);
      await convert(nativeImage([frameOf({ ...RGB, noise: true })]), target);
      expect((await convert(source, target)).bytes.equals(before.bytes)).toBe(true);
    });
  },
);

describe('a WebAssembly module', () => {
  test('is replaced after a failure, even for work that was already waiting, and its message is dropped', async () => {
    const load = vi.fn(async () => ({ broken: false }));
    const module = new WasmModule('test', load);
    const failing = module.decode((api) => {
      api.broken = true;
      throw new Error('Marrowgate');
    });
    const waiting = module.decode((api) => api.broken);
    await expect(failing).rejects.toMatchObject({ message: 'The test decoder failed on a frame' });
    expect(await waiting).toBe(false);
    expect(load).toHaveBeenCalledTimes(2);
  });

  test('does not blame the frame when it cannot be loaded', async () => {
    const module = new WasmModule('test', () => Promise.reject(new Error('no such file')));
    await expect(module.decode(() => 1)).rejects.toEqual(
      new MachineFault('the codec test could not be loaded: check its installation'),
    );
  });

  test('does not blame the frame when it is refused memory, though the codec swallows that', async () => {
    const { grow } = WebAssembly.Memory.prototype;
    const module = new WasmModule('test', async () => new WebAssembly.Memory({ initial: 1, maximum: 2 }));
    const failAfterGrowing = (pages) =>
      module.decode((memory) => {
        try {
          memory.grow(pages);
        } catch {}
        throw new Error('abort');
      });
    await expect(failAfterGrowing(2)).rejects.toBeInstanceOf(MachineFault);
    await expect(failAfterGrowing(1)).rejects.toMatchObject({ note: 'undecodable' });
    expect(WebAssembly.Memory.prototype.grow).toBe(grow);
  });
});
