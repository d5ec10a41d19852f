import type { Context, NativeCodecs } from 'dcmjs-codecs';
import { MachineFault, OUT_OF_MEMORY } from '../../errors/machine-fault.ts';
import { bytesOf, decodedSize, type Frame, type FrameFormat, type Samples, samplesIn } from '../frames/frame.ts';
import { WasmModule } from './wasm-module.ts';

/** libjpeg fills in what it cannot read, and only warns. */
const DAMAGE = /Corrupt JPEG data: (premature end|bad|found marker)|Premature end of JPEG/;

const SKIPPED_BYTES = /extraneous bytes/;
let skips = 0;

/** How often libjpeg has passed over bytes that it had no use for. */
export const countSkips = (): number => skips;

const library = new WasmModule('dcmjs-codecs', async () => {
  const { Context, NativeCodecs, log } = (await import('dcmjs-codecs')).default;
  log.setLevel('silent', false);
  log.info = (message: string) => {
    if (DAMAGE.test(message)) throw new Error('The stream is damaged');
    if (SKIPPED_BYTES.test(message)) skips++;
  };
  // The memory of an instance that failed must be free for the next.
  NativeCodecs.release();
  await NativeCodecs.initializeAsync({ logCodecsInfo: true });
  return { Context, NativeCodecs };
});

type Call = (codecs: typeof NativeCodecs, context: Context) => Context;

const PAGE_BYTES = 65_536;
const MOST_PAGES = 32_768;
/** The largest allocation of a codec, as a multiple of the decoded frame: 32-bit planes in a buffer that doubles. */
const LARGEST_REQUEST = 8;
const SMALL_PART = 16;

/** What the package's types leave out. */
interface Internals {
  readonly wasmApi: { readonly wasmMemory: { readonly buffer: ArrayBuffer; grow(pages: number): number } };
}

/**
 * This build does not report a failure to grow its memory. So after an error, growing it here shows whether memory ran
 * out.
 */
function run(call: Call, codecs: typeof NativeCodecs, context: Context, format: FrameFormat): Context {
  try {
    return call(codecs, context);
  } catch (error) {
    const { wasmMemory } = (codecs as unknown as Internals).wasmApi;
    const room = MOST_PAGES - wasmMemory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil((LARGEST_REQUEST * decodedSize(format)) / PAGE_BYTES);
    // A frame that is small beside the codec's present memory cannot have failed for lack of it.
    if (needed * SMALL_PART < MOST_PAGES - room) throw error;
    try {
      wasmMemory.grow(Math.min(needed, room));
    } catch {
      throw new MachineFault(OUT_OF_MEMORY);
    }
    throw error;
  }
}

const attributesOf = (format: FrameFormat) => ({
  width: format.columns,
  height: format.rows,
  bitsAllocated: format.bitsAllocated,
  bitsStored: format.bitsStored,
  samplesPerPixel: format.samplesPerPixel,
  pixelRepresentation: format.signed ? 1 : 0,
  planarConfiguration: 0,
  photometricInterpretation: format.photometric,
});

export function decodeWith(call: Call, encodedBuffer: Buffer, cells: FrameFormat): Promise<Samples> {
  return library.decode(({ Context, NativeCodecs }) => {
    const result = run(call, NativeCodecs, new Context({ ...attributesOf(cells), encodedBuffer }), cells);
    return samplesIn(result.getDecodedBuffer() as Uint8Array, cells);
  });
}

export function encodeWith(call: Call, frame: Frame): Promise<Buffer> {
  return library.encode(({ Context, NativeCodecs }) => {
    const context = new Context({ ...attributesOf(frame), decodedBuffer: bytesOf(frame.samples) });
    return bytesOf(run(call, NativeCodecs, context, frame).getEncodedBuffer() as Uint8Array);
  });
}
