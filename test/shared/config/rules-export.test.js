import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportRules } from '../../../shared/config/export-rules.ts';
import { loadConfig } from '../../../shared/config/load-config.ts';
import { parseConfig } from '../../../shared/config/parse-config.ts';
import { configSchema } from '../../../shared/config/schema/config-schema.ts';
import { ctFile } from '../../support/objects.js';
import { SITE_STEPS } from '../../support/site-steps.js';
import { TEXT_MODEL } from '../../support/text-model.js';
import { workspace } from '../../support/workspace.js';

/** Every setting, and none at its default. */
const EVERYTHING = {
  $schema: './config.schema.json',
  project: '007',
  layout: 'mirror',
  preset: 'research',
  options: ['retain-uids'],
  dateOffset: -7,
  textCleaning: 'strict',
  vocabulary: ['no'],
  rules: [{ tag: 'StudyID', action: 'set', value: '1.10' }],
  filters: [{ exclude: { Modality: 'MR' } }],
  unlistedPatients: 'hold',
  ignoreIssuer: true,
  unkeyedUidProject: 'old',
  transferSyntax: 'jpeg-baseline',
  quality: 55,
  photometric: 'monochrome2',
  verify: true,
  burnedIn: 'redact',
  masks: [{ when: { Modality: 'CT' }, boxes: [{ y: 3, height: 2 }] }],
  textModel: TEXT_MODEL,
  blankAllText: true,
  trustBurnedInNo: true,
  thumbnails: 'instance',
  thumbnail: { size: 40, format: 'png' },
  plugins: [SITE_STEPS],
  pipelines: { lift: { parameters: { by: 2 }, steps: [{ step: 'add', parameters: { amount: '$by' } }] } },
  pipeline: [
    'deidentify',
    'redact',
    { step: 'label', parameters: { value: 'true' } },
    'lift',
    'transcode',
    'thumbnail',
  ],
  set: { 'lift.by': 3 },
  stacks: { split: ['size'], reverse: true },
};

async function expectRoundTrip(space, config) {
  await space.write('exported.yaml', exportRules(config));
  // As text, because the order of keys counts in a configuration's fingerprint.
  expect(JSON.stringify(await loadConfig(space.path('exported.yaml')))).toBe(JSON.stringify(config));
  expect(JSON.stringify(await loadConfig(undefined, {}, [space.path('exported.yaml')]))).toBe(JSON.stringify(config));
}

test('every setting survives the export; a new one must be added to EVERYTHING', async () => {
  const [config, defaults] = [parseConfig(EVERYTHING), parseConfig()];
  const unchanged = Object.keys(configSchema.shape).filter(
    (name) => JSON.stringify(config[name]) === JSON.stringify(defaults[name]),
  );
  expect(unchanged).toEqual(['version']);
  await expectRoundTrip(workspace(), config);
});

test('so does any choice among them, with any text', async () => {
  const space = workspace();
  const together = [
    ['preset', 'dateOffset'],
    ['transferSyntax', 'quality'],
    ['burnedIn', 'masks', 'textModel', 'blankAllText'],
    ['plugins', 'pipelines', 'pipeline', 'set'],
  ];
  const groups = [...together, ...Object.keys(EVERYTHING).filter((name) => !together.flat().includes(name))];
  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom(...'"\'\\#:`\n\t\0\x1a\x7f\x85\u2028\ufeff\u00a0“ '),
      fc.string({ unit: 'binary', maxLength: 1 }),
    ),
  });
  await fc.assert(
    fc.asyncProperty(fc.subarray(groups), text, async (chosen, value) => {
      const settings = Object.fromEntries(chosen.flat().map((name) => [name, EVERYTHING[name]]));
      const set = settings.set && { set: { ...settings.set, 'label.value': value } };
      await expectRoundTrip(space, parseConfig({ ...settings, ...set, unkeyedUidProject: value }));
    }),
    { numRuns: 200, seed: 1 },
  );
});

test('a pipeline without thumbnails stays so', async () => {
  await expectRoundTrip(workspace(), parseConfig({ pipeline: ['deidentify', 'redact', 'transcode'] }));
});

test("an export given as rules leaves the configuration's own project and encoding alone", async () => {
  const space = workspace();
  await space.write(
    'rules',
    exportRules(parseConfig({ project: 'a', preset: 'strict', transferSyntax: 'rle', verify: true })),
  );
  await space.write('site', 'project: b\npreset: research\ntransferSyntax: keep');
  expect(await loadConfig(space.path('site'), {}, [space.path('rules')])).toMatchObject({
    ...{ project: 'b', transferSyntax: 'keep' },
    ...{ preset: 'strict', verify: true },
  });
});

test('a run with the export, from another folder, gives the same release', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write('site/steps.js', `export { default } from ${JSON.stringify(SITE_STEPS)};`);
  await space.write('site/package.json', '{"type": "module"}');
  const { project, burnedIn, masks, thumbnail, pipelines, pipeline, set } = EVERYTHING;
  const settings = { project, burnedIn, masks, thumbnail, pipelines, pipeline, set, plugins: ['./steps.js'] };
  await space.write('site/site.json', JSON.stringify({ ...settings, transferSyntax: 'rle' }));
  await space.write('exported.yaml', space.cli(['rules', 'export', '--config', 'site/site.json']).stdout);
  const releaseOf = (output, ...flags) => {
    expect(space.cli(['run', 'in', output, ...flags])).toMatchObject({ status: 0 });
    return [space.files(output), space.outputs('', output)];
  };
  const expected = releaseOf('first', '--config', 'site/site.json');
  expect(releaseOf('second', '--config', 'exported.yaml')).toEqual(expected);
  expect(releaseOf('third', '--rules', 'exported.yaml')).toEqual(expected);
});
