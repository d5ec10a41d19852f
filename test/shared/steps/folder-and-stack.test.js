import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { writeBundle } from '../../../infra/bundling/function-code.ts';
import { packPlugins } from '../../../infra/bundling/plugins.ts';
import { resolveProjects } from '../../../infra/projects.ts';
import { Cloud, project } from '../../support/aws/cloud.js';
import { ctFile } from '../../support/objects.js';
import { SITE_STEPS, withSteps } from '../../support/site-steps.js';
import { workspace } from '../../support/workspace.js';

vi.setConfig({ testTimeout: 120_000 });

it('gives the same bytes from a folder and in the cloud, with a late slice', async () => {
  const settings = withSteps('label', 'add', 'range', 'depth', 'add-count');
  const [space, cloud] = [workspace(), await new Cloud().reset()];
  cloud.projects = [project('', settings)];
  for (const InstanceNumber of [1, 3, 2]) {
    const bytes = await ctFile({ InstanceNumber });
    await space.write(`in/${InstanceNumber}.dcm`, bytes);
    await cloud.deliver(await cloud.upload(`${InstanceNumber}.dcm`, bytes));
    expect(await cloud.run()).toEqual(['succeeded']);
  }
  await space.run(settings);
  expect(space.outputs('.dcm')).toHaveLength(6);
  const local = space.files().map((file) => [`default/${file}`, space.read('out', file).toString('latin1')]);
  const remote = Object.entries(await cloud.released()).map(([key, bytes]) => [key, bytes.toString('latin1')]);
  expect(Object.fromEntries(remote)).toEqual(Object.fromEntries(local));
});

it('checks the pipeline at synth', () => {
  expect(() => resolveProjects([{ config: withSteps('ad') }])).toThrow('Did you mean add?');
});

it('runs a plugin, with its imports and files, from the bundled function', async () => {
  const space = workspace();
  await space.write('site/amount.txt', '4');
  await space.write(
    'site/src/plugin.mjs',
    `import { readFileSync } from 'node:fs';
    import all from ${JSON.stringify(SITE_STEPS)};
    const amount = Number(readFileSync(new URL('../amount.txt', import.meta.url)));
    export default (kit) => all(kit).map((step) => ({ ...step, run: (inputs) => step.run(inputs, { amount }) }));`,
  );
  const settings = { ...withSteps('add'), plugins: [space.path('site/src/plugin.mjs')] };
  await space.write('in/1.dcm', ctFile());
  await space.run(settings);
  writeBundle('process', space.path('bundle'), { platform: 'host', projects: resolveProjects([{ config: settings }]) });
  rmSync(space.path('site'), { recursive: true });

  const cloud = await new Cloud().reset();
  const { createHandler, handler } = await import(space.path('bundle/index.mjs'));
  expect(handler).toBeTypeOf('function');
  const { projects } = JSON.parse(space.read('bundle/projects.json'));
  const plugins = projects[0].config.plugins.map((name) => space.path('bundle', name));
  cloud.projects = [{ prefix: '', config: { ...projects[0].config, plugins } }];
  const invoke = cloud.invoke.bind(cloud);
  cloud.invoke = (name, event) =>
    name === 'process'
      ? createHandler(cloud.runtimeOf(name))(event, { getRemainingTimeInMillis: () => 900_000 })
      : invoke(name, event);
  await cloud.deliver(await cloud.upload('1.dcm', await ctFile()));
  expect(await cloud.run()).toEqual(['succeeded']);
  const released = Object.entries(await cloud.released()).filter(([key]) => key.endsWith('.dcm'));
  expect(released.map(([, bytes]) => bytes)).toEqual(space.outputs('.dcm'));
});

it("gives a bundled plugin the function's own copy of what it imports from this package", async () => {
  const space = workspace();
  await space.write(
    'plugin.mjs',
    `import { Tag } from 'dicom-airlock';
    export default { name: 'rows', version: String(Tag.Rows), description: 'x', categories: [],
      inputs: { image: 'header' }, outputs: { image: 'header' }, run: (inputs) => inputs };`,
  );
  const pack = (name) =>
    packPlugins([{ config: { plugins: [space.path(name)] } }], space.path('bundle'), space.path('in'));
  const [packed] = pack('plugin.mjs').projects[0].config.plugins;
  const code = `const { loadPlugin } = await import(${JSON.stringify(new URL('../../../shared/steps/plugin.ts', import.meta.url))});
    process.stdout.write(loadPlugin(process.argv[1]).steps[0].version);`;
  const options = { cwd: space.path('bundle'), encoding: 'utf8' };
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', code, packed], options)).toBe(String(0x00280010));

  await space.write('other.mjs', "export { runFolder as default } from 'dicom-airlock';");
  expect(() => pack('other.mjs')).toThrow(/cannot be bundled.*runFolder/s);
});
