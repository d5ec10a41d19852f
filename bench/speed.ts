// Measures the speeds of docs/measurements.md. See that page for the arguments.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { type Bench, ROOT } from './speed/measure.ts';

const PARTS: Record<string, string> = {
  headers: 'bench/speed/headers.ts',
  default: 'bench/speed/default-job.ts',
  screen: 'bench/speed/text-screen.ts',
  enhanced: 'bench/speed/enhanced-header.ts',
  growth: 'bench/speed/growth.ts',
  'start-up': 'bench/speed/start-up.ts',
  lambda: 'bench/speed/lambda-batch.ts',
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    few: { type: 'string' },
    many: { type: 'string' },
    only: { type: 'string' },
    rounds: { type: 'string', default: '5' },
  },
});
const chosen = values.only?.split(',') ?? Object.keys(PARTS);
if (!positionals[0] || !chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error('Usage: npm run bench -- SLICES [--few FOLDER --many FOLDER] [--only PART,PART] [--rounds N]');
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

const ramDisk = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();
const work = mkdtempSync(join(ramDisk, 'airlock-bench-'));

function onRamDisk(folder: string, name: string): string {
  const path = resolve(process.env.INIT_CWD ?? '.', folder);
  if (path.startsWith(`${ramDisk}/`)) return path;
  cpSync(path, join(work, name), { recursive: true });
  return join(work, name);
}

try {
  const { few, many, rounds } = values;
  const source = onRamDisk(positionals[0], 'slices');
  const small = few && many ? { few: onRamDisk(few, 'few'), many: onRamDisk(many, 'many') } : undefined;
  const bench: Bench = { source, small, scratch: join(work, 'scratch'), rounds: Number(rounds) };
  mkdirSync(bench.scratch);
  console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}, in ${ramDisk}\n`);
  console.log('| Work | Measured | Ratio | Target | |\n|---|---|---|---|---|');
  // A process for each part: one that has grown starts its children slowly, and collects its garbage slowly.
  for (const name of chosen)
    execFileSync(process.execPath, [join(ROOT, PARTS[name] as string), JSON.stringify(bench)], { stdio: 'inherit' });
} finally {
  rmSync(work, { recursive: true, force: true });
}
