import { ByteRange, buffersOf, type Chunks, wholeOf } from '../../dicom/byte-source.ts';
import { itemHeader } from '../../dicom/delimiters.ts';
import type { PixelStream } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { MAX_VALUE_BYTES } from '../../dicom/private-block.ts';
import { isNative, Syntax } from '../../dicom/transfer-syntax.ts';
import { Coverage } from '../../pixels/creation/coverage.ts';
import {
  checkedBytes,
  type ImageFormat,
  imageFormat,
  type PixelDescription,
} from '../../pixels/creation/image-format.ts';
import { describeImage } from '../../pixels/creation/new-instance.ts';
import { bytesPerSample, sampleCount, samplesIn } from '../../pixels/frames/frame.ts';
import { nativeElementFor } from '../../pixels/frames/pixel-layout.ts';
import type { FrameRegion } from '../../pixels/frames/region.ts';
import { packBits } from '../../pixels/frames/sample-order.ts';
import { describeColour } from '../../pixels/header/pixel-header.ts';
import { extendedTable } from '../../pixels/transcode/copy-streams.ts';
import { basicTable, itemOf } from '../../pixels/transcode/encapsulate.ts';
import { canWrite, encoderFor, type FrameEncoder } from '../../pixels/transcode/encoders.ts';
import { type ObjectOptions, ObjectWriter } from './object-writer.ts';

/** The header, transfer syntax and pixel format of a new image. */
export type ImageOptions = ObjectOptions & PixelDescription;

/**
 * Writes an image by frame or by region, in any order. Samples are interleaved, and one-bit ones take a byte each.
 * `finish` rejects unless every pixel was written.
 * @throws {RangeError} If the pixel format is invalid or contradicts the header, the transfer syntax cannot hold it
 *   without loss, or `ObjectWriter` would throw it.
 * @throws {TypeError} If `attributes` has an unknown keyword.
 * @example
 * ```ts
 * import { ImageWriter } from 'dicom-airlock';
 *
 * const format = { rows: 64, columns: 64, frames: 10, bitsAllocated: 16 };
 * const writer = new ImageWriter('cine.dcm', { ...format, transferSyntax: 'jpeg-ls' });
 * try {
 *   for (let frame = 0; frame < 10; frame++) await writer.writeFrame(new Uint16Array(64 * 64).fill(frame));
 *   await writer.finish();
 * } finally {
 *   await writer.abort();
 * }
 * ```
 */
export class ImageWriter extends ObjectWriter {
  readonly format: ImageFormat;
  readonly #coverage: Coverage;
  readonly #encoder: FrameEncoder | undefined;
  /** Each compressed frame with its item header. */
  readonly #items: ByteRange[] = [];
  #next = 0;

  constructor(path: string, options: ImageOptions) {
    super(path, options);
    const { dataset, transferSyntax } = this;
    const format = imageFormat(options, dataset);
    describeImage(dataset, format);
    if (!canWrite(transferSyntax, format, dataset.text(Tag.SOPClassUID))) {
      throw new RangeError(
        `The transfer syntax ${options.transferSyntax} cannot hold these pixels without loss in this SOP class`,
      );
    }
    this.format = format;
    this.#coverage = new Coverage(format);
    this.#encoder = encoderFor(transferSyntax);
    if (isNative(transferSyntax) && this.#nativeLength() > MAX_VALUE_BYTES) {
      throw new RangeError('Pixel data of over 4 GiB needs a compressed transfer syntax, such as jpeg-ls');
    }
    const photometric = (format.photometric === 'RGB' && this.#encoder?.rgbAs) || format.photometric;
    describeColour(dataset, photometric, transferSyntax === Syntax.rle && photometric === 'YBR_FULL');
  }

  /**
   * Writes the frame after the last one, or the one at `index`. Keep `samples` unchanged until this settles.
   * @throws {RangeError} If the frame does not exist or is already written, or the samples have the wrong size or
   *   exceed Bits Stored.
   * @throws {TypeError} If `samples` is neither bytes nor the format's own typed array.
   * @throws {DicomError} If the encoder fails.
   */
  writeFrame(samples: ArrayBufferView, index = this.#next): Promise<void> {
    const { format } = this;
    const region = { frame: index, x: 0, y: 0, width: format.columns, height: format.rows };
    const encoder = this.#encoder;
    this.#next = index + 1;
    if (!encoder) return this.writeRegion(region, samples);
    return this.step(async () => {
      this.#coverage.add(index, region);
      const stream = await encoder.encode({ ...format, samples: samplesIn(checkedBytes(samples, format), format) });
      const file = this.scratch('pixels');
      const start = file.size;
      for (const bytes of itemOf(stream)) file.write(bytes);
      this.#items[index] = new ByteRange(file, start, file.size - start);
    });
  }

  /**
   * Writes a rectangle of one frame, in a transfer syntax that does not compress by frame.
   * @throws {RangeError} If the syntax compresses by frame, the region is outside the image or overlaps an earlier one,
   *   or the samples have the wrong size or exceed Bits Stored.
   * @throws {TypeError} If `samples` is neither bytes nor the format's own typed array.
   */
  writeRegion(region: FrameRegion, samples: ArrayBufferView): Promise<void> {
    const { frame = 0, x, y, width, height } = region;
    return this.step(() => {
      if (this.#encoder) throw new RangeError('A compressed image is written by frame; regions need a native syntax');
      const { format } = this;
      this.#coverage.add(frame, { x, y, width, height });
      const bytes = checkedBytes(samples, { ...format, columns: width, rows: height });
      const pixelBytes = format.samplesPerPixel * bytesPerSample(format);
      const runBytes = width === format.columns ? bytes.length : width * pixelBytes;
      const file = this.scratch('pixels');
      for (let at = 0, row = frame * format.rows + y; at < bytes.length; at += runBytes, row++) {
        file.write(bytes.subarray(at, at + runBytes), (row * format.columns + x) * pixelBytes);
      }
    });
  }

  protected override pixels(): PixelStream {
    this.#coverage.requireAll();
    if (this.#encoder) return { tag: Tag.PixelData, vr: 'OB', length: undefined, chunks: this.#encapsulated() };
    const plain = [wholeOf(this.scratch('pixels'))];
    const chunks = this.format.bitsAllocated === 1 ? packBits(buffersOf(plain)) : plain;
    return { ...nativeElementFor(this.format), length: this.#nativeLength(), chunks };
  }

  #encapsulated(): Chunks {
    const plan = this.#items.map(({ size }) => ({ size, items: undefined }));
    const basic = basicTable(plan.map(({ size }) => size));
    const table = basic.length > 0 ? basic : extendedTable(this.dataset, plan);
    return [itemHeader(table.length), table, ...this.#items];
  }

  #nativeLength(): number {
    return Math.ceil((this.format.frames * sampleCount(this.format) * this.format.bitsAllocated) / 8);
  }
}
