import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BufferSource } from '../shared/dicom/byte-source.ts';
import { type Attributes, Dataset } from '../shared/dicom/dataset.ts';
import { Tag } from '../shared/dicom/dictionary.ts';
import { Syntax } from '../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../shared/dicom/write/write-dicom.ts';

const SIZE = 256;
const FIELD_MM = 220;
const AIR = -1000;
const ROOT = '2.25.70331962843370157219';

type Vector = readonly [number, number, number];

/** Centre and radii in millimetres, and the Hounsfield value inside. Later ones paint over earlier ones. */
const ELLIPSOIDS: readonly [Vector, Vector, number][] = [
  [[0, 0, 0], [76, 96, 88], 30],
  [[0, 0, 0], [72, 92, 84], 900],
  [[0, 0, 0], [66, 86, 78], 40],
  [[0, 0, 0], [54, 72, 64], 28],
  [[-13, -6, 2], [8, 30, 22], 5],
  [[13, -6, 2], [8, 30, 22], 5],
  [[32, 36, 0], [11, 9, 12], 70],
];

function densityAt([x, y, z]: Vector): number {
  const inside = ELLIPSOIDS.findLast(
    ([[cx, cy, cz], [rx, ry, rz]]) => ((x - cx) / rx) ** 2 + ((y - cy) / ry) ** 2 + ((z - cz) / rz) ** 2 <= 1,
  );
  return inside?.[2] ?? AIR;
}

const PLANES = [
  { name: 'AX', slices: 24, row: [1, 0, 0], column: [0, 1, 0], normal: [0, 0, 1] },
  { name: 'COR', slices: 12, row: [1, 0, 0], column: [0, 0, -1], normal: [0, 1, 0] },
] as const;

/** An invented patient, at an invented hospital. */
const STUDY: Attributes = {
  SpecificCharacterSet: 'ISO_IR 192',
  PatientName: 'Quenneville^Marisól',
  PatientID: 'MRN-5502817',
  PatientBirthDate: '19680211',
  PatientSex: 'F',
  StudyInstanceUID: `${ROOT}1`,
  StudyDate: '20240506',
  StudyTime: '142210',
  StudyID: '4471',
  AccessionNumber: 'ACC7718340',
  StudyDescription: 'CT HEAD WITHOUT CONTRAST',
  ReferringPhysicianName: 'Ostrander^Pell',
  InstitutionName: 'Larkhollow General Hospital',
  Manufacturer: 'Example Imaging',
  Modality: 'CT',
  BodyPartExamined: 'HEAD',
  PatientPosition: 'HFS',
  FrameOfReferenceUID: `${ROOT}2`,
  PositionReferenceIndicator: '',
  SOPClassUID: '1.2.840.10008.5.1.4.1.1.2',
  ImageType: ['ORIGINAL', 'PRIMARY', 'AXIAL'],
  AcquisitionNumber: 1,
  KVP: 120,
  Rows: SIZE,
  Columns: SIZE,
  PixelSpacing: [FIELD_MM / SIZE, FIELD_MM / SIZE],
  SamplesPerPixel: 1,
  PhotometricInterpretation: 'MONOCHROME2',
  BitsAllocated: 16,
  BitsStored: 16,
  HighBit: 15,
  PixelRepresentation: 1,
  RescaleIntercept: 0,
  RescaleSlope: 1,
  WindowCenter: 35,
  WindowWidth: 90,
};

/** Writes a CT study of a head phantom: two series, and a screen capture that the defaults hold. */
export async function writePhantomStudy(folder: string): Promise<void> {
  const write = async (path: string, attributes: Attributes, samples: Int16Array) => {
    const bytes = new BufferSource(new Uint8Array(samples.buffer));
    const pixels = { kind: 'native', tag: Tag.PixelData, vr: 'OW', bytes } as const;
    const dataset = Dataset.from({ ...STUDY, ...attributes });
    mkdirSync(join(folder, path, '..'), { recursive: true });
    writeFileSync(join(folder, path), await dicomBytes({ dataset, transferSyntax: Syntax.explicit, pixels }));
  };
  for (const [index, { name, slices, row, column, normal }] of PLANES.entries()) {
    const thickness = 144 / slices;
    for (let slice = 0; slice < slices; slice++) {
      const depth = (slice - slices / 2) * thickness;
      const along = (axis: 0 | 1 | 2, u: number, v: number) => row[axis] * u + column[axis] * v + normal[axis] * depth;
      const pointOf = (pixel: number): Vector => {
        const [u, v] = [((pixel % SIZE) / SIZE - 0.5) * FIELD_MM, (Math.floor(pixel / SIZE) / SIZE - 0.5) * FIELD_MM];
        return [along(0, u, v), along(1, u, v), along(2, u, v)];
      };
      const attributes = {
        SeriesInstanceUID: `${ROOT}3${index}`,
        SOPInstanceUID: `${ROOT}4${index}${slice}`,
        SeriesNumber: index + 1,
        SeriesDescription: `HEAD ${name} ${thickness}MM`,
        InstanceNumber: slice + 1,
        SliceThickness: thickness,
        ImagePositionPatient: pointOf(0),
        ImageOrientationPatient: [...row, ...column],
      };
      await write(
        `${name}/${slice + 1}.dcm`,
        attributes,
        new Int16Array(SIZE * SIZE).map((_, pixel) => densityAt(pointOf(pixel))),
      );
    }
  }
  const capture = {
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.7',
    SeriesInstanceUID: `${ROOT}5`,
    SOPInstanceUID: `${ROOT}6`,
    ImageType: ['DERIVED', 'SECONDARY', 'SCREEN SAVE'],
    ConversionType: 'WSD',
  };
  await write('dose-sheet.dcm', capture, new Int16Array(SIZE * SIZE));
}
