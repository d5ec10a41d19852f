import type { Dataset } from '../dicom/dataset.ts';
import { Tag } from '../dicom/dictionary.ts';
import { formatCount } from '../dicom/errors.ts';
import { decodedSize, type FrameFormat, type Samples, sampleCount, samplesIn } from '../pixels/frames/frame.ts';
import { Image } from './image.ts';

/** The frames of one stack, in spatial order. */
export interface Volume extends FrameFormat {
  readonly slices: number;
  /** Millimetres between columns, rows and slices; 1 where the headers do not say. */
  readonly spacing: readonly [number, number, number];
  /** Stored values, slice after slice, as the step's own copy. */
  readonly samples: Samples;
  /** One for each instance. */
  readonly headers: readonly Dataset[];
}

export const LARGEST_VOLUME_BYTES = 1024 ** 3;
const FORMAT_KEYS = ['rows', 'columns', 'samplesPerPixel', 'bitsAllocated', 'signed', 'float', 'photometric'] as const;

function spacingOf(headers: readonly Dataset[]): Volume['spacing'] {
  const [first, last] = [headers[0] as Dataset, headers.at(-1) as Dataset];
  const measures = first.items(Tag.SharedFunctionalGroupsSequence)[0]?.items(Tag.PixelMeasuresSequence)[0] ?? first;
  const [rows = 1, columns = 1] = measures.numbers(Tag.PixelSpacing);
  const [from, to] = [first.numbers(Tag.ImagePositionPatient), last.numbers(Tag.ImagePositionPatient)];
  const between = Math.hypot(...from.map((value, axis) => value - (to[axis] ?? value))) / (headers.length - 1);
  const stated = measures.number(Tag.SpacingBetweenSlices) ?? measures.number(Tag.SliceThickness);
  return [columns || 1, rows || 1, between || Math.abs(stated ?? 1) || 1];
}

export async function stack(images: readonly Image[]): Promise<Volume> {
  const { samples: _, ...format } = await (images[0] as Image).frame(0);
  const slices = images.reduce((sum, image) => sum + image.frameCount, 0);
  if (slices * decodedSize(format) > LARGEST_VOLUME_BYTES) {
    throw new RangeError(`its volume would be over ${formatCount(LARGEST_VOLUME_BYTES)} bytes`);
  }
  const samples = samplesIn(new Uint8Array(slices * decodedSize(format)), format);
  let slice = 0;
  for (const image of images) {
    for (let index = 0; index < image.frameCount; index++) {
      const frame = await image.frame(index);
      if (FORMAT_KEYS.some((key) => frame[key] !== format[key])) throw new RangeError('its slices differ in format');
      samples.set(frame.samples, slice++ * sampleCount(format));
    }
  }
  const headers = images.map(({ header }) => header.clone());
  return { ...format, slices, spacing: spacingOf(headers), samples, headers };
}

/** Splits a volume's slices back into the instances that they came from. */
export function unstack(volume: Volume, images: readonly Image[]): Image[] {
  const { slices, spacing: _, headers, samples, ...format } = volume;
  const size = sampleCount(format);
  const expected = images.reduce((sum, image) => sum + image.frameCount, 0);
  if (slices !== expected || samples.length !== slices * size || headers.length !== images.length) {
    throw new RangeError('the volume that it gave must have as many slices and headers as the one that it got');
  }
  let next = 0;
  return images.map(({ frameCount }, position) => {
    const first = next;
    next += frameCount;
    const frame = async (index: number) => ({
      ...format,
      samples: samples.subarray((first + index) * size, (first + index + 1) * size),
    });
    return new Image(headers[position] as Dataset, frameCount, frame);
  });
}
