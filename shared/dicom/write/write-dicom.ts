import { pipeline, Readable } from 'node:stream';
import { createDeflateRaw } from 'node:zlib';
import { buffersOf, type Chunk, type Chunks, chunkSize, concatenate, wholeOf } from '../byte-source.ts';
import { Dataset } from '../dataset.ts';
import { itemHeader, SEQUENCE_END, UNDEFINED_LENGTH } from '../delimiters.ts';
import type { DicomObject, OutgoingObject, PixelData, PixelStream } from '../dicom-object.ts';
import { describeTag, groupOf, Tag } from '../dictionary.ts';
import { DicomError, formatCount } from '../errors.ts';
import { EXPLICIT, encodingOf, Syntax } from '../transfer-syntax.ts';
import { ElementWriter } from './element-writer.ts';

/** It holds no release number: the same input gives the same bytes in every release. */
export const IMPLEMENTATION_CLASS_UID = '2.25.238239868389034556215387751613943383589';
const FIXED_META = Dataset.from({
  FileMetaInformationVersion: Buffer.of(0, 1),
  ImplementationClassUID: IMPLEMENTATION_CLASS_UID,
  ImplementationVersionName: 'DICOM-AIRLOCK',
});
const FILE_META_GROUP = 2;

/** Streams a Part 10 file. The preamble and file meta are made anew; nothing of the source's is kept. */
export async function* writeDicom(object: OutgoingObject): AsyncGenerator<Chunk> {
  yield fileHeader(object);
  yield* object.transferSyntax === Syntax.deflate ? deflate(datasetChunks(object)) : datasetChunks(object);
}

/**
 * Writes a Part 10 file in memory, with a new preamble and file meta. The pixel data is copied as it is, so
 * `transferSyntax` must be the one that it is in.
 * @throws {DicomError} If a value is too large for its length field.
 * @throws The source's error, if a value that was left there cannot be read.
 */
export function dicomBytes({ dataset, transferSyntax, pixels }: DicomObject): Promise<Buffer> {
  return concatenate(writeDicom({ dataset, transferSyntax, pixels: pixels && unchangedPixels(pixels) }));
}

export function unchangedPixels(pixels: PixelData): PixelStream {
  if (pixels.kind === 'native') {
    return { tag: pixels.tag, vr: pixels.vr, length: pixels.bytes.size, chunks: [wholeOf(pixels.bytes)] };
  }
  const table = Buffer.from(Uint32Array.from(pixels.offsetTable).buffer);
  const chunks = [table, ...pixels.fragments].flatMap((item) => [itemHeader(chunkSize(item)), item]);
  return { tag: Tag.PixelData, vr: 'OB', length: undefined, chunks };
}

export function fileHeader({ dataset, transferSyntax }: OutgoingObject): Buffer {
  const meta = FIXED_META.clone()
    .set(Tag.MediaStorageSOPClassUID, dataset.text(Tag.SOPClassUID))
    .set(Tag.MediaStorageSOPInstanceUID, dataset.text(Tag.SOPInstanceUID))
    .set(Tag.TransferSyntaxUID, transferSyntax);
  return metaHeader(meta);
}

/** The preamble, the marker and the given group 0002, with its length. */
export function metaHeader(meta: Dataset): Buffer {
  const writer = new ElementWriter(EXPLICIT);
  for (const element of meta.elements) writer.write(element);
  const [group = Buffer.alloc(0)] = writer.take() as Buffer[];
  const header = Buffer.allocUnsafe(144 + group.length).fill(0, 0, 128);
  header.write('DICM\x02\0\0\0UL\x04\0', 128, 'latin1');
  header.writeUInt32LE(group.length, 140);
  group.copy(header, 144);
  return header;
}

async function* datasetChunks({ dataset, transferSyntax, pixels }: OutgoingObject): AsyncGenerator<Chunk> {
  const writer = new ElementWriter(encodingOf(transferSyntax));
  const elements = dataset.elements.filter((element) => groupOf(element.tag) !== FILE_META_GROUP);
  const pixelTag = pixels?.tag ?? Number.POSITIVE_INFINITY;
  for (const element of elements) if (element.tag < pixelTag) writer.write(element);
  if (pixels) {
    const { tag, vr, length } = pixels;
    if (length !== undefined && length >= UNDEFINED_LENGTH) {
      throw new DicomError(
        'limit-exceeded',
        `${describeTag(tag)} would be over 4 GiB, which needs a compressed syntax`,
      );
    }
    writer.writeHeader(tag, vr, length === undefined ? UNDEFINED_LENGTH : length + (length % 2));
    yield* writer.take();
    let written = 0;
    for await (const chunk of pixels.chunks) {
      written += chunkSize(chunk);
      yield chunk;
    }
    if (length === undefined) yield itemHeader(0, SEQUENCE_END);
    else if (written !== length) {
      const sizes = `declares ${formatCount(length)} bytes; ${formatCount(written)} were given`;
      throw new DicomError('malformed', `${describeTag(tag)} ${sizes}`);
    } else if (length % 2) yield Buffer.alloc(1);
    for (const element of elements) if (element.tag > pixelTag) writer.write(element);
  }
  yield* writer.take();
}

async function* deflate(chunks: Chunks): AsyncGenerator<Buffer> {
  let size = 0;
  // A failure destroys the deflater, and so surfaces in the loop.
  const deflater = pipeline(Readable.from(buffersOf(chunks), { highWaterMark: 1 }), createDeflateRaw(), () => {});
  for await (const piece of deflater as AsyncIterable<Buffer>) {
    size += piece.length;
    yield piece;
  }
  if (size % 2) yield Buffer.alloc(1);
}
