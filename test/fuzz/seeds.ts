import { writeCsa } from '../../shared/deid/vendors/siemens/csa-format.ts';
import { BufferSource, concatenate, wholeOf } from '../../shared/dicom/byte-source.ts';
import { Dataset } from '../../shared/dicom/dataset.ts';
import type { DicomObject } from '../../shared/dicom/dicom-object.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes, writeDicom } from '../../shared/dicom/write/write-dicom.ts';
import { transcode } from '../../shared/pixels/transcode/transcode.ts';

/** The invented patient's surname, planted wherever a name can hide. */
export const SURNAME = 'Marrowgate';

export const CSA = writeCsa([
  { name: 'B_value', vr: 'IS', values: ['1000'] },
  { name: 'PatientName', vr: 'LO', values: [SURNAME] },
  { name: 'MosaicRefAcqTimes', vr: 'FD', values: ['0.0', '52.5'] },
  {
    name: 'MrPhoenixProtocol',
    vr: 'UN',
    values: [`### ASCCONV BEGIN ###\nsSliceArray.ucMode = 0x4\ntProtocolName = ""${SURNAME}""\n### ASCCONV END ###`],
  },
]);

export const RULE_FILES = [
  `preset: research
rules:
  - { tag: SeriesDescription, action: regex, pattern: '(\\w+)_.*', replace: $1 }
  - tag: ContentSequence/TextValue
    action: set
    value: [a]
    when: { Modality: [CT], KVP: { above: 1 } }
  - { creator: LAB, tag: "(0011,xx05)", vr: LO, action: set, value: 007 }
filters:
  - exclude: { ImageType: { matches: LOCAL } }
`,
  '{"(0x0008, 0x103E)": {"action": "regexp", "find": "(?P<a>.)1$", "replace": "\\\\g<a>"}, "(0x0018, 0, 0xFFFF, 0xFF00)": "delete"}',
  '{"delete": [["0x0008", "0x0012"]], "empty": [["0x0018", "0x0060"]]}',
  '[["0008", "103E", "SeriesDescription", "(.)1", "regexp"], ["0008", "0020", "StudyDate", "incrementdate", "", "createIfMissing"]]',
].map((text) => Buffer.from(text));

function image(isColour: boolean, frames: number): DicomObject {
  const concept = [{ CodeValue: '121071', CodingSchemeDesignator: 'DCM', CodeMeaning: 'Finding' }];
  const dataset = Dataset.from({
    ...{ SpecificCharacterSet: ['', 'ISO 2022 IR 87'], SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', Modality: 'CT' },
    ...{ SOPInstanceUID: '2.25.1003', SeriesInstanceUID: '2.25.1002', StudyInstanceUID: '2.25.1001' },
    ...{
      PatientName: `${SURNAME}^Tindra=山田^花子`,
      PatientID: 'MRN4418206',
      PatientAge: '094Y',
      StudyDate: '20230914',
    },
    ...{ SeriesDescription: `T1_AX ${SURNAME}`, KVP: 120, DiffusionBValue: 7, FilterType: SURNAME },
    ...{ Rows: 8, Columns: 8, NumberOfFrames: frames, PixelRepresentation: 0, WindowCenter: 9, WindowWidth: 99 },
    ...(isColour
      ? {
          SamplesPerPixel: 3,
          PhotometricInterpretation: 'RGB',
          PlanarConfiguration: 0,
          BitsAllocated: 8,
          BitsStored: 8,
          HighBit: 7,
        }
      : {
          SamplesPerPixel: 1,
          PhotometricInterpretation: 'MONOCHROME2',
          BitsAllocated: 16,
          BitsStored: 12,
          HighBit: 11,
        }),
    ReferencedImageSequence: [
      { ReferencedSOPInstanceUID: '2.25.1009', ReferencedSegmentNumber: 1, OperatorsName: SURNAME },
    ],
    ContentSequence: [{ ValueType: 'TEXT', ConceptNameCodeSequence: concept, TextValue: `${SURNAME} 03/04/2021` }],
    DataSetTrailingPadding: Buffer.from(SURNAME),
  });
  dataset.set(0x00290010, 'SIEMENS CSA HEADER').set(0x00291010, CSA, 'OB');
  const report = dataset.get(Tag.ContentSequence);
  for (const part of report ? [report, ...(report.items ?? [])] : []) part.delimited = true;
  const samples = Buffer.alloc(64 * frames * (isColour ? 3 : 2)).map((_, at) => (at * 7) % 16);
  const pixels = {
    kind: 'native',
    tag: Tag.PixelData,
    vr: isColour ? 'OB' : 'OW',
    bytes: new BufferSource(samples),
  } as const;
  return { dataset, transferSyntax: Syntax.explicit, pixels };
}

/** With the name in a comment segment of each frame. */
async function commented(file: Buffer): Promise<Buffer> {
  const object = await readDicom(file);
  if (object.pixels?.kind !== 'encapsulated') return file;
  const fragments = await Promise.all(
    object.pixels.fragments.map(async (fragment) => {
      const stream = await fragment.read(0, fragment.size);
      const isJpeg2000 = stream.readUInt16BE(0) === 0xff4f;
      if (!isJpeg2000 && stream.readUInt16BE(0) !== 0xffd8) return fragment;
      const at = isJpeg2000 ? 4 + stream.readUInt16BE(4) : 2;
      const comment = Buffer.from(`${isJpeg2000 ? '\xff\x64' : '\xff\xfe'}\0\x0e\0\x01${SURNAME}`, 'latin1');
      return wholeOf(new BufferSource(Buffer.concat([stream.subarray(0, at), comment, stream.subarray(at)])));
    }),
  );
  return dicomBytes({ ...object, pixels: { kind: 'encapsulated', offsetTable: [], fragments } });
}

/** Small synthetic files: the plain encodings, and one per codec. */
export async function dicomSeeds(): Promise<{ plain: Buffer[]; compressed: Buffer[] }> {
  const encode = async (transferSyntax: string, isColour = false, frames = 1) =>
    commented(
      await transcode(image(isColour, frames), { transferSyntax }, ({ object }) => concatenate(writeDicom(object))),
    );
  const bigEndian = await dicomBytes({ ...image(true, 1), transferSyntax: Syntax.bigEndian });
  const plain = [await encode('explicit'), await encode('implicit', false, 2), await encode('deflate'), bigEndian];
  const compressed = [await encode('jpeg-baseline', true)];
  for (const syntax of ['rle', 'jpeg-lossless', 'jpeg-ls', 'j2k', 'htj2k', 'jpeg-xl']) {
    compressed.push(await encode(syntax, false, 2), await encode(syntax, true));
  }
  return { plain, compressed };
}
