import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { knownSequenceName } from '../../../../shared/deid/vendors/sequence-names.ts';
import { readCsa, writeCsa } from '../../../../shared/deid/vendors/siemens/csa-format.ts';
import { VENDOR_BLOCKS } from '../../../../shared/deid/vendors/vendor-attributes.ts';
import { Dataset, Element } from '../../../../shared/dicom/dataset.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { retype } from '../../../../shared/dicom/retype.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import { prepare } from '../../../support/engine.js';
import { ctObject, UID_ROOT } from '../../../support/objects.js';

const STORAGE = '1.2.840.10008.5.1.4.1.1.';
const MR = { SOPClassUID: `${STORAGE}4`, Modality: 'MR' };
const RESEARCH = { preset: 'research', transferSyntax: 'keep' };
const tagOf = (group, offset, slot = 0x10) => group * 0x10000 + slot * 0x100 + offset;

/** Each value is `[offset, vr, value]`. */
function withBlock(dataset, group, creator, values, slot = 0x10) {
  dataset.set(group * 0x10000 + slot, creator);
  for (const [offset, vr, value] of values) {
    const tag = tagOf(group, offset, slot);
    if (vr === 'SQ') dataset.put(Element.sequence(tag, value));
    else dataset.set(tag, value, vr);
  }
  return dataset;
}

async function release(edit, { attributes = MR, settings = RESEARCH, hasPixels = true, ...options } = {}) {
  const object = ctObject(attributes, options);
  edit(object.dataset);
  return prepare(await dicomBytes(hasPixels ? object : { ...object, pixels: undefined }), settings);
}

const ROWS = Object.values(VENDOR_BLOCKS)
  .flat()
  .flatMap(({ creator, group, attributes }) => attributes.map(([offset, form]) => ({ creator, group, offset, form })));

it('lists each attribute once', () => {
  const keys = ROWS.map(({ creator, group, offset }) => `${creator} ${group} ${offset}`);
  expect(new Set(keys).size).toBe(keys.length);
});

it('no form throws, whatever the bytes', () => {
  const vrs = fc.constantFrom('OB', 'LO', 'DS', 'FD', 'US', 'DT', 'UN');
  const start = fc.constantFrom('', 'SV10\x04\x03\x02\x01', '\x20\0\0\0\x1f\x8b\x08', '### ASCCONV BEGIN\n');
  const property = fc.property(vrs, start, fc.uint8Array({ maxLength: 2000, size: 'max' }), (vr, head, rest) => {
    const element = new Element(0x00191000, vr, Buffer.concat([Buffer.from(head, 'latin1'), rest]));
    for (const { form } of ROWS) expect(form.conform(element, new Dataset())?.tag ?? element.tag).toBe(element.tag);
  });
  fc.assert(property, { numRuns: 200 });
});

describe.each([Syntax.explicit, Syntax.implicit])('in %s', (transferSyntax) => {
  // Nothing else in the object names this person, so only the form can keep them out.
  it.each([
    ['LO', 'Quillon Abernathy'],
    ['CS', 'ABERNATHY'],
    ['LO', 'Yuki'],
    ['OB', Buffer.from('Quillon Abernathy, seen ')],
    ['LO', '19750312'],
    ['IS', '19750312'],
    ['DS', '5550142277'],
    ['LO', '1975_03_12'],
  ])('no form lets the %s value %s through', async (vr, value) => {
    const leaked = [];
    for (const { creator, group, offset, form } of ROWS) {
      // Table E.3.10-1 lists these too, and a date is right for a date.
      if ((creator === 'GEMS_ACQU_01' && offset === 0x9e) || (creator === 'GEMS_PARM_01' && offset === 0x39)) continue;
      const isLargeNumber = /^\d+$/.test(value) && /below 1e(\d\d|[89])$/.test(form.description);
      // Without a VR, four letters are a float like any other.
      const isFloat = transferSyntax === Syntax.implicit && form.vr === 'FL' && value.length % 4 === 0;
      if (isLargeNumber || isFloat) continue;
      const edit = (dataset) => withBlock(dataset, group, creator, [[offset, vr, value]]);
      const { bytes } = await release(edit, { transferSyntax });
      if (bytes.includes(value.toString().slice(0, 8))) leaked.push(`${creator} ${offset.toString(16)}`);
    }
    expect(leaked).toEqual([]);
  });

  it("keeps GE's diffusion and timing, in whichever slot their block stands", async () => {
    const values = [
      [0x2c, 'SS', 964],
      [0x39, 'IS', ['1000001500', '8', '0', '0']],
      [0x83, 'DS', ['0.5', '1']],
      [0xb6, 'LO', ['3', '4', '19', '', '']],
    ];
    const edit = (dataset) => withBlock(dataset, 0x43, 'GEMS_PARM_01', [...values, [0x81, 'LO', 'C32ZSS']], 0x11);
    const source = edit(new Dataset());
    const { dataset, record } = await release(edit, { transferSyntax });
    const textOf = (from, offset) => from.get(tagOf(0x43, offset, 0x11))?.latin1.trimEnd();
    for (const [offset] of values) expect(textOf(dataset, offset)).toBe(textOf(source, offset));
    expect(textOf(dataset, 0x81)).toBeUndefined();
    expect(dataset.privateCreator(tagOf(0x43, 0x2c, 0x11))).toBe('GEMS_PARM_01');
    expect(record.notes).toEqual([]);
  });

  it("shifts PET's private times with the public ones, and maps its UID", async () => {
    const values = [
      [0x0a, 'UI', `${UID_ROOT}.4`],
      [0x0d, 'DT', '20230914101500.00'],
    ];
    const { dataset } = await release((source) => withBlock(source, 9, 'GEMS_PETD_01', values), { transferSyntax });
    expect(dataset.text(Tag.StudyDate)).not.toBe('20230914');
    expect(dataset.get(0x0009100d).latin1.trim()).toBe(`${dataset.text(Tag.StudyDate)}101500.00`);
    expect(dataset.get(0x0009100a).latin1.replace('\0', '')).toBe(dataset.text(Tag.FrameOfReferenceUID));
  });

  it("cleans the items of a maker's sequence, also where they lack its creator", async () => {
    const item = Dataset.from({ AcquisitionDate: '20230914', ImagePositionPatient: [1, 2, 3], OperatorsName: 'Ode^K' });
    item.set(0x00651015, ['4', '5', '6'], 'DS').set(0x0065102e, 'PreWhite', 'LO');
    const edit = (dataset) => withBlock(dataset, 0x65, 'Image Private Header', [[0x51, 'SQ', [item]]]);
    const { dataset, bytes } = await release(edit, { transferSyntax });
    const sequence = dataset.get(0x00651051);
    const [kept] = sequence.items ?? retype(sequence, 'SQ', dataset, 0).items;
    expect(kept.numbers(Tag.ImagePositionPatient)).toEqual([1, 2, 3]);
    expect(kept.text(Tag.AcquisitionDate)).toBe(dataset.text(Tag.StudyDate));
    expect(kept.get(0x00651015).latin1.trim()).toBe('4\\5\\6');
    expect(['Ode^K', 'PreWhite', '20230914'].filter((text) => bytes.includes(text))).toEqual([]);
  });
});

describe('a private sequence that no table lists', () => {
  const PHILIPS = 'Philips MR Imaging DD 001';
  const withSequence = (creator, values) => (dataset) => {
    const item = withBlock(Dataset.from({ CodeMeaning: 'typed by hand' }), 0x2005, PHILIPS, values);
    withBlock(dataset, 0x2005, creator, [[0x83, 'SQ', [item]]]);
  };

  it('keeps its safe attributes and nothing else', async () => {
    const values = [
      [0x0e, 'FL', 0.5],
      [0x18, 'LO', 'a remark'],
    ];
    const { dataset } = await release(withSequence(PHILIPS, values));
    expect(dataset.get(0x20051083).items[0].elements.map(({ tag }) => tag)).toEqual([0x20050010, 0x2005100e]);
  });

  it('does so in implicit VR too', async () => {
    const edit = withSequence(PHILIPS, [
      [0x0e, 'FL', 0.5],
      [0x18, 'LO', 'a remark'],
    ]);
    const { dataset } = await release(edit, { transferSyntax: Syntax.implicit });
    const [item] = retype(dataset.get(0x20051083), 'SQ', dataset, 0).items;
    expect(item.elements.map(({ tag }) => tag)).toEqual([0x20050010, 0x2005100e]);
  });

  it.each([
    ['it has none', PHILIPS, [0x18, 'LO', 'a remark']],
    ['its creator is unknown', 'Abernathy lab', [0x0e, 'FL', 0.5]],
  ])('goes, with its creator, where %s', async (_, creator, value) => {
    const { dataset } = await release(withSequence(creator, [value]));
    expect(dataset.elements.filter(({ tag }) => tag >>> 16 === 0x2005)).toEqual([]);
  });
});

it("keeps a sequence's name that a volunteer shares, but no number that is the patient's ID", async () => {
  const values = [
    [0x9c, 'LO', 'epiRT'],
    [0xb2, 'DS', '441820'],
  ];
  const attributes = { ...MR, PatientName: 'epiRT^Test', PatientID: '441820' };
  const { dataset } = await release((source) => withBlock(source, 0x19, 'GEMS_ACQU_01', values), { attributes });
  expect([dataset.text(0x0019109c), dataset.has(0x001910b2)]).toEqual(['epiRT', false]);
});

it("removes a sequence's name that holds the patient's, although it is made of known parts", async () => {
  const edit = (source) => withBlock(source, 0x19, 'GEMS_ACQU_01', [[0x9c, 'LO', 'epi2_Meir']]);
  const { bytes } = await release(edit, { attributes: { ...MR, PatientName: 'Meir^Tindra' } });
  expect(bytes.includes('Meir')).toBe(false);
});

it("keeps a CSA header whose decimals end like the patient's ID, with its coil and a long dwell time", async () => {
  const fields = {
    MosaicRefAcqTimes: '447.50000001',
    RealDwellTime: '1000000',
    ICE_Dims: '32_5_1_1_1_1_160_1_1_1_1_1_3000012',
  };
  const header = writeCsa(Object.entries(fields).map(([name, value]) => ({ name, vr: 'LO', values: [value] })));
  const edit = (source) => withBlock(source, 0x29, 'SIEMENS CSA HEADER', [[0x10, 'OB', header]]);
  const { dataset } = await release(edit, { attributes: { ...MR, PatientID: '000001' } });
  expect(readCsa(dataset.get(0x00291010).bytes).map(({ values }) => values[0])).toEqual([
    '447.50000001',
    '1000000',
    '32_5_1_1_1_1_160_1_1_1_1_1_X',
  ]);
});

it.each([
  ["beside GE's b-value", 0x43, 'GEMS_PARM_01', [0x39, 'IS', ['1000', '4418206', '0', '0']]],
  ...['alFree[3] = 4418206', 'adFree[3] = 4418206.0'].map((line) => [
    `as the free parameter ${line}`,
    0x21,
    'SIEMENS MR SDS 01',
    [0x19, 'OB', Buffer.from(`### ASCCONV BEGIN\nsWipMemBlock.${line}\n### ASCCONV END ###`)],
  ]),
])("does not release the patient's ID %s", async (_, group, creator, value) => {
  const bytesFor = async (PatientID) =>
    (await release((source) => withBlock(source, group, creator, [value]), { attributes: { ...MR, PatientID } })).bytes;
  expect((await bytesFor('7730155')).includes('4418206')).toBe(true);
  expect((await bytesFor('4418206')).includes('4418206')).toBe(false);
});

it('does not keep text in the place of a sequence', async () => {
  const values = [[0x0f, 'LO', 'Abernathy']];
  const { bytes } = await release((dataset) => withBlock(dataset, 0x2005, 'Philips MR Imaging DD 005', values));
  expect(bytes.includes('Abernathy')).toBe(false);
});

it('knows the creators of older Philips scanners, which are in capitals', async () => {
  const { dataset } = await release((source) =>
    withBlock(source, 0x2005, 'PHILIPS MR IMAGING DD 001', [[0x0e, 'FL', 2]]),
  );
  expect(dataset.number(0x2005100e)).toBe(2);
});

it.each([
  ['epi2', 'epi2'],
  ['epiRT', 'epiRT'],
  ['epi_pepolar', 'epi_pepolar'],
  ['3db0map', '3db0map'],
  ['cmrr_mbep2d_diff', 'cmrr_mbep2d_diff'],
  ['to_ep2d_VEPCASL', 'to_ep2d_VEPCASL'],
  ['*ep_b2000#12', '*ep_b2000#12'],
  ['ep2d_abernathy_pcasl', 'ep2d_x_pcasl'],
  ['abernathyepi2', 'xepi2'],
  ['epi_2021_06_07', 'epi_x_x_x'],
  ['epi210607', 'epi2x'],
  ['epi_pepolarFLEX', 'epi_pepolarx'],
  ['ep2d_pcaslv2', 'ep2d_pcaslx'],
  ['epi2_S4471_12d03m85', 'epi2_x_x'],
  ['tse_Q_A', 'tse_x_x'],
  ['Abernathy', undefined],
])('the sequence name %s becomes %s', (name, expected) => {
  expect(knownSequenceName(name)).toBe(expected);
});

describe("GE's packed headers", () => {
  function block(text) {
    const stream = gzipSync(text);
    return Buffer.concat([Buffer.from(Uint32Array.of(stream.length).buffer), stream, Buffer.alloc(stream.length % 2)]);
  }
  const releaseBlock = (bytes) =>
    release((dataset) => withBlock(dataset, 0x25, 'GEMS_SERS_01', [[0x1b, 'OB', bytes]]), {
      attributes: { ...MR, ScanningSequence: ['EP', 'GR'] },
    });

  it('rebuilds the protocol from known settings', async () => {
    const lines = [
      'SLICEORDER "1"',
      'SEDESC "for Abernathy"',
      'IOPT "EDR, MPh, Abernathy, HB"',
      'DELACQ "Minimum"',
      'PSEQ "Abernathy"',
      'NOSLC "19750312"',
      'PDGMUID "1.2.840.113819.3.11"',
      'MBACCEL "3"',
    ];
    const { bytes } = (await releaseBlock(block(lines.join('\n')))).dataset.get(0x0025101b);
    const text = gunzipSync(bytes.subarray(4, 4 + bytes.readUInt32LE(0))).toString();
    expect(text).toBe('\nSLICEORDER "1"\nIOPT "EDR, MPh, HB"\nDELACQ "Minimum"\nMBACCEL "3"\n');
  });

  it.each([
    ['is cut short', block('NOSLC "2"').subarray(0, 20)],
    ['is in an unknown form', block('<?xml version="1.0"?>')],
    ['inflates without end', block(`NOSLC "2"\n${' '.repeat(4_000_000)}`)],
  ])('removes a protocol that %s, and says so', async (_, bytes) => {
    const { dataset, record } = await releaseBlock(bytes);
    expect(dataset.has(0x0025101b)).toBe(false);
    expect(record.notes).toEqual(['converter-data-unusable']);
  });

  it.each([
    [24, 0x30, 0x394],
    [28.003, 0x7c, 0x354],
  ])('keeps only the polarity of a raw header of version %d', async (version, polarity, order) => {
    const header = Buffer.alloc(4000, '09/14/123 ');
    header.writeUInt16LE(1000, 24);
    header.writeFloatLE(version, 1000);
    header.writeUInt16LE(0xffff, 1000 + polarity);
    header.writeUInt16LE(2, 1000 + order);
    const { dataset } = await release((source) => withBlock(source, 0x43, 'GEMS_PARM_01', [[0x2a, 'OB', header]]));
    const { bytes } = dataset.get(0x0043102a);
    const own = bytes.subarray(bytes.readUInt16LE(24));
    expect([own.readFloatLE(0), own.readUInt16LE(polarity), own.readUInt16LE(order)]).toEqual([
      Math.fround(version),
      4,
      2,
    ]);
    expect(bytes.filter(Boolean).length).toBeLessThan(10);
  });
});

it('rebuilds the protocol of a Siemens XA scanner, inside its sequence', async () => {
  const protocol = `<XProtocol> { <Name> "Abernathy" }
### ASCCONV BEGIN object=MrProtDataImpl@MrProtocolData version=63010001 ###
tSequenceFileName\t = \t""C:\\Users\\Abernathy\\ep2d_pcasl_qa""
tProtocolName\t = \t""Abernathy""
sAsl.ulLabelingDuration\t = \t1800000
### ASCCONV END ###" `;
  const creator = 'SIEMENS MR SDS 01';
  const item = withBlock(new Dataset(), 0x21, creator, [[0x19, 'OB', Buffer.from(protocol)]]);
  const { dataset } = await release((source) => withBlock(source, 0x21, creator, [[0xfe, 'SQ', [item]]]));
  expect(dataset.get(0x002110fe).items[0].get(0x00211019).latin1.split('\n').slice(0, 5)).toEqual([
    '',
    '### ASCCONV BEGIN ###',
    'tSequenceFileName = ""%CustomerSeq%\\ep2d_pcasl_x""',
    'sAsl.ulLabelingDuration = 1800000',
    '### ASCCONV END ###',
  ]);
});

describe.each(['basic', 'strict'])('under %s', (preset) => {
  const perFrame = (dataset) => {
    const own = withBlock(new Dataset(), 0x2005, 'Philips MR Imaging DD 001', [[0x0e, 'FL', 3]]);
    const frame = withBlock(new Dataset(), 0x2005, 'Philips MR Imaging DD 005', [[0x0f, 'SQ', [own]]], 0x14);
    dataset.set(Tag.PerFrameFunctionalGroupsSequence, [frame]);
  };
  const block = (group, creator, value) => (dataset) => withBlock(dataset, group, creator, [value]);
  const mosaic = { ImageType: ['ORIGINAL', 'PRIMARY', 'M', 'MOSAIC'] };

  it.each([
    ['a mosaic', true, block(0x19, 'SIEMENS MR HEADER', [0x0a, 'US', 14]), mosaic],
    ['a b-value', true, block(0x43, 'GEMS_PARM_01', [0x39, 'IS', ['1000', '8']])],
    ['a b-value of zero', false, block(0x43, 'GEMS_PARM_01', [0x39, 'IS', ['1000000000', '8']])],
    ['a grid', true, block(0x65, 'Image Private Header', [0x50, 'DS', '20'])],
    ["Canon's gradient", true, () => {}, { ImageComments: 'b=2000(0.445,-0.000,0.895)' }],
    ["a frame's scale", true, perFrame],
    ["another maker's attribute", false, block(0x43, 'OTHER', [0x39, 'IS', '1000'])],
    ['a dwell time alone', false, block(0x19, 'SIEMENS MR HEADER', [0x18, 'IS', '3900'])],
  ])('the loss of %s is noted: %s', async (_, isNoted, edit, attributes) => {
    for (const transferSyntax of [Syntax.explicit, Syntax.implicit]) {
      const options = { attributes: { ...MR, ...attributes }, transferSyntax };
      const { record } = await release(edit, { ...options, settings: { preset } });
      expect(record.notes).toEqual(isNoted ? ['converter-data-removed'] : []);
      expect((await release(edit, options)).record.notes).toEqual([]);
    }
  });
});

describe('an object whose content is private', () => {
  const points = Buffer.from(new Float32Array(2048).map((_, at) => Math.sin(at)).buffer);
  const header = writeCsa([{ name: 'DataPointColumns', vr: 'IS', values: ['1024'] }]);
  const nonImage = (type, data) => (dataset) => {
    withBlock(dataset, 0x29, 'SIEMENS CSA NON-IMAGE', [[0x08, 'CS', type]]);
    withBlock(dataset, 0x29, 'SIEMENS CSA HEADER', [[0x10, 'OB', header]], 0x11);
    withBlock(dataset, 0x7fe1, 'SIEMENS CSA NON-IMAGE', [[0x10, 'OB', data]]);
  };
  const ofClass = (SOPClassUID, settings) => ({ attributes: { SOPClassUID }, hasPixels: false, settings });
  const CSA_CLASS = '1.3.12.2.1107.5.9.1';
  const HELD = { status: 'held', reason: 'private-content' };

  it('keeps a Siemens spectrum under research', async () => {
    const { dataset } = await release(nonImage('SPEC NUM 4', points), ofClass(CSA_CLASS));
    expect(dataset.get(0x7fe11010).bytes).toEqual(points);
  });

  it.each([
    ['a spectrum under basic', nonImage('SPEC NUM 4', points), ofClass(CSA_CLASS, {})],
    ['a spectrum of another size', nonImage('SPEC NUM 4', points.subarray(8)), ofClass(CSA_CLASS)],
    ['raw data in the same attribute', nonImage('RAW DATA NUM 4', points), ofClass(CSA_CLASS)],
    ['a spectrum with the name in it', nonImage('SPEC NUM 4', Buffer.alloc(8192, 'Marrowgate ')), ofClass(CSA_CLASS)],
    ['a short spectrum under an image class', nonImage('OTHER', points), ofClass(`${STORAGE}4`)],
    ['a spectrum outside Spectroscopy Data', nonImage('OTHER', points), ofClass(`${STORAGE}4.2`)],
    [
      'a packed header alone',
      (source) => withBlock(source, 0x29, 'SIEMENS CSA HEADER', [[0x10, 'OB', header]]),
      ofClass(`${STORAGE}66`),
    ],
    ['Raw Data', (source) => withBlock(source, 0x31, 'ANY', [[1, 'LT', 'an exam card']]), ofClass(`${STORAGE}66`)],
    [
      "an image in a maker's compression",
      (source) => withBlock(source, 0x7a1, 'ELSCINT1', [[0x0a, 'OW', Buffer.alloc(40_000, 1)]]),
      ofClass(`${STORAGE}2`),
    ],
  ])('holds %s', async (_, edit, options) => {
    expect(await release(edit, options)).toMatchObject(HELD);
  });

  it('is released where a rule keeps the content', async () => {
    const rules = [{ creator: 'SIEMENS CSA NON-IMAGE', tag: '(7FE1,1010)', action: 'keep' }];
    const { dataset } = await release(nonImage('RAW DATA NUM 4', points), ofClass(CSA_CLASS, { rules }));
    expect(dataset.get(0x7fe11010).bytes).toEqual(points);
  });

  it("is not a plan under a maker's class", async () => {
    const edit = (source) =>
      withBlock(source, 0x31, 'ANY', [[1, 'LO', 'a setting']]).set(Tag.BeamSequence, [new Dataset()]);
    expect((await release(edit, ofClass('1.2.246.352.70.1.70'))).status).toBe('prepared');
  });

  it('is not a report with a private attribute', async () => {
    const edit = (source) => withBlock(source, 0x31, 'ANY', [[1, 'OB', Buffer.alloc(40_000, 1)]]);
    expect((await release(edit, ofClass(`${STORAGE}88.11`))).status).toBe('prepared');
  });
});
