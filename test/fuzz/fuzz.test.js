import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { workspace } from '../support/workspace.js';
import { createTrial, targetOf } from './targets.ts';

it('gets mutated input both accepted and refused by each target, without a finding', async () => {
  const trial = await createTrial(workspace().path('rules'));
  const outcomes = {};
  for (let seed = 0; seed < 160; seed++) {
    outcomes[targetOf(seed)] ??= new Set();
    outcomes[targetOf(seed)].add(await trial(seed));
  }
  const varied = Object.keys(outcomes).filter((target) => outcomes[target].size > 1);
  expect(varied.sort()).toEqual(['codestream', 'csa', 'dicom', 'rules']);
});

it('replays one seed from the command line', () => {
  const script = join(import.meta.dirname, 'fuzz.ts');
  const { status, stdout } = spawnSync(process.execPath, [script, '0', '6'], { encoding: 'utf8' });
  expect(stdout).toMatch(/^ +1 {2}csa: \w+\n1 cases in 0 minutes, 0 findings\n$/);
  expect(status).toBe(0);
});
