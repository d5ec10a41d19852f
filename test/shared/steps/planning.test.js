import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { loadConfig } from '../../../shared/config/load-config.ts';
import { parseConfig } from '../../../shared/config/parse-config.ts';
import { loadCatalog, planOf } from '../../../shared/config/pipeline/catalog.ts';
import { engineFor } from '../../support/engine.js';
import { SITE_STEPS, withSteps } from '../../support/site-steps.js';
import { workspace } from '../../support/workspace.js';

const plugins = [SITE_STEPS];
const plan = (settings) => planOf(parseConfig(settings), loadCatalog(settings));

it.each([
  [['transcode'], 'must start with deidentify'],
  [['deidentify'], 'needs transcode'],
  [['label', 'deidentify', 'transcode'], 'only deidentify may read the source'],
  [['transcode', 'deidentify'], 'only deidentify may read the source'],
  [['deidentify', { step: 'transcode', inputs: { image: 'source' } }], 'no earlier step gives'],
  [['deidentify', 'add', 'redact', 'transcode'], 'add would see pixels that are not redacted'],
  [['deidentify', 'redact', { step: 'transcode', inputs: { image: 'deidentify' } }], 'not redacted'],
  [['deidentify', 'transcode', 'add'], 'never reaches transcode'],
  [['deidentify', { step: 'transcode', name: 'other' }], 'under its own name'],
  [['deidentify', 'range', 'add', 'transcode'], 'so it must take add.image'],
  [['deidentify', 'ad', 'transcode'], 'Did you mean add?'],
  [['deidentify', { step: 'add', parameters: { amont: 2 } }, 'transcode'], 'Did you mean amount?'],
])('refuses the pipeline %j', (pipeline, message) => {
  expect(() => parseConfig({ plugins, pipeline })).toThrow(message);
});

it.each([
  [{ pipeline: ['deidentify', 'transcode'], burnedIn: 'allow' }, 'needs redact'],
  [{ ...withSteps('depth'), layout: 'mirror' }, 'mirror layout'],
  [{ ...withSteps('loop'), pipelines: { loop: { steps: ['loop'] } } }, 'contains itself'],
  [{ ...withSteps('add'), set: { 'add.amount': 'many' } }, 'set.add.amount: Invalid input'],
  [{ set: { 'transcod.verify': 'true' } }, 'Did you mean transcode.verify?'],
  [
    { ...withSteps('mine'), pipelines: { mine: { steps: ['add'] } }, set: { 'mine.by': 1 } },
    'set.mine.by: there is no',
  ],
  [{ plugins: ['./absent.js'] }, 'There is no such file'],
])('refuses the settings %j', (settings, message) => {
  expect(() => parseConfig(settings)).toThrow(message);
});

it('uses a named pipeline as a step, and types overrides by their schema', () => {
  const steps = [{ step: 'add', parameters: { amount: '$by' } }, 'label'];
  const nodes = plan({
    ...withSteps({ step: 'brighten', name: 'first' }, 'brighten'),
    pipelines: { brighten: { parameters: { by: 3 }, steps } },
    set: { 'brighten.by': '5', 'first.label.value': '007' },
  });
  expect(nodes.slice(2, -2).map(({ name, parameters }) => [name, parameters])).toEqual([
    ['first.add', { amount: 3 }],
    ['first.label', { value: '007' }],
    ['brighten.add', { amount: 5 }],
    ['brighten.label', {}],
  ]);
});

it("takes a built-in step's parameters for settings, which flags override", async () => {
  const space = workspace();
  await space.write(
    'site.yaml',
    `vocabulary: [alpha]
pipeline:
  - { step: deidentify, parameters: { vocabulary: [007] } }
  - { step: transcode, parameters: { transferSyntax: rle, verify: false } }`,
  );
  const config = await loadConfig(space.path('site.yaml'), {
    transferSyntax: 'keep',
    set: { 'transcode.verify': 'true' },
  });
  expect(config).toMatchObject({
    vocabulary: ['alpha', '007'],
    transferSyntax: 'keep',
    verify: true,
    thumbnails: 'none',
  });
  expect(parseConfig(config)).toEqual(config);
});

it('finds plugins beside the configuration, and names the line of a fault', async () => {
  const space = workspace();
  await space.write(
    'site/node_modules/steps/index.js',
    `module.exports = require(${JSON.stringify(SITE_STEPS)}).default;`,
  );
  await space.write('site/site.yaml', 'plugins: steps\npipeline:\n  - deidentify\n  - lable\n  - transcode\n');
  await expect(loadConfig(space.path('site/site.yaml'))).rejects.toThrow(/line 4.*Did you mean label\?/);
});

it("has a fingerprint that follows steps' versions and parameters, but not their files", async () => {
  const space = workspace();
  const fingerprint = async (file, version, set) => {
    await space.write(
      file,
      `import all from ${JSON.stringify(SITE_STEPS)};
      export default (kit) => all(kit).map((step) => ({ ...step, version: '${version}' }));`,
    );
    return engineFor({ ...withSteps('add'), plugins: [space.path(file)], set }).fingerprint;
  };
  const first = await fingerprint('a.mjs', '1');
  expect(await fingerprint('b.mjs', '1')).toBe(first);
  expect(await fingerprint('c.mjs', '2')).not.toBe(first);
  expect(await fingerprint('d.mjs', '1', { 'add.amount': 2 })).not.toBe(first);
});

it('runs the default pipeline without zod', () => {
  const url = (path) => JSON.stringify(new URL(`../../../shared/${path}.ts`, import.meta.url));
  const code = `const seen = [];
    (await import('node:module')).registerHooks({ resolve: (name, context, next) => (seen.push(name), next(name, context)) });
    const [{ Engine }, { SecretKey }] = [await import(${url('engine/engine')}), await import(${url('deid/pseudonyms/secret-key')})];
    await import(${url('release/finish/finish')});
    new Engine(${JSON.stringify(parseConfig())}, new SecretKey('k'.repeat(40)));
    console.log(JSON.stringify(seen));`;
  const seen = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', code]));
  expect(seen).toContain('../config/pipeline/phases.ts');
  expect(seen).not.toContain('zod');
});
