import { expect, it } from 'vitest';
import { readLastManifest } from '../../../shared/release/manifests/last-manifest.ts';

const NONE = { seriesThumbnail: undefined, instanceThumbnails: undefined };
const manifest = {
  version: 1,
  patientId: 'A',
  thumbnail: 'thumbnail.png',
  configuration: { thumbnails: 'instance', thumbnail: { size: 64, format: 'png' } },
  instances: [],
};

async function read(text) {
  const bytes = Buffer.from(text);
  let bytesRead = 0;
  const source = {
    size: bytes.length,
    async read(offset, length) {
      bytesRead += length;
      return bytes.subarray(offset, offset + length);
    },
  };
  const last = await readLastManifest({ read: (_, use) => use(source) }, { study: '1', series: '2' });
  return { last, bytesRead };
}

it.each([
  ['as it is written', `${JSON.stringify(manifest, undefined, 1)}\n`],
  ['without spaces', JSON.stringify(manifest)],
  ['with its members sorted', JSON.stringify(Object.fromEntries(Object.entries(manifest).sort()))],
  ['cut short after its settings', JSON.stringify(manifest).slice(0, -5)],
])('finds the thumbnails of a manifest %s', async (_, text) => {
  expect((await read(text)).last).toEqual({ seriesThumbnail: 'png', instanceThumbnails: 'png' });
});

it("does not take a step's parameters for the settings", async () => {
  const parameters = { thumbnails: 'instance', format: 'webp', thumbnail: 'thumbnail.webp' };
  const text = JSON.stringify({ version: 1, configuration: { thumbnails: 'none' }, steps: [{ parameters }] }, null, 1);
  expect((await read(text)).last).toEqual(NONE);
});

it.each(['', 'not JSON', '[]', '{"version":1,"configuration":null}', '{}\n{}'])('finds none in %j', async (text) => {
  expect((await read(text)).last).toEqual(NONE);
});

it('refuses a later version, however it is laid out', async () => {
  await expect(read('{"configuration":{},\n"version" : 2}')).rejects.toThrow('series.json has version 2');
});

it('reads only the start of a long manifest', async () => {
  const { bytesRead } = await read(JSON.stringify({ ...manifest, instances: Array(100_000).fill({ file: '1.dcm' }) }));
  expect(bytesRead).toBe(64 * 1024);
});
