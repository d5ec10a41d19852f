import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { codecBytesWithin, threadsWithin } from '../../shared/local/workers/address-space.ts';
import { encoderFor } from '../../shared/pixels/transcode/encoders.ts';
import { encapsulatedImage, frameOf } from '../support/images.js';
import { ctFile, KEY_TEXT } from '../support/objects.js';
import { CLI, workspace } from '../support/workspace.js';

const GIB = 1024 ** 3;
const RUN = ['run', 'in', 'out', '--json'];

function runLimited(space, gibibytes, ...flags) {
  const script = `ulimit -c 0; ulimit -v ${gibibytes * 1024 ** 2}; exec "$@"`;
  const { status, stdout } = spawnSync('sh', ['-c', script, '-', process.execPath, CLI, ...RUN, ...flags], {
    cwd: space.path(),
    env: { PATH: process.env.PATH, AIRLOCK_KEY: KEY_TEXT },
  });
  return { status, ...JSON.parse(stdout) };
}

describe.runIf(process.platform === 'linux')('under ulimit -v', () => {
  test('a run works with every codec, however many threads are asked for, and still holds a broken frame', async () => {
    const space = workspace();
    const frame = frameOf({ noise: true });
    for (const [at, name] of ['jpegLossless', 'jpegLs', 'j2k', 'htj2k'].entries()) {
      const stream = await encoderFor(Syntax[name]).encode(frame);
      const image = (bytes, InstanceNumber) =>
        dicomBytes(encapsulatedImage(frame, Syntax[name], [bytes], { InstanceNumber }));
      await space.write(`in/${name}`, image(stream, at + 1));
      await space.write(`in/${name}-cut`, image(stream.subarray(0, 1000), at + 11));
    }
    expect(runLimited(space, 6, '--jobs', '64')).toMatchObject({ status: 3, released: 4, held: 4, failed: 0 });
    expect(space.outputs('.jpg')).toHaveLength(1);
  });

  test.each(['jpeg-ls', 'j2k'])('a frame that does not fit %s fails, and withdraws nothing', async (syntax) => {
    const space = workspace();
    await space.write('in/large', ctFile({ Rows: 9000, Columns: 9000 }));
    const flags = ['--thumbnails', 'none', '--transfer-syntax'];
    expect(space.cli([...RUN, ...flags, 'keep']).status).toBe(0);
    const { reasons, ...counts } = runLimited(space, 4, '--jobs', '2', ...flags, syntax);
    expect(counts).toMatchObject({ status: 1, held: 0, failed: 1 });
    expect(reasons[0].reason).toContain('out of memory');
    expect(space.files().filter((file) => file.endsWith('.dcm'))).toHaveLength(1);
  });
});

test('threads and codecs share what a limit leaves', () => {
  expect([1, 4, 8, 64].map((limit) => threadsWithin(limit * GIB))).toEqual([1, 2, 4, 45]);
  expect([1, 4, 64].map((jobs) => codecBytesWithin(8 * GIB, jobs) / 2 ** 20)).toEqual([1632, 336, 336]);
});

test('a thread whose heap is full fails its object', async () => {
  const space = workspace();
  await space.write('in/a', ctFile());
  await space.write(
    'hoard.mjs',
    `export default ({ defineStep }) => [defineStep({
      name: 'hoard', version: '1', description: 'Fills the heap.', categories: [],
      inputs: { image: 'header' }, outputs: { image: 'header' },
      run() { for (const kept = []; ; ) kept.push(new Array(10_000).fill(1.5)); },
    })];`,
  );
  await space.write(
    'site.json',
    JSON.stringify({ plugins: ['./hoard.mjs'], pipeline: ['deidentify', 'redact', 'hoard', 'transcode'] }),
  );
  const env = { AIRLOCK_KEY: KEY_TEXT, NODE_OPTIONS: '--max-old-space-size=200' };
  const { status, stdout } = space.cli([...RUN, '--config', 'site.json'], env);
  expect({ status, ...JSON.parse(stdout) }).toMatchObject({ status: 1, held: 0, failed: 1 });
  expect(stdout).toContain('out of memory');
});
