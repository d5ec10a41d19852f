import type { Dataset } from '../../dicom/dataset.ts';
import type { NativePixelData } from '../../dicom/dicom-object.ts';
import { describeTag, Tag } from '../../dicom/dictionary.ts';
import { DicomError, formatCount } from '../../dicom/errors.ts';
import { Syntax } from '../../dicom/transfer-syntax.ts';
import { swapWords } from '../../dicom/vr.ts';
import { damaged, PAST_BITS_STORED, undecodable } from '../codecs/codec-error.ts';
import type { PixelNote } from '../notes.ts';
import { type Frame, type FrameFormat, type Samples, sampleCount } from './frame.ts';
import { checkFrameIndex, type FrameSource, type LosslessReading } from './frame-source.ts';
import { decodedPhotometric, hasKnownSampleSize, layoutOf, type PixelLayout, upToHighBit } from './pixel-layout.ts';
import { unpackSamples } from './sample-order.ts';
import { clearUnusedBits, extractValues, mayHoldValues } from './unused-bits.ts';

/** Frames stored as plain samples, PS3.5 8.1. */
export class NativeFrames implements FrameSource {
  readonly pixels: NativePixelData;
  readonly layout: PixelLayout;
  readonly count: number;
  readonly notes = new Set<PixelNote>();
  /** Of the decoded frames; undefined where they cannot be decoded. */
  readonly format: FrameFormat | undefined;
  readonly subsampled: boolean;
  /** The bytes that the frames take, without padding or surplus. */
  readonly length: number;
  /** The size of the words whose bytes are reversed; 1 in little endian. */
  readonly swapSize: number;
  readonly frameBits: number;
  readonly #keepsValues: boolean;

  constructor(dataset: Dataset, transferSyntax: string, pixels: NativePixelData, lossless?: LosslessReading) {
    this.#keepsValues = lossless?.embeddedOverlay === false;
    const layout = layoutOf(dataset, pixels.tag);
    const { size } = pixels.bytes;
    const fullBits = sampleCount(layout) * layout.bitsAllocated;
    // Decompressors often leave the term for subsampling over samples that they have brought to full resolution.
    this.subsampled =
      layout.samplesPerPixel === 3 && layout.photometric.endsWith('_422') && size * 8 < fullBits * (layout.frames ?? 1);
    this.frameBits = this.subsampled ? (fullBits / 3) * 2 : fullBits;
    this.count = layout.frames ?? Math.max(1, Math.floor((size * 8) / this.frameBits));
    this.length = Math.ceil((this.count * this.frameBits) / 8);
    if (size < this.length) {
      const sizes = `holds ${formatCount(size)} bytes; its frames need ${formatCount(this.length)}`;
      throw new DicomError('truncated', `${describeTag(pixels.tag)} ${sizes}`);
    }
    if (size > this.length + 1) this.notes.add('hidden-data-removed');

    const wordSize = layout.bitsAllocated >= 16 ? layout.bitsAllocated >>> 3 : pixels.vr === 'OW' ? 2 : 1;
    this.swapSize = transferSyntax === Syntax.bigEndian ? wordSize : 1;
    this.pixels = pixels;
    this.layout = layout;
    const photometric = decodedPhotometric(layout.photometric, layout.samplesPerPixel);
    const { planar: _planar, lowBits: _lowBits, frames: _frames, ...format } = layout;
    this.format = photometric && hasKnownSampleSize(layout) ? { ...format, photometric } : undefined;
  }

  /** A part of the value in little endian. */
  async bytes(offset: number, length: number): Promise<Buffer> {
    const { swapSize, pixels } = this;
    if (swapSize === 1) return pixels.bytes.read(offset, length);
    const start = offset - (offset % swapSize);
    const end = Math.min(Math.ceil((offset + length) / swapSize) * swapSize, pixels.bytes.size);
    const words = swapWords(Buffer.from(await pixels.bytes.read(start, end - start)), swapSize);
    return words.subarray(offset - start, offset - start + length);
  }

  read(index: number): Promise<Frame> {
    return this.readRows(index, 0, this.layout.rows);
  }

  /** A band of a frame, as a frame of its own. Subsampled rows must start on a pair of pixels. */
  async readRows(index: number, top: number, rows: number): Promise<Frame> {
    checkFrameIndex(index, this.count);
    const { layout, subsampled } = this;
    if (!this.format) throw undecodable('its colour model or sample size is not supported');
    const format = { ...this.format, rows };
    const planes = layout.planar && !subsampled && rows < layout.rows ? layout.samplesPerPixel : 1;
    if (planes > 1 && layout.bitsAllocated === 1) throw undecodable('its one-bit planes cannot be read in part');
    const rowBits = this.frameBits / layout.rows / planes;
    const start = index * this.frameBits + top * rowBits;
    const firstBit = start % 8;
    const band = (plane: number) =>
      this.bytes(
        Math.floor(start / 8) + (plane * layout.rows * rowBits) / 8,
        Math.ceil((firstBit + rows * rowBits) / 8),
      );
    const bytes = planes === 1 ? await band(0) : Buffer.concat(await Promise.all([0, 1, 2].map(band)));
    const cells = unpackSamples(bytes, format, { planar: layout.planar, subsampled, firstBit });
    if (layout.lowBits > 0) {
      this.requireNoValuesAbove(cells);
      if (this.#keepsValues && cells.some((cell) => cell & (2 ** layout.lowBits - 1))) {
        throw damaged(`has data below the bits that ${describeTag(Tag.HighBit)} gives to its values`);
      }
      return { ...format, samples: extractValues(cells, format, layout.lowBits) };
    }
    const { samples, cleared } = clearUnusedBits(cells, format);
    if (cleared) {
      this.requireNoValuesAbove(cells);
      this.notes.add('unused-bits-cleared');
    }
    return { ...format, samples };
  }

  /** To be called before the bits above High Bit are cleared. */
  requireNoValuesAbove(cells: Samples): void {
    if (this.#keepsValues && mayHoldValues(cells, upToHighBit(this.layout))) throw damaged(PAST_BITS_STORED);
  }
}
