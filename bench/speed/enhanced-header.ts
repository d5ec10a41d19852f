import { createRequire } from 'node:module';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { SecretKey } from '../../shared/deid/pseudonyms/secret-key.ts';
import { BufferSource, type Chunks, concatenate } from '../../shared/dicom/byte-source.ts';
import { type Attributes, Dataset } from '../../shared/dicom/dataset.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { Engine } from '../../shared/engine/engine.ts';
import { type Bench, givenBench, race, report, seconds } from './measure.ts';

interface Dcmjs {
  data: { DicomMessage: { readFile(bytes: ArrayBufferLike): { write(): ArrayBuffer } } };
}

/** With 25 elements each. */
const FRAMES = 4000;

const frameGroups = (_: unknown, frame: number): Attributes => ({
  FrameContentSequence: [
    {
      ...{
        FrameAcquisitionDateTime: '20230914081530',
        FrameReferenceDateTime: '20230914081530',
        FrameAcquisitionDuration: 1200,
      },
      ...{
        StackID: '1',
        InStackPositionNumber: frame + 1,
        TemporalPositionIndex: 1,
        DimensionIndexValues: [1, frame + 1],
      },
    },
  ],
  PlanePositionSequence: [{ ImagePositionPatient: [-120.5, -118.25, frame * 0.75] }],
  PlaneOrientationSequence: [{ ImageOrientationPatient: [1, 0, 0, 0, 1, 0] }],
  PixelMeasuresSequence: [{ SliceThickness: 0.75, PixelSpacing: [0.9375, 0.9375] }],
  FrameVOILUTSequence: [{ WindowCenter: 300 + (frame % 50), WindowWidth: 700 }],
  MREchoSequence: [{ EffectiveEchoTime: 2.98 }],
  MRImageFrameTypeSequence: [
    {
      FrameType: ['ORIGINAL', 'PRIMARY', 'T1', 'NONE'],
      PixelPresentation: 'MONOCHROME',
      AcquisitionContrast: 'T1',
      ComplexImageComponent: 'MAGNITUDE',
    },
  ],
});

/** The product also de-identifies and checksums, while dcmjs only reads and writes. */
async function enhancedHeader(bench: Bench): Promise<void> {
  const dcmjs: Dcmjs = createRequire(import.meta.url)('dcmjs');
  const dataset = Dataset.from({
    ...{
      SOPClassUID: '1.2.840.10008.5.1.4.1.1.4.1',
      SOPInstanceUID: '2.25.3',
      SeriesInstanceUID: '2.25.2',
      StudyInstanceUID: '2.25.1',
    },
    ...{ PatientName: 'Marrowgate^Tindra', PatientID: 'MRN4418206', PatientBirthDate: '19610423', Modality: 'MR' },
    PerFrameFunctionalGroupsSequence: Array.from({ length: FRAMES }, frameGroups),
  });
  let elements = 0;
  dataset.walk(() => elements++);
  const file = new Uint8Array(await dicomBytes({ dataset, transferSyntax: Syntax.explicit }));
  const engine = new Engine(parseConfig({ transferSyntax: 'keep' }), new SecretKey(SecretKey.generateText()));
  const store = { stage: (_: string, chunks: Chunks) => concatenate(chunks) };
  const { ours, peer } = await race(
    { ...bench, rounds: 2 * bench.rounds + 1 },
    {
      async ours() {
        if ((await engine.prepare(new BufferSource(file), store)).status !== 'prepared')
          throw new Error('The header was refused');
      },
      peer: () => dcmjs.data.DicomMessage.readFile(file.buffer).write(),
    },
  );
  const work = `A header of ${elements.toLocaleString('en')} elements, against dcmjs`;
  report(
    work,
    `${seconds(ours)}, ${seconds(peer)}`,
    `${(peer / ours).toFixed(1)} times as fast`,
    '20',
    peer / ours >= 20,
  );
}

await enhancedHeader(givenBench());
