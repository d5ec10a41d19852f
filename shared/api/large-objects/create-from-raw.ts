import { statSync } from 'node:fs';
import { formatCount } from '../../dicom/errors.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { withFile } from '../../local/source/file-source.ts';
import { decodedSize } from '../../pixels/frames/frame.ts';
import { type ImageOptions, ImageWriter } from './image-writer.ts';

/** Makes an instance from a file of little-endian, interleaved samples, frame after frame. */
export async function createFromRaw(raw: string, output: string, options: ImageOptions): Promise<ImageWriter> {
  const writer = new ImageWriter(output, options);
  const { columns, rows, frames, samplesPerPixel, bitsAllocated } = writer.format;
  const frameBytes = decodedSize(writer.format);
  const { size } = statSync(raw);
  if (size !== frames * frameBytes) {
    const shape = `${frames} x ${columns} x ${rows} pixels of ${samplesPerPixel} x ${bitsAllocated} bits`;
    const hint = size > 0 && size % frameBytes === 0 ? ` That would fit --frames ${size / frameBytes}.` : '';
    throw new ConfigError(
      `${shape} take ${formatCount(frames * frameBytes)} bytes, but ${raw} has ${formatCount(size)}.${hint}`,
    );
  }
  try {
    await withFile(raw, async (source) => {
      for (let at = 0; at < size; at += frameBytes) await writer.writeFrame(await source.read(at, frameBytes));
    });
    await writer.finish();
    return writer;
  } finally {
    await writer.abort();
  }
}
