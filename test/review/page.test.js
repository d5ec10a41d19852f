import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { CLI } from '../support/workspace.js';
import { eventually, lacksBrowser, useChromium } from './browser.js';
import { CONFIG, LEAK, leakyRelease, MARKUP } from './fixture.js';
import { startReview } from './support.js';

describe.skipIf(lacksBrowser)('the review page in Chromium', () => {
  const openPage = useChromium();
  let release, review, page;
  const button = (name, within = page) => within.getByRole('button', { name, exact: true });
  const widthOf = (image) => image.evaluate((element) => element.naturalWidth);

  beforeAll(async () => {
    release = await leakyRelease();
    review = await startReview(release.args);
    await review.scanned();
  });
  afterAll(async () => {
    await review?.stop();
    release?.remove();
  });
  beforeEach(async () => {
    release.setConfig();
    page = await openPage(review);
  });

  test('counts outcomes, and lists held inputs with their remedy', async () => {
    await page.goto(review.url);
    await eventually(() => page.locator('.counts').textContent()).toMatch(/^released71held1skipped1series2/);
    const held = page.locator('article').first();
    expect(await held.textContent()).toMatch(/cut short.*Copy or export it again.*Marrowgate\/<i>cut\.dcm/);
    expect(await page.locator('main i').count()).toBe(0);
  });

  test('puts a leak first and says why, and pages and searches values as text', async () => {
    await page.goto(`${review.url}#values`);
    const rows = page.locator('tbody tr');
    const cells = () => rows.first().locator('td').allTextContents();
    await eventually(cells).toEqual([
      'ImageComments',
      LEAK,
      expect.stringMatching(/remove.*Quillfeather/),
      '2',
      'cleanemptyremove',
    ]);
    await page.getByTitle('ImageComments').click();
    await page.getByText('1–60 of 69').waitFor();
    await button('Next').click();
    await eventually(() => rows.count()).toBe(9);
    await page.getByText('All attributes').click();
    await page.getByRole('searchbox').fill('ONERROR');
    await eventually(() => page.locator('.value').allTextContents()).toEqual([MARKUP]);
    expect(await page.locator('tbody img, tbody b').count()).toBe(0);
  });

  test('adds a rule with one click, and leaves the rest of the file as it was', async () => {
    await page.goto(`${review.url}#values`);
    const remove = button('remove', page.locator('tbody tr').first());
    await remove.click();
    await eventually(() => remove.getAttribute('aria-pressed')).toBe('true');
    expect(release.config()).toBe(`${CONFIG}    - { tag: ImageComments, action: remove }\n`);
  });

  test('previews a step on an image chosen from the contact sheet, and saves its parameters', async () => {
    await page.goto(`${review.url}#series`);
    const card = page.locator('.card', { hasText: 'Chest' });
    await eventually(() => widthOf(card.locator('img'))).toBe(256);
    expect(await page.locator('.card').allTextContents()).toContainEqual(expect.stringContaining(MARKUP));
    await card.click();
    await page.getByRole('slider').fill('4');
    await page.getByText('Image 5 of 70').waitFor();
    await button('Preview steps on this image').click();

    await page.getByText(/Chest.*image 5\./).waitFor();
    const steps = await page.locator('svg [role=button]').allTextContents();
    expect(steps).toEqual(['deidentify', 'redact', 'brighten', 'transcode', 'thumbnail']);
    expect(await page.getByLabel('share').isVisible()).toBe(false);
    const [before, after] = ['As released', 'After brighten'].map(
      (alt) => () => page.getByAltText(alt).getAttribute('src'),
    );
    expect(await after()).toBe(await before());
    await page.getByLabel('amount').fill('200');
    await eventually(after).not.toBe(await before());
    expect(release.config()).toBe(CONFIG);

    await button('thumbnail').click();
    await page.getByLabel('size').fill('32');
    await eventually(() => widthOf(page.getByAltText('After thumbnail'))).toBe(32);
    await button('Save').click();
    await page.getByText(/^Saved/).waitFor();
    expect(release.config()).toBe(`${CONFIG}set:\n  brighten.amount: 200\nthumbnail:\n  size: 32\n`);
  });

  test('says why settings are refused, and does not save them', async () => {
    await page.goto(`${review.url}#pipeline`);
    await button('transcode').click();
    await page.getByLabel('quality').fill('50');
    await button('Save').click();
    await eventually(() => page.getByRole('status').textContent()).toMatch(/only a lossy transfer syntax/);
    expect(release.config()).toBe(CONFIG);
  });

  test('shows an exported report, with its pictures and with values as text', async () => {
    spawnSync(process.execPath, [CLI, 'review', ...release.args, '--export', release.path('report.html')]);
    await page.goto(pathToFileURL(release.path('report.html')).href);
    expect(await page.locator('.value').allTextContents()).toEqual(expect.arrayContaining([LEAK, MARKUP]));
    expect(await page.locator('img').evaluateAll((all) => all.map((image) => image.naturalWidth))).toEqual([256, 256]);
  });
});
