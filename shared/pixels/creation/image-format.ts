import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { formatCount } from '../../dicom/errors.ts';
import { LIMITS } from '../../dicom/read/limits.ts';
import { bytesOf, decodedSize, type FrameFormat, samplesIn } from '../frames/frame.ts';
import { decodedPhotometric } from '../frames/pixel-layout.ts';

/** What is left out comes from the template, or else is one frame of unsigned 8-bit MONOCHROME2. */
export type PixelDescription = Partial<Omit<FrameFormat, 'samplesPerPixel'>> & { readonly frames?: number };

export interface ImageFormat extends FrameFormat {
  readonly frames: number;
}

const SAMPLES = new Map(Object.entries({ MONOCHROME1: 1, MONOCHROME2: 1, 'PALETTE COLOR': 1, RGB: 3, YBR_FULL: 3 }));

function upTo(most: number, name: string, value: number | undefined): number {
  if (value !== undefined && Number.isInteger(value) && value > 0 && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from 1 to ${formatCount(most)}, not ${value ?? 'left out'}`);
}

export function imageFormat(given: PixelDescription, header: Dataset): ImageFormat {
  const term = header.string(Tag.PhotometricInterpretation) ?? 'MONOCHROME2';
  const photometric = given.photometric ?? decodedPhotometric(term, /^(RGB|YBR|XYB)/.test(term) ? 3 : 1) ?? term;
  const samplesPerPixel = SAMPLES.get(photometric);
  if (!samplesPerPixel) throw new RangeError(`photometric must be one of ${[...SAMPLES.keys()].join(', ')}`);
  const float = given.float ?? false;
  const bitsAllocated = given.bitsAllocated ?? (float ? 32 : (header.number(Tag.BitsAllocated) ?? 8));
  const sizes = float ? [32, 64] : [1, 8, 16, 32];
  if (!sizes.includes(bitsAllocated)) throw new RangeError(`bitsAllocated must be one of ${sizes.join(', ')}`);
  const inherited = bitsAllocated === header.number(Tag.BitsAllocated) ? header.number(Tag.BitsStored) : undefined;
  const format = {
    rows: upTo(0xffff, 'rows', given.rows ?? header.number(Tag.Rows)),
    columns: upTo(0xffff, 'columns', given.columns ?? header.number(Tag.Columns)),
    frames: upTo(2 ** 31 - 1, 'frames', given.frames ?? header.number(Tag.NumberOfFrames) ?? 1),
    bitsStored: float
      ? bitsAllocated
      : upTo(bitsAllocated, 'bitsStored', given.bitsStored ?? inherited ?? bitsAllocated),
    signed: float || (given.signed ?? header.number(Tag.PixelRepresentation) === 1),
    ...{ samplesPerPixel, bitsAllocated, float, photometric },
  };
  if (samplesPerPixel > 1 && (format.signed || bitsAllocated === 1)) {
    throw new RangeError('Colour samples must be unsigned integers of 8 bits or more');
  }
  if (bitsAllocated === 1 && format.signed) throw new RangeError('One-bit samples cannot be signed');
  if (decodedSize(format) > LIMITS.frameBytes) {
    throw new RangeError(
      `A frame can hold ${formatCount(LIMITS.frameBytes)} bytes at most: split the image into tiles`,
    );
  }
  return format;
}

/** The samples of `width` x `height` pixels as bytes, once their type, number and values are seen to fit. */
export function checkedBytes(samples: ArrayBufferView, format: FrameFormat): Buffer {
  const { columns, rows, samplesPerPixel, bitsAllocated, bitsStored, signed, float } = format;
  if (!ArrayBuffer.isView(samples)) throw new TypeError('Samples must be a typed array or a Buffer');
  if (samples.byteLength !== decodedSize(format)) {
    const shape = `${columns} x ${rows} pixels of ${samplesPerPixel} x ${bitsAllocated} bits`;
    throw new RangeError(
      `${shape} take ${formatCount(decodedSize(format))} bytes; ${formatCount(samples.byteLength)} were given`,
    );
  }
  const bytes = bytesOf(samples);
  const values = samplesIn(bytes, format);
  const type = values.constructor.name;
  if (!/^(Buffer|Uint8(Clamped)?Array|DataView)$/.test(samples.constructor.name) && samples.constructor.name !== type) {
    throw new TypeError(`Samples must be bytes or a ${type}, not a ${samples.constructor.name}`);
  }
  if (float || (bitsStored === bitsAllocated && bitsAllocated > 1)) return bytes;
  const least = signed ? -(2 ** (bitsStored - 1)) : 0;
  const most = least + 2 ** bitsStored - 1;
  for (let index = 0; index < values.length; index++) {
    const value = values[index] as number;
    if (value < least || value > most) {
      throw new RangeError(`A sample is outside ${least} to ${most}, which is what ${bitsStored} stored bits hold`);
    }
  }
  return bytes;
}
