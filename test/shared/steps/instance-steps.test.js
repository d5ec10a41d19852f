import { expect, it } from 'vitest';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { openFrames } from '../../../shared/pixels/frames/frame-reader.ts';
import { prepare } from '../../support/engine.js';
import { ctFile, nativePixels } from '../../support/objects.js';
import { withSteps } from '../../support/site-steps.js';

const samplesOf = async (file, index = 0) => [...(await (await openFrames(file)).read(index)).samples];
const label = (keyword, value) => ({ step: 'label', parameters: { keyword, value } });
const referencesOf = ({ dataset }) =>
  dataset.items(Tag.SourceImageSequence).map((item) => item.text(Tag.ReferencedSOPInstanceUID));

it('changes a header in place of the instance, and decodes nothing for it', async () => {
  // No decoder takes samples of 24 bits.
  const source = await ctFile({ BitsAllocated: 24 }, { pixels: nativePixels(new Uint8Array(768)) });
  const allow = { burnedIn: 'allow' };
  const [plain, labelled] = [await prepare(source, allow), await prepare(source, { ...withSteps('label'), ...allow })];
  expect(labelled.dataset.text(Tag.ImageComments)).toBe('seen');
  expect(labelled.record.instance).toBe(plain.record.instance);
  expect(await prepare(source, { ...withSteps('add'), ...allow })).toMatchObject({ reason: 'unsupported-encoding' });
});

it.each([
  'SOPInstanceUID',
  'SeriesInstanceUID',
  'StudyInstanceUID',
  'PatientID',
  'DeidentificationMethod',
  'NumberOfFrames',
])('holds an instance whose %s a header step changes', async (keyword) => {
  const result = await prepare(await ctFile(), withSteps(label(keyword, '2')));
  expect(result).toMatchObject({ status: 'held', reason: 'step-error', detail: expect.stringContaining(keyword) });
});

it('shows a step de-identified data only', async () => {
  const { reason, detail } = await prepare(await ctFile(), withSteps('tell'));
  expect(reason).toBe('step-error');
  expect(detail).toMatch(/^The step tell failed: saw .*ANON/);
  expect(detail).not.toMatch(/Marrowgate|MRN/);
});

it('makes a derived instance of changed pixels, with a way back', async () => {
  const source = await ctFile({ NumberOfFrames: 2, LargestImagePixelValue: 511 });
  const [plain, added] = [await prepare(source), await prepare(source, withSteps('add'))];
  expect(await samplesOf(added, 1)).toEqual((await samplesOf(plain, 1)).map((value) => value + 1));
  expect(added.dataset.strings(Tag.ImageType)[0]).toBe('DERIVED');
  expect(added.dataset.has(Tag.LargestImagePixelValue)).toBe(false);
  expect(referencesOf(added)).toEqual([plain.record.instance]);
  const pseudonym = added.dataset.text(Tag.SOPInstanceUID);
  expect(added.mappings).toContainEqual({ ...plain.mappings.find(({ kind }) => kind === 'instance'), pseudonym });
  expect((await prepare(source, withSteps('add'))).bytes).toEqual(added.bytes);
  const other = await prepare(source, { ...withSteps('add'), set: { 'add.amount': 2 } });
  expect(new Set([plain, added, other].map(({ record }) => record.instance)).size).toBe(3);
});

it('describes the samples that were written', async () => {
  const result = await prepare(await ctFile(), withSteps('signed-corner'));
  expect([Tag.Rows, Tag.Columns, Tag.PixelRepresentation].map((tag) => result.dataset.number(tag))).toEqual([1, 2, 1]);
  expect(await samplesOf(result)).toEqual([-5, 5]);
});

it('holds samples that do not fit their bits, in any frame', async () => {
  const source = await ctFile({ BitsStored: 9, HighBit: 8, NumberOfFrames: 2 });
  const detail = 'The step add failed: its samples must be from 0 to 511, as 9 bits are stored';
  expect(await prepare(source, withSteps('add'))).toMatchObject({ reason: 'step-error', detail });
});

it("keeps the source's pixels from a step that writes into a frame", async () => {
  const source = await ctFile();
  const expected = await samplesOf(await prepare(source));
  expect(await samplesOf(await prepare(source, withSteps('scribble')))).toEqual(expected);
});

it('gives a step the redacted pixels', async () => {
  const masks = [{ boxes: [{ x: 0, y: 0, width: 16, height: 1 }] }];
  const result = await prepare(await ctFile(), { ...withSteps('add'), burnedIn: 'redact', masks });
  expect(new Set((await samplesOf(result)).slice(0, 16)).size).toBe(1);
});

it('marks loss, whether it comes before or after a step', async () => {
  const source = await ctFile(
    { BitsAllocated: 8, BitsStored: 8, HighBit: 7 },
    { pixels: nativePixels(new Uint8Array(256).fill(9), 'OB') },
  );
  const lossy = await prepare(source, { ...withSteps('add'), transferSyntax: 'jpeg-baseline' });
  expect(lossy.dataset.text(Tag.LossyImageCompression)).toBe('01');
  expect(referencesOf(lossy)).toEqual([(await prepare(source)).record.instance]);

  lossy.dataset.delete(Tag.LossyImageCompression);
  const { dicomBytes } = await import('../../../shared/dicom/write/write-dicom.ts');
  const again = await prepare(await dicomBytes(lossy), withSteps('add'));
  expect(again.dataset.text(Tag.LossyImageCompression)).toBe('01');
});
