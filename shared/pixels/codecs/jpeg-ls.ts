import type { Codestream } from '../codestreams/codestream.ts';
import type { Frame, FrameFormat, Samples } from '../frames/frame.ts';
import { unpackSamples } from '../frames/sample-order.ts';
import { CodecError } from './codec-error.ts';
import { type Decoder, type Encoder, runDecoder, runEncoder, SILENT } from './cornerstone.ts';
import { encodeWith } from './dcmjs-codecs.ts';
import { asUnsigned, atCodablePrecision } from './precision.ts';
import { WasmModule } from './wasm-module.ts';

interface CharLs {
  JpegLSDecoder: new () => Decoder;
  JpegLSEncoder: new () => Encoder & { setNearLossless(near: number): void; setInterleaveMode(mode: number): void };
}

const NOT_INTERLEAVED = 0;
const BY_SAMPLE = 2;

const charLs = new WasmModule('JPEG-LS', async () =>
  (await import('@cornerstonejs/codec-charls/wasmjs')).default<CharLs>({ ...SILENT }),
);

export const decodeJpegLs = (stream: Codestream, cells: FrameFormat): Promise<Samples> =>
  charLs.decode((api) => unpackSamples(runDecoder(new api.JpegLSDecoder(), stream.bytes, cells), cells, stream));

/** `near` is the largest error in a sample. */
export async function encodeJpegLs(frame: Frame, near = 0): Promise<Buffer> {
  try {
    return await charLs.encode((api) => {
      const encoder = new api.JpegLSEncoder();
      encoder.setNearLossless(near);
      encoder.setInterleaveMode(frame.samplesPerPixel === 1 ? NOT_INTERLEAVED : BY_SAMPLE);
      return runEncoder(encoder, asUnsigned(atCodablePrecision(frame)));
    });
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    // The fast build's output buffer is too small for noise, which grows when coded. The slower build's is large
    // enough.
    return encodeWith(
      (codecs, context) => codecs.encodeJpegLs(context, { lossy: near > 0, allowedLossyError: near }),
      frame,
    );
  }
}
