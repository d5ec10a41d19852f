import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { runFolder } from '../../shared/local/run/run-folder.ts';
import { ctFile, KEY_TEXT, UID_ROOT } from '../support/objects.js';

export const MARKUP = '<img src=x onerror=alert(1)><b>lung</b>';
export const LEAK = 'Seen by Dr Quillfeather on 14/09/2023';

export const CONFIG = `# Trial 007
project:   007   # as registered
plugins: [./brighten.mjs]
pipeline: [deidentify, redact, brighten, transcode, thumbnail]
vocabulary: [zzsiteword]
rules:
    # A mistake, which the review is there to find.
    - {tag: ImageComments, action: keep}
`;

const PLUGIN = `export default ({ defineStep, z }) => defineStep({
  name: 'brighten', version: '1', description: 'Adds to the upper half.', categories: [],
  inputs: { image: 'frames' }, outputs: { image: 'frames' },
  parameters: z.object({
    amount: z.number().min(0).max(500).default(0).describe('What is added.'),
    share: z.number().default(0.5).meta({ expert: true }),
  }),
  run: ({ image }, { amount, share }) => ({ image: image.mapFrames((frame) => {
    for (let at = 0; at < frame.samples.length * share; at++) frame.samples[at] += amount;
    return frame;
  }) }),
});`;

/** A release of two series, with a leak, markup in a value and in a file name, a held file and a skipped one. */
export async function leakyRelease(settings = {}) {
  const root = mkdtempSync(join(tmpdir(), 'airlock-test-'));
  const path = (...parts) => join(root, ...parts);
  const source = (name, bytes) => writeFileSync(path('in', 'Marrowgate', name), bytes);
  mkdirSync(path('in', 'Marrowgate'), { recursive: true });
  for (let InstanceNumber = 1; InstanceNumber <= 70; InstanceNumber++) {
    const ImageComments = InstanceNumber <= 2 ? LEAK : `slice ${InstanceNumber}`;
    source(`${InstanceNumber}.dcm`, await ctFile({ InstanceNumber, ImageComments, SeriesDescription: 'Chest' }));
  }
  source(
    'other.dcm',
    await ctFile({ InstanceNumber: 99, SeriesInstanceUID: `${UID_ROOT}.9`, SeriesDescription: MARKUP }),
  );
  source('<i>cut.dcm', (await ctFile({ InstanceNumber: 100 })).subarray(0, -10));
  source('notes.txt', 'not DICOM');
  const rules = ['ImageComments', 'SeriesDescription'].map((tag) => ({ tag, action: 'keep' }));
  const config = parseConfig({ rules, ...settings });
  await runFolder({ source: path('in'), output: path('out'), state: path('state'), key: KEY_TEXT, jobs: 1, config });
  writeFileSync(path('brighten.mjs'), PLUGIN);
  writeFileSync(path('site.yaml'), CONFIG);
  return {
    path,
    args: [path('out'), '--state', path('state'), '--config', path('site.yaml')],
    config: () => readFileSync(path('site.yaml'), 'utf8'),
    setConfig: (text = CONFIG) => writeFileSync(path('site.yaml'), text),
    remove: () => rmSync(root, { recursive: true, force: true }),
  };
}
