import type { Dataset } from '../../dicom/dataset.ts';
import type { OutgoingObject, PixelStream } from '../../dicom/dicom-object.ts';
import { Syntax } from '../../dicom/transfer-syntax.ts';
import { undecodable } from '../codecs/codec-error.ts';
import { bytesOf, decodedSize, type Frame, type Samples, sampleCount } from '../frames/frame.ts';
import type { Frames } from '../frames/frame-reader.ts';
import { nativeElementFor } from '../frames/pixel-layout.ts';
import { packBits, subsampleChroma } from '../frames/sample-order.ts';
import { describeColour, describeGeometry, headerForNewPixels } from '../header/pixel-header.ts';
import { encapsulate, HELD_BYTES } from './encapsulate.ts';
import { encoderFor, type FrameEncoder } from './encoders.ts';
import { verifyFrame } from './verify-frame.ts';

const FORMAT_KEYS = ['rows', 'columns', 'samplesPerPixel', 'bitsAllocated', 'bitsStored', 'photometric'] as const;

export interface EncodeOptions {
  /** Decode each new stream, and compare it with its frame. */
  readonly verify?: boolean | undefined;
  /** The encoder, where the syntax is a lossy one. */
  readonly lossy?: FrameEncoder | undefined;
  /** Write native YBR_FULL frames as YBR_FULL_422. */
  readonly subsample?: boolean;
}

/**
 * An object with its frames in a syntax that can hold them. Whatever changes pixels belongs in `frames`.
 * The first frame is coded at once, so that most failures come before anything is written.
 * `ratio` is that of lossy compression.
 */
export async function encodeFrames(
  source: Dataset,
  frames: Frames,
  transferSyntax: string,
  { verify, lossy, subsample = false }: EncodeOptions = {},
): Promise<{ object: OutgoingObject; corrected: boolean; ratio?: number | undefined }> {
  const first = await frames.read(0);
  const read = async (index: number) => {
    const frame = index === 0 ? first : await frames.read(index);
    if (FORMAT_KEYS.some((key) => frame[key] !== first[key])) throw undecodable("its format is not the first frame's");
    return frame;
  };
  const encoder = lossy ?? encoderFor(transferSyntax);
  const dataset = headerForNewPixels(source);
  const corrected = !first.float && describeGeometry(dataset, first);
  if (!encoder) {
    describeColour(dataset, subsample ? 'YBR_FULL_422' : first.photometric);
    return { object: { dataset, transferSyntax, pixels: native(first, frames.count, read, subsample) }, corrected };
  }

  const photometric = (first.photometric === 'RGB' && encoder.rgbAs) || first.photometric;
  // RLE is by plane whatever the header says, and PS3.3 C.8.5.6.1.16 wants that said of YBR_FULL.
  describeColour(dataset, photometric, transferSyntax === Syntax.rle && photometric === 'YBR_FULL');
  const encode = async (index: number) => {
    const frame = await read(index);
    const stream = await encoder.encode(frame);
    if (verify) await verifyFrame(stream, frame, transferSyntax, encoder.tolerance?.(frame));
    return stream;
  };
  const plainBytes = frames.count * decodedSize(first);
  const { pixels, measuredBytes } = await encapsulate(
    frames.count,
    encode,
    lossy !== undefined || plainBytes <= HELD_BYTES,
  );
  return { object: { dataset, transferSyntax, pixels }, corrected, ratio: lossy && plainBytes / measuredBytes };
}

function native(first: Frame, count: number, read: (index: number) => Promise<Frame>, subsample: boolean): PixelStream {
  async function* samples(): AsyncGenerator<Samples> {
    for (let index = 0; index < count; index++) {
      const frame = await read(index);
      yield subsample ? subsampleChroma(frame.samples) : frame.samples;
    }
  }
  async function* bytes() {
    for await (const frame of samples()) yield bytesOf(frame);
  }
  const perFrame = subsample ? (sampleCount(first) / 3) * 2 : sampleCount(first);
  return {
    ...nativeElementFor(first),
    length: Math.ceil((count * perFrame * first.bitsAllocated) / 8),
    chunks: first.bitsAllocated === 1 ? packBits(samples()) : bytes(),
  };
}
