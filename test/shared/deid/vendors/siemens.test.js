import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Airlock, dicomBytes, readDicom } from '../../../../index.ts';
import { readCsa } from '../../../../shared/deid/vendors/siemens/csa-format.ts';
import { rebuildCsa } from '../../../../shared/deid/vendors/siemens/rebuild-csa.ts';
import { ctObject, KEY_TEXT } from '../../../support/objects.js';

const words = (...values) => Buffer.from(Int32Array.from(values).buffer);
/** With old memory after the NUL, as scanners leave it. */
const slot = (text, size) => Buffer.from(`${text}\0`.padEnd(size, 'Stale'), 'latin1');

function csa(fields, version = 2) {
  const entries = Object.entries(fields);
  const bias = version === 1 ? entries[0][1].length : 0;
  const item = (text) => [words(text.length + 1 + bias, text.length + 1, 77, 0), slot(text, (text.length + 4) & ~3)];
  return Buffer.concat([
    Buffer.from(version === 2 ? 'SV10\x04\x03\x02\x01' : ''),
    words(entries.length, 77),
    ...entries.flatMap(([name, values]) => [
      slot(name, 64),
      words(1, 0, 0, values.length, 77),
      ...values.flatMap(item),
    ]),
  ]);
}

const fieldsOf = (bytes) =>
  Object.fromEntries(readCsa(bytes).map(({ name, values }) => [name, values.filter(Boolean)]));
const KEPT = {
  NumberOfImagesInMosaic: ['35'],
  MosaicRefAcqTimes: ['0.0', '1512.5'],
  AcquisitionMatrixText: ['64p*64'],
};
const SAMPLE = { ...KEPT, UsedPatientWeight: ['81'], ReferencedImageSequence: ['1.3.12.2.1107.5.2'] };

it.each([1, 2])('keeps only acquisition fields of CSA%i, and no stale memory', (version) => {
  const rebuilt = rebuildCsa(csa(SAMPLE, version));
  expect(fieldsOf(rebuilt)).toEqual(KEPT);
  expect(rebuilt.includes('Sta')).toBe(false);
  expect(rebuildCsa(rebuilt)).toEqual(rebuilt);
});

it.each(['Marrowgate', '1.2.840.1', '20230914'])('drops a known field that holds %s', (value) => {
  expect(fieldsOf(rebuildCsa(csa({ ...KEPT, B_value: [value], ICE_Dims: [value] })))).toEqual(KEPT);
});

it('keeps only known numeric lines of the protocol', () => {
  const protocol = `<ParamString."PatientName"> { "Marrowgate" }
lContrasts = 9
### ASCCONV BEGIN object=MrProtDataImpl@MrProtocolData version=41340006 ###
tProtocolName = ""Marrowgate""
sSliceArray.ucMode\t = \t0x4
sSliceArray.Marrowgate = 1
sCoilSelectMeas.lSerialNumber = 4418
sWipMemBlock.alFree[1] = 20230914
alTE[1] = Marrowgate
alTE[0] = 30000 # Marrowgate\r
### ASCCONV END ###`;
  expect(fieldsOf(rebuildCsa(csa({ MrPhoenixProtocol: [protocol] }))).MrPhoenixProtocol).toEqual([
    '### ASCCONV BEGIN ###\nsSliceArray.ucMode = 0x4\nalTE[0] = 30000\n### ASCCONV END ###',
  ]);
});

it('gives nothing for a header that is cut short', () => {
  const bytes = csa(SAMPLE);
  for (let size = 0; size < bytes.length - 3; size++) expect(rebuildCsa(bytes.subarray(0, size))).toBeUndefined();
});

it('survives any count or length', () => {
  const property = fc.property(fc.nat(140), fc.integer(), fc.constantFrom(1, 2), (index, value, version) => {
    const bytes = csa(SAMPLE, version);
    bytes.writeInt32LE(value, Math.min(index * 4, bytes.length - 4));
    expect(rebuildCsa(bytes)?.length ?? 0).toBeLessThan(2048);
  });
  fc.assert(property, { numRuns: 2000 });
});

it('is released rebuilt under the research preset, in whichever block it stands', async () => {
  const object = ctObject();
  object.dataset.set(0x00290012, 'SIEMENS CSA HEADER').set(0x00291210, csa(SAMPLE), 'OB');
  const airlock = new Airlock({ key: KEY_TEXT, config: { preset: 'research' } });
  const { dataset } = await readDicom((await airlock.cleanBytes(await dicomBytes(object))).output);
  expect(fieldsOf(dataset.get(0x00291210).bytes)).toEqual(KEPT);
});
