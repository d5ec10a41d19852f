import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { throwIfMachineFault } from '../../errors/machine-fault.ts';
import { sampleCount } from '../frames/frame.ts';
import type { PixelLayout } from '../frames/pixel-layout.ts';
import { hasRoomForSamples, isBlank } from '../frames/surplus.ts';
import { type Codestream, uncheckable } from './codestream.ts';

const SURPLUS_BYTES = 1024 * 1024;

/** A frame of plain samples in a fragment, PS3.5 A.4.11. */
export function inspectPlain(bytes: Buffer, layout: PixelLayout): Codestream {
  const { rows, columns, planar, samplesPerPixel: components, bitsAllocated: precision } = layout;
  const fullSize = Math.ceil((sampleCount(layout) * precision) / 8);
  const subsampled = components === 3 && layout.photometric.endsWith('_422') && bytes.length < fullSize;
  const size = subsampled ? (fullSize / 3) * 2 : fullSize;
  const description = { rows, columns, components, precision, planar, subsampled, accountedBy: 'codes' as const };
  const hadSurplus = hasRoomForSamples(bytes.length - size, layout) && !isBlank(bytes.subarray(size));
  return { kind: 'plain', bytes: bytes.subarray(0, size), ...description, hadSurplus, complete: bytes.length >= size };
}

/** The same, deflated. Surplus can stand after the stream or inside it. */
export function inspectDeflated(bytes: Buffer, layout: PixelLayout): Codestream {
  const { buffer, engine } = inflate(bytes, (sampleCount(layout) * layout.bitsAllocated) / 8 + SURPLUS_BYTES);
  const plain = inspectPlain(buffer, layout);
  const hasSurplus = buffer.length > plain.bytes.length;
  const cleaned = hasSurplus ? deflateRawSync(plain.bytes) : bytes.subarray(0, engine.bytesWritten);
  const rest = bytes.subarray(engine.bytesWritten);
  const hadSurplus = plain.hadSurplus || (hasRoomForSamples(rest.length, layout) && !isBlank(rest));
  return { ...plain, kind: 'deflated', bytes: cleaned, hadSurplus };
}

/** What `info: true` returns, which Node's types do not model. */
interface Inflated {
  readonly buffer: Buffer;
  readonly engine: { readonly bytesWritten: number };
}

function inflate(bytes: Buffer, limit: number): Inflated {
  try {
    return inflateRawSync(bytes, { info: true, maxOutputLength: Math.ceil(limit) }) as unknown as Inflated;
  } catch (error) {
    throwIfMachineFault(error);
    throw uncheckable('it does not inflate to one frame');
  }
}
