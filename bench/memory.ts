// Peak memory of the built command on objects of 300 MB and 3 GB. Needs 7 GB in the temporary folder.
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { readDicom } from '../shared/dicom/read/read-dicom.ts';
import { withFile } from '../shared/local/source/file-source.ts';
import { targetSyntax } from '../shared/pixels/transcode/targets.ts';
import { writeLargeObject } from './large-object.ts';

const LIMIT_MB = 400;
const MOST_GROWTH = 1.15;
const folder = mkdtempSync(join(tmpdir(), 'airlock-memory-'));

async function peakOf(megabytes: number, from: string, to: string): Promise<number> {
  const work = mkdtempSync(join(folder, 'case-'));
  const [source, output] = [join(work, 'source.dcm'), join(work, 'output')];
  await writeLargeObject(source, megabytes, from);
  const { stderr } = await promisify(execFile)(process.execPath, [
    ...['--import', new URL('report-peak.js', import.meta.url).href, join(import.meta.dirname, '../bin/airlock.js')],
    ...['run', source, output, '--state', join(work, 'state'), '--burned-in', 'allow', '--transfer-syntax', to],
  ]);
  const name = readdirSync(output, { recursive: true, encoding: 'utf8' }).find((path) => path.endsWith('.dcm'));
  if (!name) throw new Error('Nothing was released');
  const { transferSyntax } = await withFile(join(output, name), readDicom);
  if (transferSyntax !== (targetSyntax(to) ?? targetSyntax(from))) throw new Error(`The release is not ${to}`);
  const peak = (Number(/^peak (\d+)$/m.exec(stderr)?.[1]) * 1024) / 1e6;
  const [before, after] = [source, join(output, name)].map((path) => Math.round(statSync(path).size / 1e6));
  console.log(`${from} (${before} MB) to ${to} (${after} MB): peak ${peak.toFixed(0)} MB`);
  rmSync(work, { recursive: true });
  return peak;
}

try {
  const small = await peakOf(300, 'explicit', 'jpeg-ls');
  const large = await peakOf(3000, 'explicit', 'jpeg-ls');
  // 550 MB of these frames take 300 MB as RLE.
  const others = [
    await peakOf(300, 'explicit', 'keep'),
    await peakOf(550, 'rle', 'jpeg-ls'),
    await peakOf(550, 'rle', 'keep'),
  ];
  const passes = Math.max(small, large, ...others) < LIMIT_MB && large / small <= MOST_GROWTH;
  console.log(`Ten times the data takes ${(large / small).toFixed(2)} times the memory: ${passes ? 'pass' : 'FAIL'}`);
  process.exitCode = passes ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
