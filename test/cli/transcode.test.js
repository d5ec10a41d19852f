import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { SqliteMappings } from '../../shared/local/state/sqlite-mappings.ts';
import { StateFolder } from '../../shared/local/state/state-folder.ts';
import { convert, frameOf, nativeImage, samplesOf } from '../support/images.js';
import { ctFile, KEY_TEXT } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const imageFile = async (frame, attributes) => (await convert(nativeImage([frame], attributes), 'keep')).bytes;

test('transcode keeps paths and attributes, needs no state, and says that it does not de-identify', async () => {
  const space = workspace();
  await space.write('in/a/b', ctFile());
  await space.write('in/notes.txt', 'text');
  const { status, stdout, stderr } = space.cli(['transcode', 'in', 'out', '--transfer-syntax', 'rle'], {});
  expect([status, space.files(), existsSync(space.path('.airlock'))]).toEqual([0, ['a/b'], false]);
  expect(stderr).toContain('does not de-identify');
  expect(stdout).toContain('Transcoded 1, held 0, skipped 1');
  const [source, result] = [await readDicom(space.read('in/a/b')), await readDicom(space.read('out/a/b'))];
  const values = ({ dataset }) => dataset.elements.map(({ tag, bytes }) => [tag, bytes]);
  expect([result.transferSyntax, values(result)]).toEqual([Syntax.rle, values(source)]);
  expect(space.cli(['transcode', 'in', 'in']).status).toBe(2);
  expect(space.cli(['transcode', 'in', 'out', '--quality', '50']).stderr).toContain('only a lossy');
}, 60_000);

async function runWithFault(command, fault, ...flags) {
  const space = workspace();
  await space.write('in/a', imageFile(frameOf({ rows: 7 }), { SOPInstanceUID: '1.2.3.1' }));
  await space.write('in/b', imageFile(frameOf(), { SOPInstanceUID: '1.2.3.2' }));
  const env = {
    CODEC_FAULT: fault,
    NODE_OPTIONS: `--import ${new URL('../support/faulty-codec.js', import.meta.url)}`,
  };
  const layout = command === 'run' ? ['--layout', 'mirror'] : [];
  const summary = JSON.parse(
    space.cli([command, 'in', 'out', '--json', '--jobs', '1', ...layout, ...flags], env).stdout,
  );
  const next = await readDicom(space.read('out/b'));
  expect([next.transferSyntax, await samplesOf(next)]).toEqual([Syntax.jpegLs, [frameOf().samples]]);
  return { space, summary };
}

test.each([
  ['run', 'crash'],
  ['run', 'hang'],
  ['transcode', 'crash'],
])(
  'in %s, a codec that suffers a %s costs that object alone',
  async (command, fault) => {
    const { space, summary } = await runWithFault(command, fault, '--stall-seconds', '4');
    expect([summary.held, summary.failed, space.files()]).toEqual([1, 0, ['b']]);
  },
  60_000,
);

test.each(['short', 'wrong'])(
  '--verify keeps a %s stream out of the release',
  async (fault) => {
    const { space, summary } = await runWithFault('run', fault, '--verify');
    const result = await readDicom(space.read('out/a'));
    expect(summary.notes).toEqual({ 'encoder-failed': 1 });
    expect([result.transferSyntax, await samplesOf(result)]).toEqual([Syntax.explicit, [frameOf({ rows: 7 }).samples]]);
  },
  60_000,
);

test('a lossy release replaces the lossless one, is filed under its new UID, and leads back to its source', async () => {
  const space = workspace();
  await space.write('in/a', imageFile(frameOf(), { SOPInstanceUID: '1.2.3.77' }));
  await space.run({});
  await space.run({ transferSyntax: 'jpeg-ls-near' });
  const [bytes, ...others] = space.outputs('.dcm');
  const uid = (await readDicom(bytes)).dataset.text(Tag.SOPInstanceUID);
  expect(others).toEqual([]);
  expect(space.outputs(`/${uid}.dcm`)).toHaveLength(1);
  expect(JSON.parse(space.outputs('series.json')[0]).instances).toMatchObject([{ sopInstanceUid: uid }]);
  expect((await space.run({ transferSyntax: 'jpeg-ls-near' })).unchanged).toBe(1);
  const state = new StateFolder(space.path('state'), { key: KEY_TEXT });
  const rows = await new SqliteMappings(state.database, 'default').byPseudonym('instance', uid);
  state.close();
  expect(rows).toMatchObject([{ source: '1.2.3.77' }]);
}, 60_000);

test.each(['uid', 'mirror'])(
  'new thumbnail settings redo no instance and leave nothing stale (%s)',
  async (layout) => {
    const space = workspace();
    await space.write('in/a', imageFile(frameOf()));
    await space.write('settings.json', JSON.stringify({ layout, thumbnails: 'instance', thumbnail: { size: 40 } }));
    const run = (...flags) =>
      JSON.parse(space.cli(['run', 'in', 'out', '--json', '--config', 'settings.json', ...flags]).stdout);
    const each = layout === 'uid' ? 2 : 1;
    run();
    expect(space.outputs('.jpg')).toHaveLength(each);
    expect(run('--thumbnail-format', 'png').unchanged).toBe(1);
    expect(space.outputs('.png').map((png) => png.readUInt32BE(16))).toEqual(Array(each).fill(40));
    expect(space.outputs('.jpg')).toEqual([]);
    run('--thumbnails', 'none');
    expect(space.outputs('.png')).toEqual([]);
  },
  60_000,
);
