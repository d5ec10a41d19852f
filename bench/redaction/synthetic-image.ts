import { BufferSource } from '../../shared/dicom/byte-source.ts';
import { Dataset } from '../../shared/dicom/dataset.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { bytesOf } from '../../shared/pixels/frames/frame.ts';
import type { Region } from '../../shared/pixels/frames/region.ts';
import { type Size, subtract } from '../../shared/redaction/box.ts';
import { chest, mucosa, sector, slice } from './anatomy.ts';
import { type Lettering, lettering } from './planted-text.ts';
import { type Random, seededRandom } from './random.ts';

const KINDS = [
  {
    modality: 'US',
    sopClass: '6.1',
    anatomy: sector,
    photometric: 'MONOCHROME2',
    bits: 8,
    widths: [480, 640, 800],
    shape: 0.75,
  },
  { modality: 'CT', sopClass: '7', anatomy: slice, photometric: 'MONOCHROME2', bits: 12, widths: [384, 512], shape: 1 },
  { modality: 'MR', sopClass: '7', anatomy: slice, photometric: 'MONOCHROME2', bits: 8, widths: [256, 320], shape: 1 },
  {
    modality: 'CR',
    sopClass: '1',
    anatomy: chest,
    photometric: 'MONOCHROME1',
    bits: 12,
    widths: [768, 1024],
    shape: 0.8,
  },
  { modality: 'ES', sopClass: '77.1.1', anatomy: mucosa, photometric: 'RGB', bits: 8, widths: [480, 720], shape: 0.75 },
] as const;
const TISSUE_TINT = [1, 0.55, 0.5];

export type Planted = Region & Lettering;

export interface SyntheticImage extends Size {
  readonly modality: string;
  readonly file: Buffer;
  readonly strings: readonly Planted[];
  /** 1 where a pixel shows the body. */
  readonly body: Uint8Array;
}

/** Puts half of the strings at an edge, as devices do, and the rest anywhere. None touches another. */
function place(random: Random, line: Size, size: Size, taken: readonly Region[]): Region | undefined {
  const [right, bottom] = [size.width - line.width, size.height - line.height];
  for (let attempt = 0; attempt < 20 && right > 8 && bottom > 8; attempt++) {
    const x = random.pick([
      random.integer(0, 8),
      right - random.integer(0, 8),
      random.integer(0, right),
      random.integer(0, right),
    ]);
    const y = random.integer(0, bottom);
    const room = { x: x - 3, y: y - 3, width: line.width + 6, height: line.height + 6 };
    const [free] = subtract(room, taken);
    if (free?.width === room.width && free.height === room.height)
      return { x, y, width: line.width, height: line.height };
  }
  return undefined;
}

export const pixelsOf = (box: Region, { width }: Size): number[] =>
  Array.from(
    { length: box.width * box.height },
    (_, at) => (box.y + Math.floor(at / box.width)) * width + box.x + (at % box.width),
  );

/** Three to six strings, of 9 px and more, that differ from what is behind them by 25% to 100% of the range. */
async function plant(random: Random, levels: Float32Array, size: Size): Promise<Planted[]> {
  const strings: Planted[] = [];
  for (let count = random.integer(3, 6); count > 0; count--) {
    const line = await lettering(
      random,
      random.integer(Math.max(9, Math.round(size.width / 80)), Math.round(8 + size.width / 36)),
    );
    const box = place(random, line, size, strings);
    if (!box) continue;
    const pixels = pixelsOf(box, size);
    const behind = pixels.reduce((sum, at) => sum + (levels[at] as number), 0) / pixels.length;
    const contrast = random.between(0.25, 1);
    const level = behind > 0.55 ? Math.max(0, behind - contrast) : Math.min(1, behind + contrast);
    for (const [step, at] of pixels.entries()) {
      levels[at] = (levels[at] as number) + ((level - (levels[at] as number)) * (line.ink[step] as number)) / 255;
    }
    strings.push({
      ...line,
      ...box,
      description: `${line.description}, contrast ${Math.abs(level - behind).toFixed(2)}`,
    });
  }
  return strings;
}

export async function syntheticImage(seed: string, index: number): Promise<SyntheticImage> {
  const random = seededRandom(`${seed}/${index}`);
  const { modality, sopClass, anatomy, photometric, bits, widths, shape } = KINDS[index % KINDS.length] ?? KINDS[0];
  const width = random.pick<number>(widths);
  const size = { width, height: 2 * Math.round((width * shape) / 2) };
  const tissue = anatomy(random, size);
  const body = new Uint8Array(width * size.height);
  const levels = new Float32Array(body.length).map((_, at) => {
    const level = tissue((at % width) / width, Math.floor(at / width) / size.height);
    body[at] = level === undefined ? 0 : 1;
    return Math.min(1, level ?? 0);
  });
  const strings = await plant(random, levels, size);

  const channels = photometric === 'RGB' ? 3 : 1;
  const samples = new (bits > 8 ? Uint16Array : Uint8Array)(levels.length * channels).map((_, at) => {
    const pixel = Math.floor(at / channels);
    const level = (levels[pixel] as number) * (body[pixel] ? (TISSUE_TINT[at % channels] as number) : 1);
    return Math.round((photometric === 'MONOCHROME1' ? 1 - level : level) * (2 ** bits - 1));
  });
  const dataset = Dataset.from({
    SOPClassUID: `1.2.840.10008.5.1.4.1.1.${sopClass}`,
    StudyInstanceUID: '2.25.1',
    SeriesInstanceUID: '2.25.2',
    SOPInstanceUID: `2.25.${index + 3}`,
    Modality: modality,
    Rows: size.height,
    Columns: width,
    SamplesPerPixel: channels,
    PlanarConfiguration: channels > 1 ? 0 : undefined,
    PhotometricInterpretation: photometric,
    BitsAllocated: 8 * samples.BYTES_PER_ELEMENT,
    BitsStored: bits,
    HighBit: bits - 1,
    PixelRepresentation: 0,
    ...(channels === 1 && { WindowCenter: 2 ** (bits - 1), WindowWidth: 2 ** bits }),
  });
  const pixels = { kind: 'native', tag: Tag.PixelData, vr: 'OW', bytes: new BufferSource(bytesOf(samples)) } as const;
  return {
    ...size,
    modality,
    strings,
    body,
    file: await dicomBytes({ dataset, transferSyntax: Syntax.explicit, pixels }),
  };
}
