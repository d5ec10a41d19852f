import { describe, expect, it } from 'vitest';
import { readingAdvice } from '../../cli/terminal/reading-advice.ts';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { fingerprintOf } from '../../shared/engine/fingerprint.ts';
import { areSameSettings } from '../../shared/engine/fingerprint-variants.ts';
import { SyntaxTally } from '../../shared/pixels/syntax-tally.ts';
import { KEY } from '../support/engine.js';
import { CT_IMAGE, ctFile, VOLUME } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const NAMED = { transferSyntax: 'jpeg-ls' };

/** A slice and a volume. */
async function site() {
  const space = workspace();
  await space.write('in/slice.dcm', ctFile());
  await space.write('in/volume.dcm', ctFile(VOLUME));
  const syntaxes = async (folder) =>
    (await Promise.all(space.outputs('.dcm', folder).map((bytes) => readDicom(bytes))))
      .map(({ transferSyntax }) => transferSyntax)
      .sort();
  return { ...space, syntaxes };
}

const MIXED = [Syntax.explicit, Syntax.jpegLs];
const ALL_JPEG_LS = [Syntax.jpegLs, Syntax.jpegLs];
const adviceIn = ({ stdout }) => stdout.split('\n').filter((line) => line.startsWith('To read'));

describe('between the default and a named jpeg-ls', () => {
  it.each(['uid', 'mirror'])('a run in the %s layout redoes only the volumes', async (layout) => {
    const { run, syntaxes } = await site();
    const outdated = { otherSettings: 0, knownLeaks: 0 };
    const redone = { released: 2, unchanged: 1, removals: [{ action: 'replaced', cause: 'settings' }], outdated };
    await run({ layout });
    expect(await syntaxes()).toEqual(MIXED);
    expect(await run({ layout })).toMatchObject({ unchanged: 2, outdated });
    expect(await run({ layout, ...NAMED })).toMatchObject(redone);
    expect(await syntaxes()).toEqual(ALL_JPEG_LS);
    expect(await run({ layout, ...NAMED })).toMatchObject({ unchanged: 2, outdated });
    expect(await run({ layout })).toMatchObject(redone);
    expect(await syntaxes()).toEqual(MIXED);
  });

  it('only a volume counts as made under other settings', async () => {
    const { run, write, path } = await site();
    await run();
    await write('later/2.dcm', ctFile({ InstanceNumber: 2 }));
    expect((await run(NAMED, { source: path('later') })).outdated.otherSettings).toBe(1);
  });

  it('what version 0.1.0 released stands under both, and manifests show its fingerprint', async () => {
    const earlier = '58030c9c122b32fe';
    for (const settings of [{}, NAMED])
      expect(areSameSettings(earlier, fingerprintOf(parseConfig(settings), KEY))).toBe(true);
    const { run, outputs } = await site();
    await run();
    const manifest = { configuration: { fingerprint: earlier, ...NAMED }, instances: [{ configuration: earlier }] };
    expect(outputs('series.json').map((bytes) => JSON.parse(bytes))).toMatchObject([manifest, manifest]);
  });
});

it.each([
  [[], MIXED],
  [['--transfer-syntax', 'jpeg-ls'], ALL_JPEG_LS],
])('run, retry and transcode agree on %j', async (flags, expected) => {
  const { cli, syntaxes } = await site();
  cli(['run', 'in', 'out', ...flags]);
  expect(await syntaxes()).toEqual(expected);
  expect(JSON.parse(cli(['retry', '--redo', '--json']).stdout).runs).toMatchObject([{ released: 2, unchanged: 0 }]);
  expect(await syntaxes()).toEqual(expected);
  expect(adviceIn(cli(['transcode', 'in', 'plain', ...flags]))).toEqual([expect.stringContaining('transcode with')]);
  expect(await syntaxes('plain')).toEqual(expected);
});

describe('the line on how to read the output', () => {
  it('follows what the run wrote', async () => {
    const { cli } = await site();
    const advice = (...flags) => adviceIn(cli(['run', 'in', 'out', ...flags]));
    expect(advice()).toEqual([
      'To read 1 image in JPEG-LS: pydicom needs "pip install pyjpegls"; for plain files, run with --transfer-syntax explicit',
    ]);
    expect(advice('--transfer-syntax', 'jpeg-ls')).toEqual([expect.stringContaining('dcm2niix misreads')]);
    expect(advice('--transfer-syntax', 'explicit')).toEqual([]);
  });

  const adviceFor = (...syntaxes) => {
    const tally = new SyntaxTally();
    for (const transferSyntax of syntaxes) tally.add({ transferSyntax, sopClass: CT_IMAGE, rows: 16 });
    return readingAdvice(tally, 'run');
  };

  it('is absent for what pydicom decodes by itself', () => {
    expect(adviceFor(Syntax.implicit, Syntax.deflate, Syntax.bigEndian, Syntax.rle)).toEqual([]);
  });

  it('names each codec and each plugin once', () => {
    expect(adviceFor(Syntax.j2k, Syntax.htj2k, Syntax.jpegBaseline, Syntax.jpegXl)).toEqual([
      'To read 1 image in JPEG, 2 images in JPEG 2000 and 1 image in JPEG XL: ' +
        'pydicom needs "pip install pylibjpeg pylibjpeg-libjpeg pylibjpeg-openjpeg"; pydicom cannot decode JPEG XL; ' +
        'for plain files, run with --transfer-syntax explicit',
    ]);
  });

  it('does not promise plain files for video', () => {
    expect(adviceFor('1.2.840.10008.1.2.4.102')).toEqual([expect.not.stringContaining('explicit')]);
  });
});

it('download refuses a lossy syntax, and says why', () => {
  expect(workspace().cli(['download', 'out', '--local', '--transfer-syntax', 'j2k-lossy'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('A lossy copy would be a new instance'),
  });
});
