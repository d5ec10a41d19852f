import { describe, expect, it } from 'vitest';
import { Airlock, dicomBytes, readDicom } from '../../index.ts';
import { targetSyntax } from '../../shared/pixels/transcode/targets.ts';
import { frameOf, nativeImage, RGB } from '../support/images.js';
import { KEY_TEXT, SECONDARY_CAPTURE } from '../support/objects.js';
import { workspace } from '../support/workspace.js';
import { PEERS } from './peers.js';

/** 33 x 37 pixels of 16 bits, unless they say otherwise. */
const FORMATS = {
  'grey 8': { bitsAllocated: 8 },
  'grey 12': { bitsStored: 12 },
  'grey 16': {},
  'signed 8': { bitsAllocated: 8, signed: true },
  'signed 12': { bitsStored: 12, signed: true },
  'signed 16': { signed: true },
  'RGB 8': RGB,
  'RGB 16': { ...RGB, bitsAllocated: 16 },
  'YBR_FULL 8': { ...RGB, photometric: 'YBR_FULL' },
  'MONOCHROME1 of even size': { bitsAllocated: 8, photometric: 'MONOCHROME1', rows: 64, columns: 96 },
  'three grey frames': { bitsAllocated: 8, frames: 3 },
  'three signed frames': { signed: true, frames: 3 },
  'three RGB frames': { ...RGB, frames: 3 },
};

/** The formats that the product writes in another syntax, as this one or its encoder cannot hold them. */
const FALLS_BACK = {
  'jpeg-lossless': ['YBR_FULL 8'],
  j2k: ['signed 8', 'RGB 16'],
  htj2k: ['signed 8', 'RGB 16', 'YBR_FULL 8'],
  'jpeg-xl': ['YBR_FULL 8'],
  'jpeg-baseline': ['grey 12', 'grey 16', 'signed 8', 'signed 12', 'signed 16', 'RGB 16', 'three signed frames'],
  'j2k-lossy': ['signed 8', 'RGB 16'],
  'htj2k-lossy': ['signed 8', 'RGB 16'],
};

/** The largest error of a sample at the default quality, for a format with `range` values. Otherwise it is 0. */
const TOLERANCES = {
  'jpeg-ls-near': () => 2,
  'jpeg-baseline': (range) => range / 16,
  'j2k-lossy': (range) => range / 64,
  'htj2k-lossy': (range) => range / 64,
};

/** Waves over most of the range, which differ by frame and component, and which a lossy codec can follow. */
function smoothFrame(format, seed) {
  const frame = frameOf(format);
  const { columns, samplesPerPixel, bitsStored, signed } = frame;
  const half = 2 ** (bitsStored - 1);
  const samples = frame.samples.map((_, index) => {
    const [pixel, component] = [Math.floor(index / samplesPerPixel), index % samplesPerPixel];
    const wave = Math.sin((pixel % columns) / 17 + Math.floor(pixel / columns) / 23 + 2 * component + seed);
    return Math.round((signed ? 0 : half) + 0.9 * half * wave);
  });
  return { ...frame, samples };
}

/** For a lossless syntax: both extremes of the range in the first frame, and noise in the others. */
const harshFrame = (format, seed) => frameOf({ ...format, seed, noise: seed > 1 });

/** PS3.3 C.7.6.3.1.2. A lossy syntax releases YBR_FULL as RGB. */
function rgbOf(ybr) {
  return ybr.map((_, index) => {
    const component = index % 3;
    const [y, cb, cr] = ybr.slice(index - component, index - component + 3);
    const shifts = [1.402 * (cr - 128), -0.344136 * (cb - 128) - 0.714136 * (cr - 128), 1.772 * (cb - 128)];
    return Math.min(255, Math.max(0, Math.round(y + shifts[component])));
  });
}

/** Releases an image of each format, and gives those that came out in the syntax. */
async function releaseIn(syntax) {
  const { path, write } = workspace();
  const airlock = new Airlock({ key: KEY_TEXT, config: { transferSyntax: syntax, burnedIn: 'allow' } });
  const isLossy = syntax in TOLERANCES;
  const makeFrame = isLossy ? smoothFrame : harshFrame;
  const released = [];
  for (const [name, { frames: length = 1, ...format }] of Object.entries(FORMATS)) {
    const frames = Array.from({ length }, (_, index) => makeFrame(format, index + 1));
    const { output } = await airlock.cleanBytes(
      await dicomBytes(nativeImage(frames, { SOPClassUID: SECONDARY_CAPTURE })),
    );
    if ((await readDicom(output)).transferSyntax !== targetSyntax(syntax)) continue;
    await write(name, output);
    const tolerance = TOLERANCES[syntax]?.(2 ** frames[0].bitsStored) ?? 0;
    const source = frames.flatMap(({ samples }) => [...samples]);
    const samples = isLossy && format.photometric === 'YBR_FULL' ? rgbOf(source) : source;
    released.push({ name, path: path(name), tolerance, samples });
  }
  return released;
}

function disagreement({ samples, tolerance }, decoded) {
  if (typeof decoded === 'string') return decoded;
  if (decoded.length !== samples.length) return `${decoded.length} samples, not ${samples.length}`;
  const error = samples.reduce((largest, value, at) => Math.max(largest, Math.abs(value - decoded[at])), 0);
  return error > tolerance ? `off by ${error}, where ${tolerance} is allowed` : undefined;
}

describe.each(PEERS)('$name', (peer) => {
  it.for(peer.syntaxes)("decodes a release in %s to the source's samples", async (syntax, { skip }) => {
    const absence = `${peer.name} is not installed: ${peer.howToInstall}`;
    skip(!peer.isInstalled && process.env.CI !== 'true', absence);
    expect(peer.isInstalled, absence).toBe(true);

    const released = await releaseIn(syntax);
    const missing = Object.keys(FORMATS).filter((format) => !released.some(({ name }) => name === format));
    expect.soft(missing).toEqual(FALLS_BACK[syntax] ?? []);
    const paths = released.map(({ path }) => path);
    const decoded = await peer.decode(paths, syntax);
    const problems = released.map((image, index) => [image.name, disagreement(image, decoded[index])]);
    expect(problems.filter(([, problem]) => problem !== undefined)).toEqual([]);
  });
});
