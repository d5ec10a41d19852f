import { BufferSource, concatenate, wholeOf } from '../../shared/dicom/byte-source.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { writeDicom } from '../../shared/dicom/write/write-dicom.ts';
import { bytesOf, newSamples } from '../../shared/pixels/frames/frame.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { transcode } from '../../shared/pixels/transcode/transcode.ts';
import { ctHeader, nativePixels } from './objects.js';

export const RGB = { samplesPerPixel: 3, photometric: 'RGB', bitsAllocated: 8 };

/** A frame with both extremes of its range and slopes between them, or noise. */
export function frameOf({ seed = 1, noise = false, ...given } = {}) {
  const { bitsAllocated = 16 } = given;
  const grey = { samplesPerPixel: 1, photometric: 'MONOCHROME2', signed: false, float: false };
  const format = { rows: 33, columns: 37, bitsAllocated, bitsStored: bitsAllocated, ...grey, ...given };
  const range = 2 ** format.bitsStored;
  const lowest = format.signed ? -range / 2 : 0;
  let state = seed;
  const samples = newSamples(format).map((_, index) => {
    state = (state * 48271) % 2147483647;
    if (noise) return lowest + (state % range);
    return lowest + (index === 1 ? range - 1 : (index * seed * (1 + (index % format.samplesPerPixel))) % range);
  });
  return { ...format, samples };
}

export const headerOf = (frame, attributes) =>
  ctHeader({
    Rows: frame.rows,
    Columns: frame.columns,
    SamplesPerPixel: frame.samplesPerPixel,
    PhotometricInterpretation: frame.photometric,
    PlanarConfiguration: frame.samplesPerPixel > 1 ? 0 : undefined,
    BitsAllocated: frame.bitsAllocated,
    BitsStored: frame.bitsStored,
    HighBit: frame.bitsStored - 1,
    PixelRepresentation: frame.signed ? 1 : 0,
    ...attributes,
  });

export const nativeImage = (
  frames,
  attributes,
  bytes = Buffer.concat(frames.map(({ samples }) => bytesOf(samples))),
) => ({
  dataset: headerOf(frames[0], { NumberOfFrames: frames.length, ...attributes }),
  transferSyntax: Syntax.explicit,
  pixels: nativePixels(bytes, frames[0].bitsAllocated > 8 ? 'OW' : 'OB'),
});

export const encapsulatedImage = (frame, transferSyntax, fragments, attributes, offsetTable = []) => ({
  dataset: headerOf(frame, attributes),
  transferSyntax,
  pixels: { kind: 'encapsulated', offsetTable, fragments: fragments.map((bytes) => wholeOf(new BufferSource(bytes))) },
});

/** Transcodes, writes and reads again. */
export const convert = (object, transferSyntax, options) =>
  transcode(object, { transferSyntax, ...options }, async (result) => {
    const bytes = await concatenate(writeDicom(result.object));
    return { ...(await readDicom(bytes)), bytes, notes: result.notes, renderable: result.renderable };
  });

export async function samplesOf(object) {
  const frames = await openFrames(object);
  return Promise.all(Array.from({ length: frames.count }, async (_, index) => (await frames.read(index)).samples));
}

export const streamsOf = (object) => Promise.all(object.pixels.fragments.map((fragment) => concatenate([fragment])));

/** A marker segment of JPEG or JPEG 2000. */
export function segment(marker, text) {
  const bytes = Buffer.from(`\xff\0\0\0${text}`, 'latin1');
  bytes[1] = marker;
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}

export const insert = (bytes, at, ...parts) => Buffer.concat([bytes.subarray(0, at), ...parts, bytes.subarray(at)]);
