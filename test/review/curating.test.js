import { describe, expect, test } from 'vitest';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { folderCuration } from '../../shared/local/operations/folder-curation.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { button, eventually, giveReason, lacksBrowser, useChromium } from './browser.js';
import { COMMENT, CONFIG, reviewOfHeld, SIZE, undecodableCapture } from './held-fixture.js';

/** The grey of a pixel as the stage shows it. */
const greyAt = (stage, x, y) =>
  stage.locator('canvas').evaluate((canvas, at) => canvas.getContext('2d').getImageData(...at, 1, 1).data[0], [x, y]);

/** Drags between two points of an image, which are given as shares of its sides. */
async function drag(page, stage, from, to) {
  const { x, y, width, height } = await stage.locator('canvas').boundingBox();
  await page.mouse.move(x + from[0] * width, y + from[1] * height);
  await page.mouse.down();
  await page.mouse.move(x + to[0] * width, y + to[1] * height);
  await page.mouse.up();
}

describe.skipIf(lacksBrowser)('a curator on the review page', () => {
  const openPage = useChromium();

  async function open(hash = '', options = undefined) {
    const site = await reviewOfHeld(options);
    const page = await openPage(site.review);
    await page.goto(site.review.url + hash);
    const viewer = page.locator('.viewer');
    const notice = () => page.getByRole('status').textContent();
    const place = () => viewer.locator('.position').textContent();
    const decisions = () => folderCuration(site.space.path('state')).decisions();
    return { ...site, page, viewer, stage: viewer.locator('.stage'), notice, place, decisions };
  }

  test('first sees the held images by device, with their text outlined, and looks through their frames', async () => {
    const { page, viewer, stage, place } = await open();
    await eventually(() => page.locator('.groups button').allTextContents()).toEqual([
      expect.stringMatching(/^AcmeCT · 256 × 256.*3$/),
      expect.stringMatching(/^<i>OtherCT · 32 × 32.*1$/),
    ]);
    expect(await page.locator('main i').count()).toBe(0);
    await page.getByText('Maximum · 5 frames of 3 images').waitFor();
    await page.getByText('Text is found in 3 of 3 images,').waitFor();
    await page.locator('.card').last().scrollIntoViewIfNeeded();
    await eventually(() => page.locator('.card:has(rect.text)').count()).toBe(3);
    expect(await page.locator('.stage:has(rect.text)').count()).toBe(2);

    await page.locator('.card', { hasText: 'capture2.dcm' }).click();
    await stage.locator('rect.text').first().waitFor();
    await page.keyboard.press('ArrowDown');
    await eventually(place).toBe('Image 3 of 3, frame 1 of 3');
    await stage.hover();
    await page.mouse.wheel(0, 100);
    await eventually(place).toBe('Image 3 of 3, frame 2 of 3');
    await page.keyboard.press('PageUp');
    await eventually(place).toBe('Image 2 of 3');
    await page.keyboard.press('h');
    await eventually(() => viewer.locator('pre').innerText()).toMatch(/PatientName +PN "Marrowgate\^Tindra"/);
  });

  test('windows a released series on its real values, zooms, and sees any slice in its projections', async () => {
    const { page, viewer, stage, place } = await open('#series');
    await page.locator('.card').click();
    await eventually(place).toBe('Image 3 of 5');
    await eventually(() => greyAt(stage, 8, 8)).toBe(128);
    await page.keyboard.press('End');
    await eventually(() => greyAt(stage, 8, 8)).toBe(228);

    // The header's window shows all that is over 555 HU as white.
    await page.keyboard.press('ArrowUp');
    await eventually(() => greyAt(stage, 0, 0)).toBe(255);
    await viewer.getByLabel('Level').fill('2000');
    await page.keyboard.press('Enter');
    expect([await greyAt(stage, 0, 0), await greyAt(stage, 8, 8)]).toEqual([128, 0]);
    await drag(page, stage, [0.2, 0.5], [0.8, 0.5]);
    expect(Number(await viewer.getByLabel('Width').inputValue())).toBeGreaterThan(1000);

    const side = async () => (await stage.locator('canvas').boundingBox()).width;
    const whole = await side();
    await page.keyboard.press('+');
    await page.keyboard.press('+');
    expect(await side()).toBeCloseTo(2 * whole, 0);
    await page.keyboard.press('r');
    expect([await side(), await viewer.getByLabel('Level').inputValue()]).toEqual([whole, '300']);

    await button(viewer, 'Maximum').click();
    await eventually(place).toBe('5 frames of 5 images');
    expect([await greyAt(stage, 0, 0), await greyAt(stage, 15, 15)]).toEqual([255, 0]);
    await button(viewer, 'Minimum').click();
    expect([await greyAt(stage, 0, 0), await greyAt(stage, 15, 15)]).toEqual([255, 0]);
    expect(await viewer.getByLabel('Level').inputValue()).toBe('-450');
    await page.keyboard.press('Escape');
    await button(page.locator('main'), 'Maximum').click();
    await eventually(() => greyAt(page.locator('.card'), 2, 2)).toBe(255);
  });

  test('draws a mask, sees it on the whole group, and saves it as a rule that the next run applies', async () => {
    const { page, space, notice, released } = await open();
    await page.getByText('Maximum · 5 frames').waitFor();
    const projection = page.getByRole('img', { name: 'Maximum projection' });
    await drag(page, projection, [0.5, 0.5], [0.7, 0.7]);
    await page.getByText('Text is found outside the mask in 3 of 3 images,').waitFor();
    await button(page, 'Undo').click();
    await drag(page, projection, [0.005, 0.005], [1.02, 0.25]);
    await page.getByText('Text is found outside the mask in 0 of 3 images,').waitFor();
    await page.locator('.card').last().scrollIntoViewIfNeeded();
    await eventually(() => page.locator('.card rect.mask').count()).toBe(3);

    await button(page, 'Approve all 3…').click();
    expect(await notice()).toMatch(/without the boxes that you drew/);
    await button(page, 'Save as a rule…').click();
    expect(await page.getByRole('dialog').textContent()).toMatch(/Manufacturer: Acme.*only under burnedIn: redact/s);
    expect(String(space.read('site.yaml'))).toBe(CONFIG);
    await button(page, 'Save').click();
    await eventually(notice).toMatch(/^Saved/);
    expect(String(space.read('site.yaml'))).toContain(`${CONFIG}burnedIn: redact\nmasks:\n`);
    await button(page, 'Approve all 3…').click();
    expect(await notice()).toMatch(/without the saved mask/);
    expect(await page.getByRole('dialog').count()).toBe(0);

    space.cli(['run', 'in', 'out', '--state', 'state', '--config', 'site.yaml', '--layout', 'mirror', '--jobs', '1']);
    expect(released('capture')).toHaveLength(3);
    const { samples } = await (await openFrames(await readDicom(space.read('out', 'capture3.dcm')))).read(2);
    expect(new Set(samples.subarray(0, 63 * SIZE))).toEqual(new Set([0]));
    expect(new Set(samples.subarray(66 * SIZE, -1))).toEqual(new Set([1023]));
    await button(page, 'Read again').click();
    await page.getByText('Nothing is held.').waitFor();
  });

  test('rejects one image, and approves the rest of its group as far as it could be shown', async () => {
    const files = { 'capture9.dcm': undecodableCapture() };
    const { page, viewer, space, notice, place, released, decisions } = await open('', { files });
    await page.locator('.card', { hasText: 'capture1.dcm' }).click();
    await button(viewer, 'Reject this image…').click();
    await giveReason(page, '  ');
    await eventually(() => page.getByRole('alert').textContent()).toMatch(/needs a reason/);
    await giveReason(page, 'A name <b>band</b>');
    await eventually(notice).toMatch(/^1 rejected/);
    await eventually(place).toBe('Image 1 of 3');
    await button(viewer, 'Close').click();

    await page.getByText('Maximum · 4 frames of 2 images. 1 image could not be read').waitFor();
    await button(page, 'Approve all 3…').click();
    expect(await page.getByRole('dialog').textContent()).toMatch(/^Approve 2 images.*1 image could not be shown/);
    await giveReason(page, 'An invented name');
    await eventually(notice).toBe('2 released.');
    expect(released('capture')).toEqual(['capture2.dcm', 'capture3.dcm']);
    expect((await readDicom(space.read('out', 'capture2.dcm'))).dataset.text(Tag.PatientName)).not.toMatch(/Marrow/);
    expect(await decisions()).toMatchObject([
      { verdict: 'rejected', by: 'Quillon Ashgrove', input: { id: space.path('in', 'capture1.dcm') } },
      { verdict: 'approved', reason: 'An invented name' },
      { verdict: 'approved', reason: 'An invented name' },
    ]);
    await eventually(() => page.locator('.counts').textContent()).toMatch(/^released7held2skipped1series2/);

    await page.locator('.groups button', { hasText: 'Other' }).click();
    await button(page, 'Reject…').click();
    await giveReason(page, 'Empty');
    await eventually(() => page.locator('.groups button').count()).toBe(1);

    await page.getByRole('link', { name: 'Decisions' }).click();
    await page.getByRole('row', { name: 'A name <b>band</b>' }).getByRole('button').click();
    await button(viewer, 'Approve this image…').click();
    await giveReason(page, 'It is invented too');
    await page.getByText('Replaced since').waitFor();
    expect(released('capture')).toHaveLength(3);
  });

  test('follows a surviving value to its images, and rejects them from the release', async () => {
    const { page, viewer, notice, place, released } = await open('#values');
    await button(page.getByRole('row', { name: COMMENT }), '2').click();
    await page.getByText(`Series whose ImageComments is ${COMMENT}`).waitFor();
    await page.locator('.card').click();
    await eventually(() => viewer.locator('pre').textContent()).toMatch(
      /^\(0020,4000\) ImageComments.*Quillfeather"$/m,
    );
    expect(await place()).toBe('Image 1 of 2');
    await button(viewer, 'Reject this image…').click();
    await giveReason(page, 'It names a doctor');
    await eventually(notice).toMatch(/^1 rejected/);
    expect(released('ct')).toEqual(['ct2.dcm', 'ct3.dcm', 'ct4.dcm', 'ct5.dcm']);

    await button(viewer, 'Reject all with this value…').click();
    await giveReason(page, 'It names a doctor');
    await page.getByText('Nothing found.').waitFor();
    expect(released('ct')).toEqual(['ct2.dcm', 'ct3.dcm', 'ct5.dcm']);
    await page.getByRole('link', { name: 'Text values' }).click();
    await eventually(() => page.locator('tbody').textContent()).not.toContain(COMMENT);
  });
});
