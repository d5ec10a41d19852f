export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

export interface FrameFormat {
  readonly rows: number;
  readonly columns: number;
  readonly samplesPerPixel: number;
  /** 1, 8, 16, 32 or 64. */
  readonly bitsAllocated: number;
  readonly bitsStored: number;
  readonly signed: boolean;
  readonly float: boolean;
  /** Of a decoded frame: MONOCHROME1, MONOCHROME2, PALETTE COLOR, RGB or YBR_FULL, or a retired term of the source. */
  readonly photometric: string;
}

/** One decoded frame. */
export interface Frame extends FrameFormat {
  /**
   * Interleaved, at full resolution, sign-extended, with unused bits cleared; one-bit samples take a byte each.
   * They may be a view of the source's bytes, so copy them before any change.
   */
  readonly samples: Samples;
}

export const sampleCount = (format: FrameFormat): number => format.rows * format.columns * format.samplesPerPixel;

export const bytesPerSample = (format: FrameFormat): number => Math.ceil(format.bitsAllocated / 8);

export const decodedSize = (format: FrameFormat): number => sampleCount(format) * bytesPerSample(format);

export const bytesOf = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

type SamplesType = new (buffer: ArrayBufferLike, offset: number, length: number) => Samples;

function samplesType({ bitsAllocated, signed, float }: FrameFormat): SamplesType {
  if (float) return bitsAllocated === 32 ? Float32Array : Float64Array;
  if (bitsAllocated <= 8) return signed ? Int8Array : Uint8Array;
  if (bitsAllocated === 16) return signed ? Int16Array : Uint16Array;
  return signed ? Int32Array : Uint32Array;
}

/** Little-endian bytes as samples, copied only where they are not aligned. */
export function samplesIn(bytes: Uint8Array, format: FrameFormat): Samples {
  const size = bytesPerSample(format);
  const aligned = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  return new (samplesType(format))(aligned.buffer, aligned.byteOffset, Math.floor(aligned.length / size));
}

/**
 * Zeroed samples for one frame of this format, in the typed array that suits it.
 * @throws {RangeError} If that much memory cannot be allocated.
 */
export const newSamples = (format: FrameFormat): Samples => samplesIn(new Uint8Array(decodedSize(format)), format);

/** The lowest and highest value among a frame's samples. Does not throw. */
export function valueRange({ samples }: Frame): [number, number] {
  let [lowest, highest] = [Infinity, -Infinity];
  for (let at = 0; at < samples.length; at++) {
    const value = samples[at] as number;
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
  }
  return [lowest, highest];
}
