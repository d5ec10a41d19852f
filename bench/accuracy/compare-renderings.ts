/** Compares full-size renderings of the images under a folder with pydicom's and dcmtk's. See docs/measurements.md. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { renderFrame } from '../../shared/pixels/render/render-frame.ts';
import type { Window } from '../../shared/pixels/render/voi.ts';

interface Reference {
  readonly path: string;
  readonly tool: string;
  readonly index: number;
  readonly raw: string;
  /** Given to both sides where the image declares none. */
  readonly window?: Window;
}

const TOLERANCE = 2;

async function compare({ path, index, raw, window }: Reference): Promise<{ kind: string; difference: number }> {
  const file = await readDicom(readFileSync(path));
  const frame = await (await openFrames(file)).read(index);
  const { data } = renderFrame(frame, file.dataset, index, { window });
  const expected = readFileSync(raw);
  const depth = frame.float ? 'float' : `${frame.bitsAllocated}-bit`;
  const kind = `${file.dataset.string(Tag.PhotometricInterpretation)} ${depth}`;
  if (expected.length !== data.length) throw new Error('The sizes differ');
  return {
    kind,
    difference: data.reduce((most, level, at) => Math.max(most, Math.abs(level - (expected[at] ?? 0))), 0),
  };
}

async function report(references: readonly Reference[]): Promise<void> {
  const rows = new Map<string, { images: number; within: number; largest: number }>();
  const agreed = new Set<string>();
  for (const reference of references) {
    try {
      const { kind, difference } = await compare(reference);
      const name = `${kind}, ${reference.tool}`;
      const { images, within, largest } = rows.get(name) ?? { images: 0, within: 0, largest: 0 };
      const agrees = difference <= TOLERANCE;
      rows.set(name, { images: images + 1, within: within + Number(agrees), largest: Math.max(largest, difference) });
      if (agrees) agreed.add(reference.path);
      else console.log(`${reference.path}: ${difference} levels from ${reference.tool}`);
    } catch (error) {
      console.log(`${reference.path}: ${error}`);
    }
  }
  console.table(Object.fromEntries([...rows].sort(([a], [b]) => a.localeCompare(b))));
  const total = new Set(references.map(({ path }) => path)).size;
  console.log(`${agreed.size} of ${total} images are within ${TOLERANCE} levels of a reference at every pixel.`);
  process.exitCode = total > 0 && agreed.size === total ? 0 : 1;
}

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: [PYTHON=python3] node bench/accuracy/compare-renderings.ts FOLDER');
  process.exit(2);
}
const scratch = mkdtempSync(join(tmpdir(), 'renderings-'));
try {
  const script = join(import.meta.dirname, 'reference-renderings.py');
  const lines = execFileSync(process.env.PYTHON ?? 'python3', [script, folder, scratch], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  await report(lines.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : [])));
} finally {
  rmSync(scratch, { recursive: true });
}
