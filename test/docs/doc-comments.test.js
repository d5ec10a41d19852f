import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ctFile, KEY_TEXT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';
import { docComments } from './doc-comments.js';

const ROOT = join(import.meta.dirname, '../..');
const COMMENTS = docComments('index.ts', 'infra/index.ts');
const namesOf = (comments) => comments.map(({ name }) => name);

describe('the doc comments of the public API', () => {
  it('are looked for on exports and public methods, static ones too', () => {
    const names = namesOf(COMMENTS.filter(({ isCallable }) => isCallable));
    const expected = ['newSamples', 'Airlock', 'Airlock.cleanBytes', 'Dataset.from', 'DicomAirlock.onEvent'];
    expect(names).toEqual(expect.arrayContaining(expected));
    expect(names).not.toContain('ObjectWriter.scratch');
  });

  it('are on every export and public method', () => {
    expect(namesOf(COMMENTS.filter(({ text }) => !text))).toEqual([]);
  });

  it('say of everything that can be called what it throws, or that it does not', () => {
    const silent = COMMENTS.filter(
      ({ name, isCallable, hasThrows, text }) =>
        isCallable && !name.endsWith('Error') && !hasThrows && !/does\s+not\s+throw/i.test(text),
    );
    expect(namesOf(silent)).toEqual([]);
  });
});

describe('the examples in doc comments', () => {
  const examples = COMMENTS.flatMap(({ name, examples }) => examples.map((code, at) => [`${name}-${at + 1}`, code]));
  let folder;

  beforeAll(() => {
    // Inside the checkout, so that the examples find its packages.
    mkdirSync(join(ROOT, '.cache'), { recursive: true });
    folder = mkdtempSync(join(ROOT, '.cache/examples-'));
    for (const [name, code] of examples) {
      const fromSource = code
        .replace("'dicom-airlock'", "'../../index.ts'")
        .replace("'dicom-airlock/cdk'", "'../../infra/index.ts'");
      writeFileSync(join(folder, `${name}.ts`), fromSource);
    }
    const project = { extends: '../../tsconfig.json', include: ['*.ts', '../../shared/**/*.d.ts'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(project));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it('show the main entry points', () => {
    const main = ['Airlock', 'runFolder', 'loadConfig', 'readDicom', 'ImageWriter', 'defineStep', 'DicomAirlock'];
    expect(namesOf(COMMENTS.filter((comment) => comment.examples.length > 0))).toEqual(expect.arrayContaining(main));
  });

  it('pass the type check', () => {
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', folder], { encoding: 'utf8' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  });

  // The construct's example would bundle every function, which test/infra does already.
  it.each(examples.filter(([, code]) => !code.includes('dicom-airlock/cdk')))('%s runs', async (name) => {
    const { path, write } = workspace();
    await write('scan.dcm', ctFile());
    await write('incoming/scan.dcm', ctFile());
    await write('airlock.yaml', 'project: trial-a\n');
    const options = { cwd: path(), env: { AIRLOCK_KEY: KEY_TEXT } };
    const { stderr } = await promisify(execFile)(process.execPath, [join(folder, `${name}.ts`)], options);
    expect(stderr).toBe('');
  });
});
