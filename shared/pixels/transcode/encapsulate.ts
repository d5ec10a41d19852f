import { itemHeader } from '../../dicom/delimiters.ts';
import type { PixelStream } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { CodecError } from '../codecs/codec-error.ts';
import { bytesOf } from '../frames/frame.ts';

/** How much of an object's streams may wait in memory for its header. */
export const HELD_BYTES = 16 * 1024 * 1024;

/** An item that holds `bytes`, padded to an even length. */
export function itemOf(bytes: Buffer): Buffer[] {
  const padding = bytes.length % 2;
  return [itemHeader(bytes.length + padding), bytes, ...(padding ? [Buffer.alloc(1)] : [])];
}

/** Where each frame starts, given the frames' sizes with their item headers. */
export function offsetsOf(sizes: readonly number[]): number[] {
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return end - size;
  });
}

/** Empty where an offset would not fit in 32 bits. */
export function basicTable(sizes: readonly number[]): Buffer {
  const offsets = offsetsOf(sizes);
  return bytesOf(Uint32Array.from((offsets.at(-1) ?? 0) < 2 ** 32 ? offsets : []));
}

/**
 * One fragment a frame. With `measure`, all frames are coded first, which gives their total size and an offset
 * table; those that do not fit in memory are coded again as they are written.
 */
export async function encapsulate(
  count: number,
  encode: (index: number) => Promise<Buffer>,
  measure: boolean,
): Promise<{ pixels: PixelStream; measuredBytes: number }> {
  const held: Buffer[] = [];
  const sizes: number[] = [];
  let measuredBytes = 0;
  for (let index = 0; index < (measure ? count : 1); index++) {
    const stream = await encode(index);
    sizes.push(stream.length);
    measuredBytes += stream.length;
    if (index === 0 || measuredBytes <= HELD_BYTES) held.push(stream);
  }
  async function* chunks() {
    yield* itemOf(basicTable(measure && count > 1 ? sizes.map((size) => 8 + size + (size % 2)) : []));
    for (let index = 0; index < count; index++) {
      const stream = held[index] ?? (await encode(index));
      if (measure && stream.length !== sizes[index]) {
        throw new CodecError('encoder-failed', 'An encoder gave two different streams for one frame');
      }
      yield* itemOf(stream);
    }
  }
  return { pixels: { tag: Tag.PixelData, vr: 'OB', length: undefined, chunks: chunks() }, measuredBytes };
}
