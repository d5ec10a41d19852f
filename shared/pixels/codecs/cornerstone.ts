import { bytesOf, decodedSize, type Frame, type FrameFormat } from '../frames/frame.ts';

/** What the `@cornerstonejs/codec-*` builds share. Their buffers are views of the module's memory. */
export interface Decoder {
  getEncodedBuffer(length: number): Uint8Array;
  getDecodedBuffer(): Uint8Array;
  decode(): void;
  delete(): void;
}

export interface Encoder {
  getDecodedBuffer(frameInfo: object): Uint8Array;
  getEncodedBuffer(): Uint8Array;
  encode(): void;
  delete(): void;
}

export const SILENT = { print() {}, printErr() {} };

export function runDecoder(decoder: Decoder, bytes: Buffer, cells: FrameFormat, check?: () => void): Uint8Array {
  decoder.getEncodedBuffer(bytes.length).set(bytes);
  decoder.decode();
  check?.();
  const decoded = new Uint8Array(decoder.getDecodedBuffer());
  if (decoded.length !== decodedSize(cells)) throw new RangeError('The decoded frame has the wrong size');
  decoder.delete();
  return decoded;
}

/** `frame.bitsStored` becomes the stream's precision. */
export function runEncoder(encoder: Encoder, frame: Frame, isUsingColorTransform = false): Buffer {
  const input = encoder.getDecodedBuffer({
    width: frame.columns,
    height: frame.rows,
    bitsPerSample: frame.bitsStored,
    componentCount: frame.samplesPerPixel,
    isSigned: frame.signed,
    isUsingColorTransform,
  });
  input.set(bytesOf(frame.samples));
  encoder.encode();
  const encoded = Buffer.from(encoder.getEncodedBuffer());
  encoder.delete();
  return encoded;
}
