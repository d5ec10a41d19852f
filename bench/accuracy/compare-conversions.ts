// Has dcm2niix convert each folder before and after the research preset, and compares the results.
//   node bench/accuracy/compare-conversions.ts FOLDER...
import { spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

const folders = process.argv.slice(2);
if (folders.length === 0) throw new Error('Usage: node bench/accuracy/compare-conversions.ts FOLDER...');

const SYNTAXES = ['keep', 'explicit', 'jpeg-lossless', 'j2k', 'jpeg-ls'];
/** Byte ranges of a NIfTI-1 file: sizes and types; spacing, scaling and slice order; both transforms. */
const PARTS = { dimensions: [39, 76], spacing: [76, 148], geometry: [252, 328] } as const;
const VOXELS_START = 352;
const TIMING = ['SliceTiming', 'RepetitionTime', 'EffectiveEchoSpacing', 'TotalReadoutTime', 'PhaseEncodingDirection'];
const work = mkdtempSync(join(tmpdir(), 'airlock-conversions-'));

/**
 * The files that dcm2niix wrote, named by a hash of their voxels, because its own names depend on the order in which it
 * read the volumes. Masks made from overlays are left out, as de-identification removes overlays.
 */
function convert(folder: string): Map<string, Buffer> {
  const target = mkdtempSync(join(work, 'nifti-'));
  const { error } = spawnSync('dcm2niix', ['-g', 'i', '-z', 'n', '-d', '9', '-f', 'series%s', '-o', target, folder]);
  if (error) throw error;
  const read = (name: string) => readFileSync(join(target, name));
  const names = readdirSync(target).filter((name) => !/_ROI\d+\./.test(name));
  const files = new Map<string, Buffer>();
  for (const stem of names.filter((name) => name.endsWith('.nii')).map((name) => name.slice(0, -4))) {
    const voxels = hash('sha256', read(`${stem}.nii`).subarray(VOXELS_START)).slice(0, 16);
    for (const name of names.filter((other) => other.startsWith(`${stem}.`))) {
      files.set(`${stem.replace(/(\d)[a-z]/, '$1')}-${voxels}${name.slice(stem.length)}`, read(name));
    }
  }
  return files;
}

function release(folder: string, syntax: string): string {
  const run = mkdtempSync(join(work, 'run-'));
  const [output, config] = [join(run, 'out'), join(run, 'research.yaml')];
  mkdirSync(output);
  writeFileSync(config, `preset: research\ntransferSyntax: ${syntax}\nburnedIn: allow\nthumbnails: none\n`);
  const command = [join(import.meta.dirname, '../../cli/main.ts'), 'run', folder, output];
  const { status } = spawnSync(process.execPath, [...command, '--state', join(run, 'state'), '--config', config]);
  if (status !== 0 && status !== 3) throw new Error(`airlock run ended with status ${status}`);
  return output;
}

function compare(before: Map<string, Buffer>, after: Map<string, Buffer>) {
  const faults = [...after.keys()].filter((name) => !before.has(name)).map((name) => `${name} is new`);
  const otherFields = new Set<string>();
  for (const [name, source] of before) {
    const result = after.get(name);
    if (!result) faults.push(`${name} is missing`);
    else if (name.endsWith('.nii')) {
      for (const [part, [start, end]] of Object.entries(PARTS)) {
        if (!source.subarray(start, end).equals(result.subarray(start, end))) faults.push(`${name}: ${part}`);
      }
    } else if (name.endsWith('.json')) {
      const [old, now] = [source, result].map((bytes) => JSON.parse(bytes.toString()));
      for (const field of Object.keys({ ...old, ...now }).filter((key) => !isDeepStrictEqual(old[key], now[key]))) {
        if (TIMING.includes(field)) faults.push(`${name}: ${field}`);
        else otherFields.add(field);
      }
    } else if (!source.equals(result)) faults.push(`${name} differs`);
  }
  return { faults, otherFields };
}

try {
  for (const folder of folders) {
    const before = convert(folder);
    const volumes = [...before.keys()].filter((name) => name.endsWith('.nii')).length;
    if (volumes === 0) throw new Error(`dcm2niix makes no volume of ${folder}`);
    const timed = [...before].filter(([name, bytes]) => name.endsWith('.json') && bytes.includes('"SliceTiming"'));
    console.log(`${folder}: ${volumes} volumes, ${timed.length} with slice timing`);
    for (const syntax of SYNTAXES) {
      const after = convert(release(folder, syntax));
      // Only some builds have a JPEG-LS decoder.
      if (after.size === 0 && syntax === 'jpeg-ls') {
        console.log(`  ${syntax}: not converted; this dcm2niix may lack the decoder`);
        continue;
      }
      const { faults, otherFields } = compare(before, after);
      console.log(`  ${syntax}: ${faults.join('; ') || 'same voxels, geometry and timing'}`);
      console.log(`    other sidecar fields that differ: ${[...otherFields].join(', ') || 'none'}`);
      if (faults.length > 0) process.exitCode = 1;
    }
  }
} finally {
  rmSync(work, { recursive: true, force: true });
}
