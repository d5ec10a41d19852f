import { inflateRawSync } from 'node:zlib';
import type { FrameFormat, Samples } from '../frames/frame.ts';
import { unpackSamples } from '../frames/sample-order.ts';
import type { Codestream } from '../codestreams/codestream.ts';

export const decodePlain = (stream: Codestream, cells: FrameFormat): Samples =>
  unpackSamples(stream.bytes, { ...cells, bitsAllocated: stream.precision }, stream);

export const decodeDeflated = (stream: Codestream, cells: FrameFormat): Samples =>
  decodePlain({ ...stream, bytes: inflateRawSync(stream.bytes) }, cells);
