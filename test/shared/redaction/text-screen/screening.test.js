import { describe, expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { drawnFile, drawnFrame, fileOf } from '../../../support/drawn-text.js';
import { prepare } from '../../../support/engine.js';
import { convert, RGB, samplesOf } from '../../../support/images.js';
import { ENHANCED_MR, SECONDARY_CAPTURE } from '../../../support/objects.js';

const NAME = { text: 'Quillfeather, Odo' };
const HELD = { status: 'held', reason: 'burned-in-text', detail: expect.stringContaining('no known label') };
const redact = { burnedIn: 'redact' };
const methodOf = ({ dataset }) => dataset.strings(Tag.DeidentificationMethod);
const valuesAt = (samples, mark) => mark.map((at) => samples[at]);

describe('text in an image whose header gives no sign of it', () => {
  it.each([
    ['a name', NAME],
    ['a date', { text: '23.04.1961' }],
    ['a bare number', { text: '4418206' }],
    ['a short name', { text: 'J. Wu' }],
    ['a name after a label', { text: 'SUPINE HALVORSEN' }],
    ['another script', { text: 'Кузнецова Ирина' }],
    ['small letters', { ...NAME, size: 9 }],
    ['large letters', { text: 'BRANDT', size: 56, y: 100 }],
    ['a line at the very edge', { ...NAME, x: 0, y: 0 }],
    ['a line that runs down', { ...NAME, angle: 90 }],
    ['a line upside down', { ...NAME, angle: 180 }],
    ['a line that runs up', { ...NAME, angle: 270 }],
    ['a line in a mirror', { ...NAME, isMirrored: true }],
    ['a line over the anatomy', { ...NAME, x: 60, y: 120 }],
    ['dark on light', { ...NAME, level: [0] }, { background: 0.8 }],
    ['faint letters', { ...NAME, level: [0.2] }],
    ['a level of 255 on black, among 4,096', { ...NAME, y: 0, level: [255 / 4095] }],
    ['signed samples', NAME, { signed: true }],
    ['bytes', NAME, { bitsAllocated: 8 }],
    ['samples of 32 bits', NAME, { bitsAllocated: 32, bitsStored: 32 }],
    ['MONOCHROME1', NAME, { photometric: 'MONOCHROME1' }],
    ['blue on black', { ...NAME, level: [0, 0, 1] }, RGB],
    ['red on a grey as bright', { ...NAME, level: [1, 0.1, 0.1] }, { ...RGB, background: 0.37 }],
    ['a line across the seam of two tiles', { ...NAME, x: 900, y: 950 }, { rows: 1100, columns: 1200 }],
  ])('holds it, and is blanked under redact: %s', async (_, line, format) => {
    const frame = await drawnFrame([line], format);
    const file = await fileOf([frame]);
    expect(await prepare(file)).toMatchObject(HELD);

    const released = await prepare(file, redact);
    const [samples] = await samplesOf(released);
    expect(new Set(valuesAt(samples, frame.marks[0])).size).toBe(1);
    const blanked = released.record.redacted.reduce((sum, { width, height }) => sum + width * height, 0);
    expect(blanked).toBeLessThan(25 * frame.marks[0].length);
  });

  it('is found in a lossy source', async () => {
    const source = await readDicom(await drawnFile([NAME], { bitsAllocated: 8 }));
    expect(await prepare((await convert(source, 'jpeg-baseline', { quality: 35 })).bytes)).toMatchObject(HELD);
  });

  it('is found where the window hides it', async () => {
    expect(await prepare(await drawnFile([NAME], {}, { WindowCenter: -500, WindowWidth: 100 }))).toMatchObject(HELD);
  });

  it.each([
    ['one outlier among wide samples', { bitsAllocated: 32, bitsStored: 32 }, 1, 2 ** 32 - 1],
    ['a saturated band', { bitsAllocated: 16, bitsStored: 16 }, 12 * 256, 0xffff],
  ])('is found beside %s', async (_, format, count, level) => {
    const { samples } = await drawnFrame([{ ...NAME, x: 60, y: 120 }], { bitsStored: 10 });
    const frame = await drawnFrame([], format);
    frame.samples.set(samples);
    frame.samples.fill(level, -count);
    expect(await prepare(await fileOf([frame]))).toMatchObject(HELD);
  });

  it.each([
    ['middle', 70, 120],
    ['end', 135, 256],
  ])('is blanked where its %s lies on a ground as bright as its ink', async (_, from, to) => {
    const frame = await drawnFrame([{ text: 'QUILLFEATHER ODO', size: 18, level: [0.9] }], { background: 0 });
    const isInk = new Set(frame.marks[0]);
    for (const at of frame.samples.keys())
      if (at % 256 >= from && at % 256 < to) frame.samples[at] = isInk.has(at) ? 3685 : 3650 + (at % 7);
    const [samples] = await samplesOf(await prepare(await fileOf([frame]), redact));
    expect(new Set(valuesAt(samples, frame.marks[0]))).toEqual(new Set([0]));
  });

  it('is not quoted', async () => {
    const file = await drawnFile([NAME]);
    const { record } = await prepare(file, redact);
    expect(JSON.stringify([await prepare(file), record])).not.toMatch(/quill|odo/i);
  });

  it('is not looked for under allow', async () => {
    const released = await prepare(await drawnFile([NAME]), { burnedIn: 'allow' });
    expect(methodOf(released).join()).not.toMatch(/screened|scanned/);
  });
});

describe('an image without text', () => {
  it.each(['a', 'b', 'c', 'd'])('is released as it is, and says what was checked (%s)', async (seed) => {
    const frame = await drawnFrame([], { seed, rows: 512, columns: 512 });
    const released = await prepare(await fileOf([frame]));
    expect(Buffer.from((await samplesOf(released))[0].buffer).equals(Buffer.from(frame.samples.buffer))).toBe(true);
    expect(methodOf(released)).toContain('Pixels screened for text: none found but known labels');
    expect(released.dataset.has(Tag.BurnedInAnnotation)).toBe(false);
  });

  it('stays held where its header marks it as risky, and is released under redact', async () => {
    const file = await drawnFile([], {}, { SOPClassUID: SECONDARY_CAPTURE });
    expect(await prepare(file)).toMatchObject({ reason: 'burned-in-text' });
    expect((await prepare(file, redact)).record).toMatchObject({ notes: ['scanned-for-text'], redacted: [] });
  });

  it('stays held under redact where its header declares text', async () => {
    const file = await drawnFile([], {}, { BurnedInAnnotation: 'YES' });
    expect(await prepare(file, redact)).toMatchObject({ detail: expect.stringContaining('no text was found') });
  });
});

describe('a label', () => {
  it.each([['R'], ['PORTABLE'], ['Left Lateral'], ['120 kV'], ['UPRIGHT', 90], ['UPRIGHT', 180], ['UPRIGHT', 270]])(
    'holds nothing, and stays beside a blanked name: %s %s',
    async (text, angle) => {
      const label = { text, angle, y: angle % 180 ? 160 : 234 };
      expect((await prepare(await drawnFile([label]))).status).toBe('prepared');
      const frame = await drawnFrame([label, NAME]);
      const [samples] = await samplesOf(await prepare(await fileOf([frame]), redact));
      expect(valuesAt(samples, frame.marks[0])).toEqual(valuesAt(frame.samples, frame.marks[0]));
      expect(new Set(valuesAt(samples, frame.marks[1]))).toEqual(new Set([0]));
    },
  );

  it('goes too under blankAllText', async () => {
    const frame = await drawnFrame([{ text: 'PORTABLE' }, { text: 'R', x: 230, y: 230 }]);
    const [samples] = await samplesOf(await prepare(await fileOf([frame]), { ...redact, blankAllText: true }));
    expect(new Set(valuesAt(samples, frame.marks.flat()))).toEqual(new Set([0]));
  });

  it("may be a word of the site's", async () => {
    const file = await drawnFile([{ text: 'MERCHANT VIEW' }]);
    expect(await prepare(file)).toMatchObject(HELD);
    expect((await prepare(file, { vocabulary: ['Merchant'] })).status).toBe('prepared');
  });

  it('is none in the images of a patient of that name', async () => {
    const named = (PatientName) => drawnFile([{ text: 'CROSS' }], {}, { PatientName });
    expect((await prepare(await named('Vale^Ida'))).status).toBe('prepared');
    expect(await prepare(await named('Cross^Ida'))).toMatchObject(HELD);
  });

  const column = (numbers) =>
    numbers.split(' ').map((text, at, { length }) => ({ text, x: 232, y: 8 + (220 * at) / (length - 1), size: 14 }));

  it.each(['10 15 20', '2 4 6 8 10 12'])('may be the numbers of a scale: %s', async (numbers) => {
    expect((await prepare(await drawnFile(column(numbers), { background: 0 }))).status).toBe('prepared');
    const frame = await drawnFrame([NAME, ...column(numbers)], { background: 0 });
    const [samples] = await samplesOf(await prepare(await fileOf([frame]), redact));
    const scale = frame.marks.slice(1).flat();
    expect(valuesAt(samples, scale)).toEqual(valuesAt(frame.samples, scale));
  });

  it('is not a number among uneven others', async () => {
    expect(await prepare(await drawnFile(column('23 04 61')))).toMatchObject(HELD);
  });

  it('is not a letter of a word that is written downwards', async () => {
    const letters = [...'HARPS'].map((text, at) => ({ text, y: 10 + 26 * at, size: 18 }));
    const frame = await drawnFrame(letters, { background: 0 });
    const [samples] = await samplesOf(await prepare(await fileOf([frame], { SOPClassUID: SECONDARY_CAPTURE }), redact));
    expect(new Set(valuesAt(samples, frame.marks.flat()))).toEqual(new Set([0]));
  });

  it('stays in a stack of lines', async () => {
    const texts = ['Adv Breast', '36 Hz', 'Dyn R 58', '120 kV', 'Res TAC', 'SUPINE', 'Gen Map'];
    const lines = texts.map((text, at) => ({ text, x: 6, y: 20 + 26 * at, size: 14 }));
    const frame = await drawnFrame(lines, { background: 0 });
    const [samples] = await samplesOf(await prepare(await fileOf([frame]), redact));
    const isLeft = frame.marks.map((mark) => mark.filter((at) => samples[at] > 0).length / mark.length);
    expect(isLeft).toEqual([0, 1, 0, 1, 0, 1, 0]);
  });
});

describe('a cine', () => {
  const LABEL = { text: 'PORTABLE' };
  const cine = (...lines) => Promise.all(lines.map((own, at) => drawnFrame(own, { seed: `${at}` })));

  it('is held for text in one frame, and has it blanked in all', async () => {
    const frames = await cine([], [], [{ ...NAME, x: 60, y: 120 }], []);
    const file = await fileOf(frames);
    expect(await prepare(file)).toMatchObject({ detail: expect.stringContaining('frame 3') });
    for (const samples of await samplesOf(await prepare(file, redact)))
      expect(new Set(valuesAt(samples, frames[2].marks[0]))).toEqual(new Set([0]));
  });

  it("is held where a name takes a label's place", async () => {
    expect((await prepare(await fileOf(await cine([LABEL], [LABEL])))).status).toBe('prepared');
    expect(await prepare(await fileOf(await cine([LABEL], [{ text: 'PORTMAN' }])))).toMatchObject(HELD);
  });

  it('is held where a name follows a label that stays', async () => {
    expect(await prepare(await fileOf(await cine([LABEL], [{ text: 'PORTABLE  KIM' }])))).toMatchObject(HELD);
  });

  it('is held for a frame that its header does not count', async () => {
    const header = { SOPClassUID: ENHANCED_MR, Modality: 'MR', NumberOfFrames: undefined };
    expect(await prepare(await fileOf(await cine([], [], [NAME]), header))).toMatchObject(HELD);
  });
});
