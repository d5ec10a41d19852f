// `npm run docs:picture`: releases the synthetic study with the README's command, and draws what went in and came out.
import { spawnSync } from 'node:child_process';
import { globSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { chromium } from 'playwright-core';
import sharp from 'sharp';
import { EXIT } from '../../cli/exit-status.ts';
import { readDicom, type SeriesManifest, Tag } from '../../index.ts';
import { writePhantomStudy } from '../phantom.ts';

const ROOT = join(import.meta.dirname, '../..');
const COMMAND = ['run', 'scans', 'release', '--preset', 'research', '--transfer-syntax', 'keep'];
/** Fixed, so that the picture changes only when the product does. */
const KEY = 'the key of the picture in the README';
const SHOWN = [
  'PatientName',
  'PatientID',
  'PatientBirthDate',
  'InstitutionName',
  'StudyDate',
  'SeriesDescription',
] as const;

const STYLE = `
  body { margin: 0; width: 880px; padding: 10px; display: grid; grid-template-columns: 1fr 30px 1fr; gap: 10px 0;
    background: #fff; color: #1f2328; font: 13px/1.45 "DejaVu Sans Mono", monospace }
  pre { margin: 0; font: inherit; white-space: pre-wrap }
  .terminal { grid-column: 1 / -1; padding: 12px 14px; border-radius: 8px; background: #1f2328; color: #e6edf3 }
  section { display: flex; flex-direction: column; justify-content: space-between; gap: 10px; padding: 12px 14px;
    border: 1px solid #d0d7de; border-radius: 8px }
  .arrow { place-self: center; font-size: 22px }
  .files { display: flex; justify-content: space-between; gap: 8px }
  .files pre { flex: 1 }
  img { width: 116px; height: 116px; border-radius: 4px }
  .header { padding-top: 10px; border-top: 1px solid #d0d7de }
  .source b { color: #b42318 }
  .release b { color: #1a7f37 }`;

const html = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const short = (uid: string) => `${uid.slice(0, 10)}…`;

async function valuesOf(file: string): Promise<string[]> {
  const { dataset } = await readDicom(readFileSync(file));
  return SHOWN.map((keyword) => (dataset.has(Tag[keyword]) ? dataset.text(Tag[keyword]) || '(empty)' : '(removed)'));
}

function headerOf(values: readonly string[], others: readonly string[]): string {
  const lines = values.map((value, index) => {
    const text = html(value);
    return `${SHOWN[index]?.padEnd(19)}${value === others[index] ? text : `<b>${text}</b>`}`;
  });
  return `<pre class="header">${lines.join('\n')}</pre>`;
}

function release(folder: string): string {
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, 'cli/main.ts'), ...COMMAND], {
    cwd: folder,
    env: { ...process.env, AIRLOCK_KEY: KEY },
    encoding: 'utf8',
  });
  if (status !== EXIT.held) throw new Error(`The run should have held the dose sheet:\n${stdout}${stderr}`);
  return stdout;
}

async function pageOf(folder: string): Promise<string> {
  const scans = join(folder, 'scans');
  await writePhantomStudy(scans);
  const [counts] = release(folder).split('\nOutput:');
  const series = globSync(join(folder, 'release/*/*/series.json'))
    .map((file) => ({ path: dirname(file), ...(JSON.parse(readFileSync(file, 'utf8')) as SeriesManifest) }))
    .sort((a, b) => (a.seriesNumber ?? 0) - (b.seriesNumber ?? 0));
  const [first] = series;
  if (!first?.instances[0]) throw new Error('The run released nothing');

  const before = await valuesOf(join(scans, 'AX/1.dcm'));
  const after = await valuesOf(join(first.path, first.instances[0].file));
  const sources = readdirSync(scans, { withFileTypes: true }).map((entry) =>
    entry.isDirectory() ? `  ${entry.name}/ (${readdirSync(join(scans, entry.name)).length} files)` : `  ${entry.name}`,
  );
  const released = series.map(
    ({ seriesInstanceUid, instances }) =>
      `    ${short(seriesInstanceUid)}/\n      ${instances.length} slices\n      series.json`,
  );
  const thumbnails = series.map(
    ({ path, thumbnail = '' }) => `<img src="data:image/jpeg;base64,${readFileSync(join(path, thumbnail), 'base64')}">`,
  );
  return `<meta charset="utf-8"><style>${STYLE}</style>
    <pre class="terminal">$ npx airlock ${COMMAND.join(' ')}\n${html(counts?.trim() ?? '')}</pre>
    <section class="source"><pre>scans/\n${sources.join('\n')}</pre>${headerOf(before, after)}</section>
    <div class="arrow">→</div>
    <section class="release">
      <div class="files"><pre>release/\n  ${short(first.studyInstanceUid)}/\n${released.join('\n')}</pre>${thumbnails.join('')}</div>
      ${headerOf(after, before)}
    </section>`;
}

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
const folder = mkdtempSync(join(tmpdir(), 'airlock-picture-'));
try {
  const page = await browser.newPage({ deviceScaleFactor: 1.5, viewport: { width: 900, height: 100 } });
  await page.setContent(await pageOf(folder));
  const screenshot = await page.screenshot({ fullPage: true });
  await sharp(screenshot).png({ palette: true, quality: 50, dither: 0 }).toFile(join(ROOT, 'docs/release.png'));
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
