import { expect, test } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader } from '../../../support/objects.js';

const BITMAP = {
  ShutterShape: 'BITMAP',
  ShutterOverlayGroup: 0x6002,
  ShutterPresentationValue: 0,
  ShutterPresentationColorCIELabValue: [0, 32896, 32896],
};
const stateWith = (shutter) =>
  ctHeader({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.11.1', ...shutter })
    .set(0x60001001, 'LAYER', 'CS')
    .set(0x60023000, Buffer.alloc(32, 1), 'OW');
const left = (dataset) => Object.keys(BITMAP).filter((keyword) => dataset.has(Tag[keyword]));

test.each([{}, { preset: 'research' }, { preset: 'strict' }, { options: ['clean-graphics'] }])(
  'a bitmap shutter and an activation layer go with their overlays under %j',
  async (settings) => {
    const cleaned = await clean(stateWith(BITMAP), settings);
    expect(left(cleaned)).toEqual([]);
    expect(cleaned.elements.filter(({ tag }) => tag >>> 24 === 0x60)).toEqual([]);
  },
);

test('a shutter of another shape stays', async () => {
  for (const ShutterShape of [['CIRCULAR'], ['CIRCULAR', 'BITMAP']]) {
    const cleaned = await clean(stateWith({ ...BITMAP, ShutterShape }));
    expect(cleaned.text(Tag.ShutterShape)).toBe('CIRCULAR');
    expect(left(cleaned)).toEqual(['ShutterShape', 'ShutterPresentationValue', 'ShutterPresentationColorCIELabValue']);
  }
});

test('a bitmap shutter stays where a rule keeps its own overlay', async () => {
  const keeping = (tag) => clean(stateWith(BITMAP), { rules: [{ tag, action: 'keep' }] });
  expect(left(await keeping('(6002,xxxx)'))).toEqual(Object.keys(BITMAP));
  expect(left(await keeping('(6000,xxxx)'))).toEqual([]);
});

test("an ultrasound region no longer names its active area's overlay", async () => {
  const region = { RegionDataType: 1, ActiveImageAreaOverlayGroup: 0x6002 };
  const [item] = (await clean(stateWith({ SequenceOfUltrasoundRegions: [region] }))).items(
    Tag.SequenceOfUltrasoundRegions,
  );
  expect(item.elements.map(({ tag }) => tag)).toEqual([Tag.RegionDataType]);
});
