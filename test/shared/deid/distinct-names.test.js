import { describe, expect, test } from 'vitest';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { clean } from '../../support/engine.js';
import { ctHeader } from '../../support/objects.js';

const PLACES = {
  ROIName: ['481.3', 'StructureSetROISequence'],
  ROIObservationLabel: ['481.3', 'RTROIObservationsSequence'],
  SegmentLabel: ['66.4', 'SegmentSequence'],
  BeamName: ['481.5', 'BeamSequence'],
  DoseReferenceDescription: ['481.5', 'DoseReferenceSequence'],
};
const RESEARCH = { preset: 'research' };
const TOKEN = expect.stringMatching(/^[0-9A-F]{16}$/);
const tokened = (name) => expect.stringMatching(new RegExp(`^${name}_[0-9A-F]{8}$`));

async function released(keyword, names, settings = RESEARCH) {
  const [sopClass, sequence] = PLACES[keyword];
  const source = ctHeader({
    SpecificCharacterSet: 'ISO_IR 192',
    SOPClassUID: `1.2.840.10008.5.1.4.1.1.${sopClass}`,
    ReferringPhysicianName: 'Quillfeather^Osric',
    [sequence]: names.map((name) => ({ [keyword]: name })),
  });
  return (await clean(source, settings))
    .items(Tag[sequence])
    .map((item) => item.get(Tag[keyword]) && item.text(Tag[keyword]));
}

describe.each(Object.keys(PLACES))('under research, %s', (keyword) => {
  test('gets a token only where it would merge with another', async () => {
    const names = await released(keyword, ['GTV', 'GTV 4.3.2019', 'GTV 5.3.2019', 'GTV 4.3.2019', 'CTV 4.3.2019']);
    expect(names).toEqual(['GTV', tokened('GTV'), tokened('GTV'), names[1], 'CTV']);
    expect(names[2]).not.toBe(names[1]);
  });

  test('becomes a token where nothing is left', async () => {
    const names = await released(keyword, ['Quillfeather', 'Osric', '']);
    expect(names).toEqual([TOKEN, TOKEN, '']);
    expect(names[1]).not.toBe(names[0]);
  });
});

describe.each(['basic', 'research', 'strict'])('under %s', (preset) => {
  test.each(['ROIName', 'SegmentLabel'])('each %s stays apart, in any order', async (keyword) => {
    const names = ['Liver', 'Liver Quillfeather', 'liver Osric', 'Osric', 'Quillfeather'];
    const result = await released(keyword, names, { preset });
    expect(new Set(result.filter(Boolean).map((name) => name.toLowerCase())).size).toBe(names.length);
    expect(result.join()).not.toMatch(/quillfeather|osric/i);
    expect(await released(keyword, [...names].reverse(), { preset })).toEqual([...result].reverse());
  });
});

test('the Basic profile leaves nothing of a structure name, and still removes optional labels', async () => {
  expect(await released('ROIName', ['Liver'], { preset: 'basic' })).toEqual([TOKEN]);
  expect(await released('ROIObservationLabel', ['Liver'], { preset: 'basic' })).toEqual([undefined]);
});

test('a name is shortened to make room for its token', async () => {
  const short = await released('ROIObservationLabel', ['Hüftkopf Smith', 'Hüftkopf Jones']);
  expect(short).toEqual([tokened('Hüftko'), tokened('Hüftko')]);
  const long = `${'left '.repeat(11)}rib`;
  const [name] = await released('ROIName', [`${long} Smith`, long]);
  expect(name).toEqual(tokened(long.slice(0, 54)));
});

test('a rule may merge or empty names', async () => {
  const under = (rule) => released('ROIName', ['Liver', 'Lung'], { ...RESEARCH, rules: [{ tag: 'ROIName', ...rule }] });
  expect(await under({ action: 'empty' })).toEqual(['', '']);
  expect(await under({ action: 'set', value: 'ROI' })).toEqual(['ROI', 'ROI']);
});
