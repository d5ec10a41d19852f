import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProgram } from '../../cli/program.ts';
import { printJson, printJsonLine, warn } from '../../cli/terminal/terminal.ts';
import { ctFile } from '../support/objects.js';
import { CLI, workspace } from '../support/workspace.js';

const CONTROLS = 'A\u009b2J\u202e';

test("--version prints the package's version, from any folder", () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
  expect(workspace().cli(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test('each command is defined in a file or folder of its name', () => {
  const files = readdirSync(new URL('../../cli/commands', import.meta.url)).map((name) => name.replace(/\.ts$/, ''));
  const commands = createProgram().commands.map((command) => command.name());
  expect(files.sort()).toEqual(commands.sort());
});

test("--help loads no command's work, and no package but commander", () => {
  const listModules = `import { registerHooks } from 'node:module';
    registerHooks({ load: (url, context, next) => (console.error(url), next(url, context)) });`;
  const hook = `data:text/javascript,${encodeURIComponent(listModules)}`;
  const loaded = spawnSync(process.execPath, ['--import', hook, CLI, '--help'], { encoding: 'utf8' }).stderr.split(
    '\n',
  );
  const work =
    /\/node_modules\/(?!commander\/)|\/shared\/(config|engine|release|\w+\/(operations|project|state|run))\//;
  expect(loaded.filter((url) => url.endsWith('/cli/commands/upload.ts'))).toHaveLength(1);
  expect(loaded.filter((url) => work.test(url))).toEqual([]);
});

test('JSON and warnings hold no character that a terminal would obey', () => {
  const written = [];
  for (const stream of [process.stdout, process.stderr])
    vi.spyOn(stream, 'write').mockImplementation((text) => written.push(text));
  onTestFinished(() => vi.restoreAllMocks());
  printJson([CONTROLS]);
  printJsonLine([CONTROLS]);
  warn(CONTROLS);
  expect(written).toEqual(['[\n  "A\\u009b2J\\u202e"\n]\n', '["A\\u009b2J\\u202e"]\n', 'Warning: A\\x9b2J\\x202e\n']);
});

test("a plugin's description and a source's ID are escaped in JSON too", async () => {
  const space = workspace();
  const step = `{ name: 'odd', version: '1.0.0', description: ${JSON.stringify(CONTROLS)}, categories: ['header'],
    inputs: { header: 'header' }, outputs: { header: 'header' }, parameters: z.object({}), run: (inputs) => inputs }`;
  await space.write('odd.mjs', `export default ({ defineStep, z }) => defineStep(${step});`);
  await space.write('site.yaml', 'plugins: [./odd.mjs]');
  await space.write('in/a', ctFile({ IssuerOfPatientID: CONTROLS, PatientID: 'MRN1' }));
  await space.run();
  for (const line of ['steps describe odd --config site.yaml', 'mapping lookup MRN1 --state state'])
    expect(space.cli([...line.split(' '), '--json']).stdout).toContain('A\\u009b2J\\u202e');
});
