// Times how long the command takes to refuse an object past each limit, against a truncated file as the baseline.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { constants, deflateRawSync } from 'node:zlib';
import { type Attributes, Dataset } from '../shared/dicom/dataset.ts';
import { LIMITS } from '../shared/dicom/read/limits.ts';
import { Syntax } from '../shared/dicom/transfer-syntax.ts';
import { dicomBytes, metaHeader } from '../shared/dicom/write/write-dicom.ts';
import { AIRLOCK, ROOT } from './speed/measure.ts';

const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const repeated = (digits: string, count: number) => Buffer.alloc(hex(digits).length * count, hex(digits));
const head = (attributes: Attributes = {}, transferSyntax: string = Syntax.explicit) =>
  dicomBytes({
    dataset: Dataset.from({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', SOPInstanceUID: '2.25.1', ...attributes }),
    transferSyntax,
  });

const SEQUENCE = '4000 30a7 5351 0000 ffffffff';
const FRAGMENTS = 'e07f 1000 4f42 0000 ffffffff feff00e0 00000000';
const zeros = deflateRawSync(Buffer.alloc(1 << 20), { finishFlush: constants.Z_FULL_FLUSH });
const image = {
  Rows: 65535,
  Columns: 65535,
  SamplesPerPixel: 1,
  BitsAllocated: 16,
  BitsStored: 16,
  PhotometricInterpretation: 'MONOCHROME2',
};

const CASES: Record<string, { parts: Buffer[]; size?: number }> = {
  'cut short': { parts: [await head(), hex(SEQUENCE)] },
  nesting: { parts: [await head(), repeated(`${SEQUENCE} feff00e0 ffffffff`, 100_000)] },
  elements: { parts: [await head(), hex(SEQUENCE), repeated('feff00e0 00000000', LIMITS.elements + 9)] },
  'top-level elements': { parts: [await head(), repeated('4000 1001 5348 0000', LIMITS.topLevelElements + 9)] },
  header: { parts: [await head(), hex('4000 60a1 5554 0000 00000020')], size: 2 ** 30 },
  'inflated size': {
    parts: [metaHeader(Dataset.from({ TransferSyntaxUID: Syntax.deflate })), ...Array(4096).fill(zeros)],
  },
  frame: {
    parts: [
      await head(image, Syntax.rle),
      hex(`${FRAGMENTS} feff00e0 44000000 02000000 40000000 42000000`),
      Buffer.alloc(56),
      hex('feffdde0 00000000'),
    ],
  },
};

const folder = mkdtempSync(join(tmpdir(), 'airlock-limits-'));
console.log('| Object | Held as | Time | Peak memory |\n|---|---|---|---|');
for (const [name, { parts, size }] of Object.entries(CASES)) {
  const file = join(folder, name);
  writeFileSync(file, Buffer.concat(parts));
  if (size) truncateSync(file, size);
  const args = [
    '--import',
    join(ROOT, 'bench/report-peak.js'),
    AIRLOCK,
    'run',
    file,
    `${file}.out`,
    '--state',
    `${file}.state`,
    '--json',
  ];
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const [time, peak] = [(performance.now() - start) / 1000, Number(/^peak (\d+)$/m.exec(stderr)?.[1]) / 1024];
  console.log(`| ${name} | ${JSON.parse(stdout).reasons[0]?.reason} | ${time.toFixed(2)} s | ${peak.toFixed(0)} MiB |`);
}
rmSync(folder, { recursive: true });
