import type { Codestream } from '../codestreams/codestream.ts';
import { type Frame, type FrameFormat, type Samples, samplesIn } from '../frames/frame.ts';
import { undecodable } from './codec-error.ts';
import { type Decoder, runDecoder, SILENT } from './cornerstone.ts';
import { decodeWith, encodeWith } from './dcmjs-codecs.ts';
import { atCodablePrecision } from './precision.ts';
import { WasmModule } from './wasm-module.ts';

const openJpeg = new WasmModule('JPEG 2000', async () =>
  (await import('@cornerstonejs/codec-openjpeg/wasmjs')).default<{ J2KDecoder: new () => Decoder }>({ ...SILENT }),
);

export async function decodeJpeg2000(stream: Codestream, cells: FrameFormat): Promise<Samples> {
  if (stream.subsampled || stream.precision > 16) throw undecodable('its components are subsampled or over 16 bits');
  // The preferred build decodes negative 8-bit samples as zero.
  if (stream.signed && stream.precision <= 8) {
    return decodeWith((codecs, context) => codecs.decodeJpeg2000(context), stream.bytes, cells);
  }
  return openJpeg.decode((api) => samplesIn(runDecoder(new api.J2KDecoder(), stream.bytes, cells), cells));
}

/** RGB goes through the colour transform. A rate, which is a compression ratio, makes it lossy. */
export const encodeJpeg2000 = (frame: Frame, rate?: number): Promise<Buffer> =>
  encodeWith(
    (codecs, context) => codecs.encodeJpeg2000(context, rate ? { lossy: true, rate } : { lossy: false }),
    atCodablePrecision(frame),
  );
