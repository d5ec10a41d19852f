import { describe, expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { clean } from '../../../support/engine.js';
import { ctHeader, UID_ROOT } from '../../../support/objects.js';

const TOKEN = /^[\dA-F]{16}$/;
const item = (ValueType, CodeValue, rest, CodeMeaning = 'A concept') => ({
  ValueType,
  ConceptNameCodeSequence: [{ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning }],
  ...rest,
});
const text = (code, TextValue, meaning) => item('TEXT', code, { TextValue }, meaning);

function valuesOf(dataset, tag) {
  const values = [];
  dataset.walk((element, owner) => element.tag === tag && values.push(owner.text(tag)));
  return values;
}

describe.each(['basic', 'research'])('under %s', (preset) => {
  const released = (attributes) => clean(ctHeader(attributes), { preset });

  it('a segment and the report on it share a token, and two segments do not', async () => {
    const segments = await released({ SegmentSequence: [{ TrackingID: 'target 1' }, { TrackingID: 'target 2' }] });
    const report = await released({ ContentSequence: [text('112039', 'target 2')] });
    const [first, second] = valuesOf(segments, Tag.TrackingID);
    expect(first).toMatch(TOKEN);
    expect(first).not.toBe(second);
    expect(valuesOf(report, Tag.TextValue)).toEqual([second]);
  });

  it('X-ray sources A and B stay apart, and match those of the image', async () => {
    const cleaned = await released({
      MultienergyCTXRaySourceSequence: [{ XRaySourceID: 'A' }, { XRaySourceID: 'B' }],
      ContentSequence: [text('113832', 'A'), text('113832', 'B')],
    });
    const sources = valuesOf(cleaned, Tag.XRaySourceID);
    expect(new Set(sources).size).toBe(2);
    expect(valuesOf(cleaned, Tag.TextValue)).toEqual(sources);
  });

  it("a lesion's identifier gets a token, and a person's does not", async () => {
    const ContentSequence = [text('121151', 'L-88213', 'Lesion Identifier'), text('X1', 'OP-77120', 'Operator ID')];
    expect(valuesOf(await released({ ContentSequence }), Tag.TextValue)).toEqual([
      expect.stringMatching(TOKEN),
      'REMOVED',
    ]);
  });

  it('optical paths stay as they are, or apart if they name the patient', async () => {
    const paths = ['1', 'Marrowgate', 'Tindra'].map((OpticalPathIdentifier) => ({ OpticalPathIdentifier }));
    const cleaned = await released({ OpticalPathSequence: paths, ReferencedOpticalPathIdentifier: 'Tindra' });
    const [plain, first, second] = valuesOf(cleaned, Tag.OpticalPathIdentifier);
    expect([plain, first]).toEqual(['1', expect.stringMatching(TOKEN)]);
    expect(second).not.toBe(first);
    expect(cleaned.text(Tag.ReferencedOpticalPathIdentifier)).toBe(second);
  });

  it("a device still names its holder's slot", async () => {
    const cleaned = await released({
      RTAccessoryHolderSlotSequence: [{ RTAccessoryHolderSlotID: 'upper' }],
      WedgeDefinitionSequence: [{ ReferencedRTAccessoryHolderDeviceIndex: 1, RTAccessoryHolderSlotID: 'upper' }],
    });
    const [slot, reference] = valuesOf(cleaned, Tag.RTAccessoryHolderSlotID);
    expect(slot).toMatch(TOKEN);
    expect(reference).toBe(slot);
  });

  it('binary identifiers keep their length, and stay apart', async () => {
    const uuids = [Buffer.alloc(16, 1), Buffer.alloc(16, 2)];
    const cleaned = await released({ FlowIdentifierSequence: uuids.map((FlowIdentifier) => ({ FlowIdentifier })) });
    const tokens = cleaned.items(Tag.FlowIdentifierSequence).map((flow) => flow.get(Tag.FlowIdentifier).bytes);
    expect(tokens.map(({ length }) => length)).toEqual([16, 16]);
    expect(new Set([...uuids, ...tokens].map((bytes) => bytes.toString('hex'))).size).toBe(4);
  });

  it('what must be absent gets no token', async () => {
    const cleaned = await released({ XRayDetectorLabel: 'left', ContentSequence: [text('113605', 'scout')] });
    expect(cleaned.has(Tag.XRayDetectorLabel)).toBe(false);
    expect(valuesOf(cleaned, Tag.TextValue)).toEqual(preset === 'basic' ? ['REMOVED'] : []);
  });

  it('references that Table E.3.4-1 removes stay, and lead to the released objects', async () => {
    const ReferencedSOPSequence = [{ ReferencedSOPInstanceUID: `${UID_ROOT}.3.1` }];
    const cleaned = await released({
      ContentSequence: [
        item('IMAGE', '121200', { ReferencedSOPSequence, ContentSequence: [text('112039', 'target 1')] }),
        item('COMPOSITE', '126100', { ReferencedSOPSequence }),
        item('WAVEFORM', '121112', { ReferencedSOPSequence }),
        item('UIDREF', '121018', { UID: `${UID_ROOT}.1` }),
      ],
    });
    expect(valuesOf(cleaned, Tag.ReferencedSOPInstanceUID)).toEqual(Array(3).fill(cleaned.text(Tag.SOPInstanceUID)));
    expect(valuesOf(cleaned, Tag.UID)).toEqual([cleaned.text(Tag.StudyInstanceUID)]);
  });
});

it("a slide's preparation steps name its specimen, container and parent by their tokens", async () => {
  const step = (...items) => ({ SpecimenPreparationStepContentItemSequence: items });
  const SpecimenPreparationSequence = [
    step(text('121041', 'S19-1_A'), text('111724', 'Brindlewick Pathology')),
    step(text('121041', 'S19-1_A_1'), text('111705', 'S19-1_A'), text('111700', 'slide 4')),
  ];
  const slide = ctHeader({
    ContainerIdentifier: 'slide 4',
    SpecimenDescriptionSequence: [{ SpecimenIdentifier: 'S19-1_A_1', SpecimenPreparationSequence }],
  });
  const cleaned = await clean(slide, { preset: 'research' });
  const [block, ...later] = valuesOf(cleaned, Tag.TextValue);
  expect(block).toMatch(TOKEN);
  expect(later).toEqual([...valuesOf(cleaned, Tag.SpecimenIdentifier), block, cleaned.text(Tag.ContainerIdentifier)]);
});
