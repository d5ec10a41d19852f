import { BufferSource, type Chunk, concatenate, wholeOf } from '../dicom/byte-source.ts';
import { Element } from '../dicom/dataset.ts';
import { ITEM, itemHeader, SEQUENCE_END, tagAt } from '../dicom/delimiters.ts';
import type { PixelStream } from '../dicom/dicom-object.ts';
import { describeTag, PIXEL_TAGS, Tag, tagDigits } from '../dicom/dictionary.ts';
import { DicomError } from '../dicom/errors.ts';
import { arrayBufferOf, asArrayBuffers } from '../dicom/json/dcmjs-dict.ts';
import { type DicomJson, listOf } from '../dicom/json/dicom-json.ts';
import { asBuffer, datasetFromJson } from '../dicom/json/from-json.ts';
import { datasetToJson, inlineBinary } from '../dicom/json/to-json.ts';
import { COMPRESSED_START, type DicomFile } from '../dicom/read/read-dicom.ts';
import { isNative, Syntax } from '../dicom/transfer-syntax.ts';
import { unchangedPixels, writeDicom } from '../dicom/write/write-dicom.ts';

/** DICOM JSON holds binary values as base64; dcmjs as ArrayBuffers, one for each compressed frame. */
export type Dialect = 'json' | 'dcmjs';

/** A placeholder for a document that is given only as a URI, so that it is held like any other. */
const SOME_DOCUMENT = Buffer.alloc(2);

/** The value of encapsulated pixel data, PS3.5 A.4, from that value itself or from its frames. */
function itemsOf(value: Buffer, frames: readonly Buffer[]): Chunk[] {
  if (value.length >= 8 && tagAt(value, 0) === ITEM) {
    const isClosed = value.subarray(-8).equals(itemHeader(0, SEQUENCE_END));
    return [isClosed ? value.subarray(0, -8) : value];
  }
  const even = frames.map((frame) => (frame.length % 2 ? Buffer.concat([frame, Buffer.alloc(1)]) : frame));
  return [itemHeader(0), ...even.flatMap((frame) => [itemHeader(frame.length), frame])];
}

function pixelsOf({ tag, vr, bytes }: Element, json: DicomJson, syntax: string | undefined): PixelStream {
  if (syntax && !isNative(syntax)) {
    const frames = listOf(json[tagDigits(tag)]?.Value).flatMap((frame) => asBuffer(frame) ?? []);
    return { tag, vr: 'OB', length: undefined, chunks: itemsOf(bytes, frames.length > 0 ? frames : [bytes]) };
  }
  if (!syntax && COMPRESSED_START.test(bytes.toString('hex', 0, 8))) {
    throw new DicomError('unsupported-encoding', `${describeTag(tag)} is compressed, but no transfer syntax is given`);
  }
  return unchangedPixels({ kind: 'native', tag, vr, bytes: new BufferSource(bytes) });
}

/** A data set as a Part 10 file, so that it meets the same checks as one. Bulk data URIs are left out. */
export async function fileFromJson(json: DicomJson, statedSyntax: string | undefined) {
  let hadBulkData = false;
  const dataset = datasetFromJson(json, (tag) => {
    hadBulkData = true;
    return tag === Tag.EncapsulatedDocument ? SOME_DOCUMENT : undefined;
  });
  const syntax = statedSyntax ?? dataset.string(Tag.TransferSyntaxUID);
  const element = PIXEL_TAGS.map((tag) => dataset.get(tag)).find((found) => found && !found.isEmpty);
  for (const tag of PIXEL_TAGS) dataset.delete(tag);
  const pixels = element && pixelsOf(element, json, syntax);
  // Samples are little endian in DICOM JSON and in dcmjs, whatever their file's were.
  const keepsSyntax = syntax && pixels && !isNative(syntax);
  const bytes = await concatenate(
    writeDicom({ dataset, pixels, transferSyntax: keepsSyntax ? syntax : Syntax.explicit }),
  );
  return { bytes, hadBulkData, syntax };
}

/** A frame starts at each entry of the offset table. Without one, a fragment is a frame unless there is one frame. */
async function framesOf({ dataset, pixels }: DicomFile): Promise<Buffer[]> {
  if (pixels?.kind !== 'encapsulated') return pixels ? [await concatenate([wholeOf(pixels.bytes)])] : [];
  const starts = new Set(pixels.offsetTable);
  const isSingle = (dataset.number(Tag.NumberOfFrames) ?? 1) <= 1;
  const frames: Chunk[][] = [];
  let offset = 0;
  for (const fragment of pixels.fragments) {
    if (offset === 0 || (starts.size > 0 ? starts.has(offset) : !isSingle)) frames.push([]);
    frames.at(-1)?.push(fragment);
    offset += 8 + fragment.size;
  }
  return Promise.all(frames.map(concatenate));
}

export async function fileToJson(file: DicomFile, dialect: Dialect): Promise<DicomJson> {
  const json = await datasetToJson(file.dataset, dialect === 'json' ? inlineBinary : asArrayBuffers);
  if (!file.pixels) return json;
  const { tag, vr, chunks } = unchangedPixels(file.pixels);
  const value =
    dialect === 'json'
      ? await inlineBinary(new Element(tag, vr, await concatenate(chunks)))
      : { Value: (await framesOf(file)).map(arrayBufferOf) };
  return { ...json, [tagDigits(tag)]: { vr, ...value } };
}
