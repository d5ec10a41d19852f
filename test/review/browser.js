import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { CHROMIUM, launchChromium } from './support.js';

export const lacksBrowser = !CHROMIUM && process.env.CI !== 'true';
if (lacksBrowser) process.stderr.write('The browser tests of the review page are skipped: put chromium on PATH.\n');

export const eventually = (read) => expect.poll(read, { timeout: 30_000 });
export const button = (within, name) => within.getByRole('button', { name, exact: true });

/** Gives a function that opens a page for one test, which fails if the page throws or asks another host for anything. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());
  return async (review) => {
    const [page, requests, faults] = [await browser.newPage(), [], []];
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => /Content.Security|Trusted/.test(message.text()) && faults.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
      expect(requests.filter((url) => !url.startsWith(review.url) && !/^(data|file):/.test(url))).toEqual([]);
    });
    return page;
  };
}

/** Fills in the open form of a decision, and sends it. */
export async function giveReason(page, reason, name = 'Quillon Ashgrove') {
  await page.getByLabel('Your name').fill(name);
  await page.getByLabel('Reason').fill(reason);
  await page.keyboard.press('Enter');
}
