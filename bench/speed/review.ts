// How the review page answers while, and after, it reads a large release. Usage: node bench/speed/review.ts [INSTANCES]
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Browser } from 'playwright-core';
import { launchChromium, type RunningReview, startReview } from '../../test/review/support.js';
import { ctFile } from '../../test/support/objects.js';

const count = Number(process.argv[2] ?? 100_000);
const root = mkdtempSync(join(tmpdir(), 'airlock-bench-'));

const sevenDigits = (number: number) => String(number).padStart(7, '0');

/** Series of 100 slices, each with a comment of its own, stamped from one template. */
async function fabricate(): Promise<void> {
  const marks = { SeriesInstanceUID: '2.25.1SSSSSSS', SOPInstanceUID: '2.25.2IIIIIII', ImageComments: 'frame IIIIIII' };
  const template = (await ctFile(marks)).toString('latin1');
  for (let at = 0; at < count; at++) {
    const [series, instance] = [sevenDigits(Math.floor(at / 100)), sevenDigits(at)];
    const folder = join(root, '2.25.3', `2.25.1${series}`);
    if (at % 100 === 0) mkdirSync(folder, { recursive: true });
    const bytes = template.replace('SSSSSSS', series).replaceAll('IIIIIII', instance);
    writeFileSync(join(folder, `2.25.2${instance}.dcm`), bytes, 'latin1');
  }
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

async function measure(review: RunningReview, browser: Browser): Promise<void> {
  const waits: number[] = [];
  const scan = await timed(async () => {
    while (!(await review.get('summary')).isDone) {
      for (const name of ['values', 'values?search=frame+00999', 'series'])
        waits.push(await timed(() => review.get(name)));
      await setTimeout(500);
    }
  });
  waits.sort((a, b) => a - b);
  const { instances, values } = await review.get('summary');
  const page = await browser.newPage();
  const shown = (selector: string) => page.locator(selector).first().waitFor();
  const milliseconds = {
    scan,
    'request during the scan, median': waits[waits.length >> 1],
    'request during the scan, worst': waits.at(-1),
    'page opened': await timed(() => page.goto(review.url).then(() => shown('tbody tr'))),
    'search typed': await timed(() =>
      page.fill('[type=search]', 'frame 0000999').then(() => shown('text=frame 0000999')),
    ),
    'contact sheet opened': await timed(() => page.click('text="Series"').then(() => shown('.card'))),
  };
  const peak =
    process.platform === 'linux' && /VmHWM:\s*(.*)/.exec(readFileSync(`/proc/${review.pid}/status`, 'utf8'))?.[1];
  console.log({ instances, values, milliseconds, peak });
}

let review: RunningReview | undefined;
let browser: Browser | undefined;
try {
  await fabricate();
  browser = await launchChromium();
  review = await startReview([root, '--state', join(root, 'none')]);
  await measure(review, browser);
} finally {
  await Promise.all([browser?.close(), review?.stop()]);
  rmSync(root, { recursive: true, force: true });
}
