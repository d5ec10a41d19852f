import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { ctFile, nativePixels } from '../support/objects.js';
import { workspace } from '../support/workspace.js';

const EXAMPLES = join(import.meta.dirname, '../../examples/steps');

/** A series of square slices, 1 mm apart in the plane and 2 mm across it. */
async function seriesOf(slices) {
  const space = workspace();
  for (const [index, values] of slices.entries()) {
    const side = Math.sqrt(values.length);
    const pixels = nativePixels(new Uint8Array(Uint16Array.from(values).buffer));
    await space.write(`in/${index}.dcm`, ctFile({ InstanceNumber: index + 1, Rows: side, Columns: side }, { pixels }));
  }
  return space;
}

async function through(step, slices) {
  const space = await seriesOf(slices);
  await space.run({
    plugins: [join(EXAMPLES, 'index.js')],
    pipeline: ['deidentify', 'redact', step, 'transcode'],
    transferSyntax: 'explicit',
    thumbnails: 'none',
  });
  const files = await Promise.all(space.outputs('.dcm').map((bytes) => readDicom(bytes)));
  const derived = files
    .filter(({ dataset }) => dataset.string(Tag.ImageType) === 'DERIVED')
    .sort((a, b) => a.dataset.number(Tag.InstanceNumber) - b.dataset.number(Tag.InstanceNumber))
    .map(async ({ pixels: { bytes } }) => [...new Uint16Array(new Uint8Array(await bytes.read(0, bytes.size)).buffer)]);
  const records = space.outputs('series.json').flatMap((bytes) => JSON.parse(bytes).steps ?? []);
  return { space, values: await Promise.all(derived), records };
}

describe('the example steps', () => {
  it('fit one gamma to a whole stack', async () => {
    // The square roots of 0, 1/16, 1/4, 9/16 and 1 have a mean of one half, as these do.
    const { values, records } = await through('auto-gamma', [
      [0, 100, 400, 400],
      [400, 400, 900, 1600],
    ]);
    expect(values).toEqual([
      [0, 400, 800, 800],
      [800, 800, 1200, 1600],
    ]);
    expect(records.find(({ step }) => step === 'auto-gamma').parameters).toEqual({
      gamma: 0.5,
      low: 0,
      high: 1600,
      target: 0.5,
    });
  });

  it('spread a point as a Gaussian in millimetres', async () => {
    const slices = Array.from({ length: 7 }, () => Array(169).fill(0));
    slices[3][84] = 60_000;
    const { values } = await through({ step: 'gaussian-3d', parameters: { sigma: 2 } }, slices);
    const density = (millimetres) => (60_000 * 2 * Math.exp(-(millimetres ** 2) / 8)) / (2 * Math.PI * 4) ** 1.5;
    // The centre; 2 mm along a row, a column and the stack; and 4 mm along the stack.
    const found = [values[3][84], values[3][86], values[3][110], values[4][84], values[1][84]];
    for (const [index, distance] of [0, 2, 2, 2, 4].entries())
      expect(found[index] / density(distance)).toBeCloseTo(1, 2);
  });

  it('take medians in Python', async () => {
    const { values } = await through('median', [[1, 2, 3, 4, 900, 6, 7, 8, 9]]);
    expect(values).toEqual([[2, 3, 3, 4, 6, 6, 7, 8, 9]]);
  });

  it('write a series as NRRD', async () => {
    const { space } = await through('nrrd', [
      [1, 2, 3, 4],
      [5, 6, 7, 258],
    ]);
    const header =
      'NRRD0004\ntype: uint16\ndimension: 3\nsizes: 2 2 2\nspacings: 1 1 2\nendian: little\nencoding: raw\n\n';
    const samples = Buffer.from('01000200030004000500060007000201', 'hex');
    expect(space.outputs('.nrrd')).toEqual([Buffer.concat([Buffer.from(header), samples])]);
  });

  it('run together from the sample configuration', async () => {
    const space = await seriesOf([
      [0, 100, 400, 400],
      [400, 400, 900, 1600],
    ]);
    expect(space.cli(['run', 'in', 'out', '--config', join(EXAMPLES, 'airlock.yaml')])).toMatchObject({ status: 0 });
    expect([space.outputs('.dcm').length, space.outputs('.nrrd').length]).toEqual([4, 1]);
  });
});
