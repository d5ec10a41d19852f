import { expect, it } from 'vitest';
import { Airlock, readDicom, Tag } from '../../../../index.ts';
import { isNeeded } from '../../../../shared/deid/profile/allow-list.ts';
import { CT_IMAGE, ctFile, KEY_TEXT } from '../../../support/objects.js';

const MR = '1.2.840.10008.5.1.4.1.1.4';
const REPORT = '1.2.840.10008.5.1.4.1.1.88.33';

it.each([
  [MR, 'EchoTime', true],
  [CT_IMAGE, 'EchoTime', false],
  [CT_IMAGE, 'KVP', true],
  [CT_IMAGE, 'ManufacturerModelName', false],
  [CT_IMAGE, 'WindowCenter', true],
  [CT_IMAGE, 'WindowCenterWidthExplanation', false],
  [CT_IMAGE, 'LossyImageCompressionRatio', true],
  [CT_IMAGE, 'GantryDetectorTilt', true],
  [CT_IMAGE, 'VOILUTSequence/LUTData', true],
  [`${MR}.1`, 'SharedFunctionalGroupsSequence/MREchoSequence/EffectiveEchoTime', true],
  [REPORT, 'ContentSequence/ContentSequence/ContentSequence/ConceptNameCodeSequence/CodeValue', true],
  [REPORT, 'ContentSequence/ContentSequence/ContentSequence', true],
  [REPORT, 'ContentSequence/ConceptNameCodeSequence/ContextUID', false],
  ['1.2.840.10008.5.1.4.1.1.481.3', 'ROIContourSequence/ContourSequence', true],
  [CT_IMAGE, 'BodyPartExamined', true],
  ['1.2.3.4', 'EchoTime', true],
  ['1.2.3.4', 'PatientComments', false],
  ['m0', 'SOPInstanceUID', true],
])('in %s, needs %s: %s', (sopClass, path, expected) => {
  const tags = path.split('/').map((keyword) => Tag[keyword]);
  expect(isNeeded(sopClass, tags.slice(0, -1), tags.at(-1))).toBe(expected);
});

it('removes under the strict preset what the Basic profile keeps', async () => {
  const source = await ctFile({ ConvolutionKernel: 'B30f', RescaleSlope: 2 });
  const kept = async (preset) => {
    const { output } = await new Airlock({ key: KEY_TEXT, config: { preset } }).cleanBytes(source);
    const { dataset } = await readDicom(output);
    return [Tag.ConvolutionKernel, Tag.RescaleSlope].map((tag) => dataset.has(tag));
  };
  expect([await kept('basic'), await kept('strict')]).toEqual([
    [true, true],
    [false, true],
  ]);
});
