import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { defineExecutableStep } from '../../../../shared/steps/executable/executable-step.ts';
import { Image } from '../../../../shared/steps/image.ts';
import { stack } from '../../../../shared/steps/volume.ts';
import { ctHeader } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';

const FORMAT = { rows: 1, columns: 2, samplesPerPixel: 1, bitsAllocated: 16, bitsStored: 12, signed: true };
const image = (InstanceNumber = 1) =>
  new Image(ctHeader({ InstanceNumber }), 2, async (index) => ({
    ...{ ...FORMAT, float: false, photometric: 'MONOCHROME2' },
    samples: Int16Array.of(-1 - index, 7),
  }));

const PRELUDE = "const fs = require('fs'); const job = JSON.parse(fs.readFileSync('job.json'));";
const stepOf = (script, settings = {}) =>
  defineExecutableStep({
    ...{ name: 'outside', version: '1', description: 'A test.', categories: [] },
    ...{ inputs: { image: 'frames' }, outputs: { image: 'frames' } },
    command: [process.execPath, '-e', PRELUDE + script, ...(settings.args ?? [])],
    ...settings,
  });
const run = (script, settings) => stepOf(script, settings).run({ image: image() }, { factor: 3 });

/** What the program found as `expression`. */
async function seen(expression, settings, inputs = { image: image() }) {
  const script = `fs.writeFileSync(job.outputs.report.folder + '/seen.json', JSON.stringify(${expression}))`;
  const { report } = await stepOf(script, { outputs: { report: 'file' }, ...settings }).run(inputs, { factor: 3 });
  return JSON.parse(report.content);
}

/** A process that has ended but is not yet reaped counts as gone. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

const withChild = (note) => `
  const child = require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 60000)'], { stdio: 'inherit' });
  fs.writeFileSync(${JSON.stringify(note)}, JSON.stringify({ pids: [process.pid, child.pid], folder: process.cwd() }));`;
const untilGone = (note) =>
  vi.waitFor(() => {
    const { pids, folder } = JSON.parse(readFileSync(note));
    expect([pids.filter(isRunning), existsSync(folder)]).toEqual([[], false]);
  }, 30_000);

describe('an executable step', () => {
  it('exchanges every frame as raw samples', async () => {
    const { image: result } = await run(`
      const samples = new Int16Array(new Uint8Array(fs.readFileSync(job.inputs.image.file)).buffer);
      fs.writeFileSync(job.outputs.image.file, samples.map((value) => value * job.parameters.factor));`);
    expect([...(await result.frame(0)).samples, ...(await result.frame(1)).samples]).toEqual([-3, 21, -6, 21]);
  });

  it('describes a volume without DICOM', async () => {
    const volume = await stack([image(1), image(2)]);
    expect(await seen('job.inputs.volume', { inputs: { volume: 'volume' } }, { volume })).toMatchObject({
      ...{ dtype: 'int16', shape: [4, 1, 2, 1], bitsStored: 12, spacing: [1, 1, 2] },
      attributes: { Modality: ['CT'], PixelSpacing: [1, 1] },
    });
  });

  it('sets and removes attributes', async () => {
    const script = `fs.writeFileSync(job.outputs.header.file, '{"SeriesNumber": [9], "StudyTime": null}')`;
    const ports = { header: 'header' };
    const { header } = await stepOf(script, { inputs: ports, outputs: ports }).run({ header: ctHeader() }, {});
    expect([header.number(Tag.SeriesNumber), header.has(Tag.StudyTime)]).toEqual([9, false]);
  });

  it('gets no secret, no shell, and a private folder that is then removed', async () => {
    vi.stubEnv('AIRLOCK_KEY', 'dummy').stubEnv('AWS_SECRET_ACCESS_KEY', 'dummy');
    onTestFinished(() => vi.unstubAllEnvs());
    const [names, argument, mode, folder] = await seen(
      "[Object.keys(process.env), process.argv[1], fs.statSync('.').mode & 0o777, process.cwd()]",
      { args: ['$HOME; *'], env: { OWN: '1' } },
    );
    expect(names.sort()).toEqual(['HOME', 'LANG', 'OWN', 'PATH', 'TMPDIR', 'TZ']);
    expect([argument, mode, existsSync(folder)]).toEqual(['$HOME; *', 0o700, false]);
  });

  it('is ended with its children at the time limit', async () => {
    const note = workspace().path('note');
    await expect(run(withChild(note), { timeoutSeconds: 3 })).rejects.toThrow('was ended at its time limit of 3 s');
    await untilGone(note);
  });

  it('is ended with its children when its caller is killed', async () => {
    const note = workspace().path('note');
    const module = new URL('../../../../shared/steps/executable/run-program.ts', import.meta.url);
    const program = { command: [process.execPath, '-e', `const fs = require('fs'); ${withChild(note)}`] };
    const script = `const { runProgram } = await import(${JSON.stringify(module)});
      await runProgram({ ...${JSON.stringify(program)}, timeoutSeconds: 60 }, ${JSON.stringify(workspace().path('in'))});`;
    const caller = spawn(process.execPath, ['--input-type=module', '-e', script], { stdio: 'ignore' });
    await vi.waitFor(() => JSON.parse(readFileSync(note)), 30_000);
    caller.kill('SIGKILL');
    await untilGone(note);
  });

  it.each([
    ["fs.writeSync(2, 'x'.repeat(9000) + '\\nno GPU\\n'); process.exit(4)", 'exited with status 4: no GPU'],
    ['', 'it did not write the file out/image.raw'],
    ["fs.symlinkSync('../in/image.raw', 'out/image.raw')", 'it did not write the file out/image.raw'],
    ["fs.writeFileSync('out/image.raw', Buffer.alloc(6))", 'out/image.raw has 6 bytes, and its input 8'],
    ["fs.writeFileSync('out/image.raw', Buffer.alloc(10))", 'out/image.raw is over 8 bytes'],
    ["fs.writeFileSync('out/image.raw', Int16Array.of(0, 0, 0, 5000))", 'outside -2048 to 2047'],
  ])('says what is wrong after `%s`', async (script, message) => {
    await expect(run(script)).rejects.toThrow(message);
  });

  it('names a program or a file that is missing', async () => {
    await expect(run('', { command: ['no-such-program-here'] })).rejects.toThrow(
      'no-such-program-here is not installed',
    );
    expect(() => stepOf('', { files: [pathToFileURL(workspace().path('gone.py'))] })).toThrow('gone.py does not exist');
    expect(() => stepOf('', { command: 'python3 a.py' })).toThrow('command must be a list');
  });
});
