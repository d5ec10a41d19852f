import type { Codestream } from '../codestreams/codestream.ts';
import { type Frame, type FrameFormat, type Samples, samplesIn } from '../frames/frame.ts';
import { type Decoder, type Encoder, runDecoder, runEncoder, SILENT } from './cornerstone.ts';
import { decodeJpeg2000 } from './jpeg-2000.ts';
import { atCodablePrecision } from './precision.ts';
import { WasmModule } from './wasm-module.ts';

interface OpenJph {
  HTJ2KDecoder: new () => Decoder & { getLastErrorMessage(): string };
  HTJ2KEncoder: new () => Encoder & { setQuality(lossless: boolean, step: number): void };
}

const openJph = new WasmModule('HTJ2K', async () =>
  (await import('@cornerstonejs/codec-openjph/wasmjs')).default<OpenJph>({ ...SILENT }),
);

export function decodeHtj2k(stream: Codestream, cells: FrameFormat): Promise<Samples> {
  // This build of OpenJPH is right for these forms only. OpenJPEG is slower, and reads the others.
  const isGrey = stream.components === 1 && stream.precision <= 16 && !(stream.signed && stream.precision <= 8);
  const isColour = stream.colourTransform && stream.precision <= 8 && !stream.signed;
  const isBare = stream.bytes[0] === 0xff;
  if (stream.subsampled || !isBare || !(isGrey || isColour)) return decodeJpeg2000(stream, cells);
  return openJph.decode((api) => {
    const decoder = new api.HTJ2KDecoder();
    // It reports a failure only when asked, and leaves a frame of the right size.
    const check = () => {
      if (decoder.getLastErrorMessage()) throw new Error('The stream is damaged');
    };
    return samplesIn(runDecoder(decoder, stream.bytes, cells, check), cells);
  });
}

/** Colour must be RGB: without the colour transform, this build scrambles it. A quantization step makes it lossy. */
export const encodeHtj2k = (frame: Frame, step = 0): Promise<Buffer> =>
  openJph.encode((api) => {
    const encoder = new api.HTJ2KEncoder();
    encoder.setQuality(step === 0, step);
    return runEncoder(encoder, atCodablePrecision(frame), frame.samplesPerPixel === 3);
  });
