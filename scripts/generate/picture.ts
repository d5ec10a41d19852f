// `npm run docs:picture`: runs synthetic images through the command, and photographs the review page at work on them.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import sharp from 'sharp';
import { EXIT } from '../../cli/exit-status.ts';
import { BufferSource } from '../../shared/dicom/byte-source.ts';
import { type Attributes, Dataset } from '../../shared/dicom/dataset.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { launchChromium, startReview } from '../../test/review/support.js';
import { writePhantomStudy } from '../phantom.ts';

const ROOT = join(import.meta.dirname, '../..');
/** Fixed, so that the picture changes only when the product does. */
const KEY = 'the key of the picture in the README';
const UID_ROOT = '2.25.70331962843370157220';
const STORAGE = '1.2.840.10008.5.1.4.1.1';
const [WIDTH, HEIGHT] = [640, 480];
/** All invented. */
const NAMES = ['QUENNEVILLE, MARISOL', 'OAKHOLLOW, BRISA', 'MARROWGATE, TINDRA'];
const SCANS = 24;

const text = (x: number, y: number, words: string, size = 20) =>
  `<text x="${x}" y="${y}" fill="#fff" font-family="DejaVu Sans" font-size="${size}">${words}</text>`;

/** A fan of speckle with a cyst in it, under a banner. */
const ultrasound = (name: string, number: number) => `
  <filter id="speckle" color-interpolation-filters="sRGB">
    <feTurbulence type="fractalNoise" baseFrequency="0.09 0.3" numOctaves="2" seed="${number}"/>
    <feColorMatrix values="1.3 0 0 0 -0.3  1.3 0 0 0 -0.3  1.3 0 0 0 -0.3  0 0 0 0 1"/>
    <feComposite in2="SourceGraphic" operator="in"/>
  </filter>
  <filter id="soft"><feGaussianBlur stdDeviation="5"/></filter>
  <path d="M275 105Q320 125 365 105L560 385Q320 530 80 385Z" filter="url(#speckle)"/>
  <ellipse cx="${305 + ((number * 7) % 30)}" cy="${280 + ((number * 11) % 24)}" rx="${62 + (number % 5) * 6}" ry="44"
    stroke="#bbb" stroke-width="7" filter="url(#soft)"/>
  ${text(16, 34, name)}${text(16, 66, `MRN 55028${NAMES.indexOf(name)}7`)}${text(490, 34, '06 May 2024')}
  ${text(16, 150, 'MI 0.9')}${text(16, 190, '12 cm')}`;

const report = (...lines: string[]) => lines.map((line, index) => text(40, 70 + index * 60, line, 28)).join('');

async function writeDrawing(file: string, drawing: string, number: number, attributes: Attributes): Promise<void> {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}">${drawing}</svg>`;
  const samples = await sharp(Buffer.from(svg)).flatten().extractChannel(0).raw().toBuffer();
  const dataset = Dataset.from({
    ...{ PatientID: 'MRN-5502817', Manufacturer: 'Example Imaging', InstanceNumber: number },
    ...{ StudyInstanceUID: `${UID_ROOT}1`, SeriesInstanceUID: `${UID_ROOT}2`, SOPInstanceUID: `${UID_ROOT}3${number}` },
    ...{ Rows: HEIGHT, Columns: WIDTH, SamplesPerPixel: 1, PhotometricInterpretation: 'MONOCHROME2' },
    ...{ BitsAllocated: 8, BitsStored: 8, HighBit: 7, PixelRepresentation: 0 },
    ...attributes,
  });
  const pixels = { kind: 'native', tag: Tag.PixelData, vr: 'OB', bytes: new BufferSource(samples) } as const;
  writeFileSync(file, await dicomBytes({ dataset, transferSyntax: Syntax.explicit, pixels }));
}

async function writeScans(scans: string): Promise<void> {
  await writePhantomStudy(scans);
  const scanner = { SOPClassUID: `${STORAGE}.6.1`, Modality: 'US', ManufacturerModelName: 'Sono 5' };
  for (let number = 1; number <= SCANS; number++) {
    const drawing = ultrasound(NAMES[number % NAMES.length] ?? '', number);
    await writeDrawing(join(scans, `us-${number}.dcm`), drawing, number, scanner);
  }
  const sheet = report('Dose report', NAMES[0] ?? '', 'CTDIvol 48.2 mGy', 'DLP 771 mGy cm');
  const capture = { SOPClassUID: `${STORAGE}.7`, Modality: 'CT', ManufacturerModelName: 'Helix 64' };
  await writeDrawing(join(scans, 'dose-sheet.dcm'), sheet, SCANS + 1, capture);
}

function release(folder: string): void {
  const command = [join(ROOT, 'cli/main.ts'), 'run', 'scans', 'release', '--config', 'site.yaml'];
  const options = { cwd: folder, env: { ...process.env, AIRLOCK_KEY: KEY }, encoding: 'utf8' } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, command, options);
  if (status !== EXIT.held) throw new Error(`The run should have held some images:\n${stdout}${stderr}`);
}

/** Draws a mask over the names, and leaves the date outlined beside it. */
async function photograph(page: Page): Promise<Buffer> {
  await page.getByText(`of ${SCANS} images.`).waitFor({ timeout: 180_000 });
  const image = await page.locator('.surface').first().boundingBox();
  if (!image) throw new Error('The page shows no projection');
  await page.mouse.move(image.x + 1, image.y + 1);
  await page.mouse.down();
  await page.mouse.move(image.x + image.width * 0.48, image.y + image.height * 0.17);
  await page.mouse.up();
  await page.locator('.card rect.mask').nth(3).waitFor();
  return page.screenshot();
}

const folder = mkdtempSync(join(tmpdir(), 'airlock-picture-'));
const at = (name: string) => join(folder, name);
try {
  await writeScans(at('scans'));
  writeFileSync(at('site.yaml'), 'preset: research\n');
  release(folder);
  const browser = await launchChromium();
  const review = await startReview([at('release'), '--state', at('.airlock'), '--config', at('site.yaml')]);
  try {
    const page = await browser.newPage({ deviceScaleFactor: 1.25, viewport: { width: 1200, height: 950 } });
    await page.goto(review.url);
    const picture = sharp(await photograph(page)).png({ palette: true, quality: 50, dither: 0 });
    await picture.toFile(join(ROOT, 'docs/release.png'));
  } finally {
    await Promise.all([browser.close(), review.stop()]);
  }
} finally {
  rmSync(folder, { recursive: true });
}
