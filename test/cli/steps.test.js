import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { ctFile } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const ROOT = join(import.meta.dirname, '../..');
const EXAMPLES = ['--config', join(ROOT, 'examples/steps/airlock.yaml')];
const steps = (...args) => workspace().cli(['steps', ...args]);

/** The labels along a chain of Mermaid nodes, in the order in which they are declared. */
const labelsOf = (mermaid) => Array.from(mermaid.matchAll(/^ {2}n\d+\W+"(.*)"/gm), ([, label]) => label).join(' > ');

describe('airlock steps', () => {
  it.each([
    [['GAMMA'], ['auto-gamma']],
    [
      ['--category', 'filter'],
      ['gaussian-3d', 'median'],
    ],
    [
      ['--type', 'volume'],
      ['gaussian-3d', 'nrrd'],
    ],
    [['--category', 'reader'], ['pgm']],
  ])('finds %j', (search, names) => {
    expect(JSON.parse(steps('list', ...search, '--json', ...EXAMPLES).stdout).map(({ name }) => name)).toEqual(names);
  });

  it('describes ranges, defaults, choices and expert parameters', () => {
    expect(steps('describe', 'gaussian-3d', ...EXAMPLES).stdout).toMatch(/truncate +number, 1 to 6 +3 +Expert\./);
    expect(JSON.parse(steps('describe', 'redact', '--json').stdout).parameters.properties.burnedIn).toMatchObject({
      enum: ['hold', 'redact', 'allow'],
      default: 'hold',
    });
  });

  it('suggests a name for a misspelt one', () => {
    expect(steps('describe', 'redakt')).toMatchObject({ status: 2, stderr: expect.stringContaining('mean redact?') });
  });

  it('draws the conversions that a pipeline needs, and no others', () => {
    expect(labelsOf(steps('graph').stdout)).toBe(
      'source > deidentify > redact > transcode > release > thumbnail > picture',
    );
    expect(labelsOf(steps('graph', ...EXAMPLES).stdout)).toContain(
      'redact > decode > median > encode > release > decode > stack > enhance.gaussian-3d > unstack',
    );
  });

  it('has a current reference page (npm run docs)', () => {
    expect(readFileSync(join(ROOT, 'docs/reference/steps.md'), 'utf8')).toBe(steps('docs').stdout);
  });

  it.each([
    ['frames', 100, ''],
    ['volume', 100, ''],
    ['header', 255, 'Research CT'],
  ])('scaffolds a %s step that passes its test and runs, with nothing installed', async (type, value, description) => {
    const space = workspace();
    await space.write('in/1.dcm', ctFile());
    expect(space.cli(['steps', 'new', 'my-step', '--type', type]).stdout).toContain('node --test my-step.test.mjs');
    expect(spawnSync(process.execPath, ['--test', space.path('my-step.test.mjs')], { env: {} }).status).toBe(0);
    const run = space.cli(['run', 'in', 'out', '--config', 'airlock.yaml', '--transfer-syntax', 'explicit']);
    expect(run).toMatchObject({ status: 0, stderr: '' });
    const released = space.outputs('.dcm').map(async (bytes) => {
      const { dataset, pixels } = await readDicom(bytes);
      return [(await pixels.bytes.read(510, 2)).readUInt16LE(), dataset.text(Tag.SeriesDescription)];
    });
    expect(await Promise.all(released)).toContainEqual([value, description]);
  });

  it('never overwrites, and refuses a name that is no name', async () => {
    const space = workspace();
    for (const file of ['taken.test.mjs', 'airlock.yaml']) await space.write(file, 'mine');
    for (const name of ['taken', '../up', 'redact']) expect(space.cli(['steps', 'new', name]).status).toBe(2);
    expect(space.cli(['steps', 'new', 'free']).stdout).toContain('airlock.yaml was left as it is');
    expect(space.files('.')).toEqual(['airlock.yaml', 'free.mjs', 'free.test.mjs', 'taken.test.mjs']);
    expect(`${space.read('airlock.yaml')} ${space.read('taken.test.mjs')}`).toBe('mine mine');
  });
});
