import { ByteRange } from '../../dicom/byte-source.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import type { OutgoingObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { Syntax } from '../../dicom/transfer-syntax.ts';
import { swapWords } from '../../dicom/vr.ts';
import { bytesOf, samplesIn } from '../frames/frame.ts';
import type { NativeFrames } from '../frames/native-frames.ts';
import { hasKnownSampleSize, upToHighBit } from '../frames/pixel-layout.ts';
import { extractValues, fillingOf, hasUnusedBits } from '../frames/unused-bits.ts';
import { headerForNewPixels } from '../header/pixel-header.ts';

const PIECE_BYTES = 4 * 1024 * 1024;

/** Plain samples in their own arrangement, without surplus or data in unused bits. Clean ones pass as a range. */
export async function copyNative(
  source: Dataset,
  frames: NativeFrames,
  transferSyntax: string,
  embeddedOverlay: boolean,
): Promise<OutgoingObject> {
  const { layout, pixels, swapSize } = frames;
  const clearsLowBits = embeddedOverlay && layout.lowBits > 0;
  const clears = hasKnownSampleSize(layout) && (clearsLowBits || (await hasDataInHighBits(frames)));
  if (clears) frames.notes.add('unused-bits-cleared');

  const outputSwap = transferSyntax === Syntax.bigEndian ? swapSize : 1;
  const length = Math.ceil(frames.length / outputSwap) * outputSwap;
  async function* changed() {
    for await (const piece of piecesOf(frames)) {
      const bytes = clears ? cleared(piece, frames, clearsLowBits) : piece;
      const whole = Math.ceil(bytes.length / outputSwap) * outputSwap;
      yield outputSwap === 1 ? bytes : swapWords(Buffer.concat([bytes], whole), outputSwap);
    }
  }
  const isUnchanged = !clears && outputSwap === swapSize && length === frames.length;
  const chunks = isUnchanged ? [new ByteRange(pixels.bytes, 0, length)] : changed();
  const isWords = pixels.tag === Tag.PixelData && (layout.bitsAllocated > 8 || pixels.vr === 'OW');
  const vr = layout.float ? pixels.vr : isWords ? 'OW' : 'OB';

  const dataset = headerForNewPixels(source);
  if (layout.photometric === 'YBR_FULL_422' && frames.format && !frames.subsampled) {
    dataset.set(Tag.PhotometricInterpretation, frames.format.photometric);
    frames.notes.add('header-corrected');
  }
  return { dataset, transferSyntax, pixels: { tag: pixels.tag, vr, length, chunks } };
}

async function* piecesOf(frames: NativeFrames): AsyncGenerator<Buffer> {
  for (let at = 0; at < frames.length; at += PIECE_BYTES) {
    yield frames.bytes(at, Math.min(PIECE_BYTES, frames.length - at));
  }
}

async function hasDataInHighBits(frames: NativeFrames): Promise<boolean> {
  const field = upToHighBit(frames.layout);
  if (!hasUnusedBits(field)) return false;
  for await (const piece of piecesOf(frames)) if (fillingOf(piece, field) === 'data') return true;
  return false;
}

function cleared(piece: Buffer, frames: NativeFrames, lowBitsToo: boolean): Buffer {
  const { layout } = frames;
  const cells = samplesIn(piece, layout);
  frames.requireNoValuesAbove(cells);
  const values = extractValues(cells, upToHighBit(layout));
  return bytesOf(lowBitsToo ? values.map((value) => value & (-1 << layout.lowBits)) : values);
}
