import { type FrameFormat, newSamples, type Samples, sampleCount, samplesIn } from './frame.ts';

/** How plain samples are arranged, beyond their format. */
export interface Arrangement {
  readonly planar?: boolean;
  /** Two luminance samples, then the two chroma samples that they share: PS3.3 C.7.6.3.1.2. */
  readonly subsampled?: boolean;
  /** Of one-bit samples, whose frames need not start on a byte. */
  readonly firstBit?: number;
}

/** Plain little-endian bytes as interleaved samples at full resolution. */
export function unpackSamples(bytes: Uint8Array, format: FrameFormat, arrangement: Arrangement): Samples {
  const { planar, subsampled, firstBit = 0 } = arrangement;
  const samples = format.bitsAllocated === 1 ? unpackBits(bytes, firstBit, format) : samplesIn(bytes, format);
  if (subsampled) return upsample(samples, format);
  return planar && format.samplesPerPixel > 1 ? interleave(samples, format) : samples;
}

function unpackBits(bytes: Uint8Array, firstBit: number, format: FrameFormat): Samples {
  const samples = new Uint8Array(sampleCount(format));
  for (let index = 0, bit = firstBit; index < samples.length; index++, bit++) {
    samples[index] = ((bytes[bit >>> 3] as number) >>> (bit & 7)) & 1;
  }
  return samples;
}

function interleave(planes: Samples, format: FrameFormat): Samples {
  const samples = newSamples(format);
  const step = format.samplesPerPixel;
  for (let plane = 0, from = 0; plane < step; plane++) {
    for (let to = plane; to < samples.length; to += step) samples[to] = planes[from++] as number;
  }
  return samples;
}

function upsample(pairs: Samples, format: FrameFormat): Samples {
  const samples = newSamples(format);
  for (let pixel = 0, to = 0; to < samples.length; pixel++) {
    const pair = (pixel >>> 1) * 4;
    samples[to++] = pairs[pair + (pixel & 1)] as number;
    samples[to++] = pairs[pair + 2] as number;
    samples[to++] = pairs[pair + 3] as number;
  }
  return samples;
}

/** Packs one-bit frames with no padding between them, PS3.5 8.1.1. */
export async function* packBits(frames: AsyncIterable<Samples>): AsyncGenerator<Buffer> {
  let pending = 0;
  let bits = 0;
  for await (const samples of frames) {
    const packed = Buffer.alloc(Math.floor((bits + samples.length) / 8));
    for (let index = 0, at = 0; index < samples.length; index++) {
      pending |= (samples[index] as number) << bits;
      if (++bits < 8) continue;
      packed[at++] = pending;
      pending = 0;
      bits = 0;
    }
    yield packed;
  }
  if (bits > 0) yield Buffer.of(pending);
}

/** YBR_FULL as native YBR_FULL_422, whose chroma is that of each pair's first pixel: PS3.3 C.7.6.3.1.2. */
export function subsampleChroma(full: Samples): Samples {
  const pairs = full.slice(0, (full.length / 3) * 2);
  for (let from = 0, to = 0; to < pairs.length; from += 6) {
    pairs[to++] = full[from] as number;
    pairs[to++] = full[from + 3] as number;
    pairs[to++] = full[from + 1] as number;
    pairs[to++] = full[from + 2] as number;
  }
  return pairs;
}
