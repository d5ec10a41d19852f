import { createHash } from 'node:crypto';
import type { Config } from '../../config/schema/config-schema.ts';
import { BufferSource, type ByteSource, concatenate, wholeOf } from '../../dicom/byte-source.ts';
import { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { DicomError, formatCount } from '../../dicom/errors.ts';
import { Syntax } from '../../dicom/transfer-syntax.ts';
import { uuidAsUid } from '../../dicom/values.ts';
import { dicomBytes } from '../../dicom/write/write-dicom.ts';
import { describeErrorType } from '../../errors/describe-fault.ts';
import { throwIfMachineFault } from '../../errors/machine-fault.ts';
import { checkedBytes, imageFormat } from '../../pixels/creation/image-format.ts';
import { describeImage } from '../../pixels/creation/new-instance.ts';
import { nativeElementFor } from '../../pixels/frames/pixel-layout.ts';
import type { ForeignImage, Reader } from '../../steps/formats.ts';
import { loadPlugin } from '../../steps/plugin.ts';

const HEAD_BYTES = 4096;
/** A reader holds the whole file in memory, and also runs in the ingest function. */
const LARGEST_FILE_BYTES = 64 * 1024 * 1024;

/** In the order in which they are asked. */
export const readersOf = ({ plugins = [] }: Pick<Config, 'plugins'>): Reader[] => [
  ...new Set(plugins.flatMap((name) => loadPlugin(name).readers)),
];

function encode({ samples, attributes = {}, ...description }: ForeignImage, original: Buffer): Promise<Buffer> {
  const dataset = Dataset.from(attributes);
  // Missing UIDs are derived from the content, so that the command, the AWS stack and every rerun agree on them.
  const digest = createHash('sha256').update(original).digest();
  for (const tag of [Tag.StudyInstanceUID, Tag.SeriesInstanceUID, Tag.SOPInstanceUID]) {
    if (!dataset.text(tag)) dataset.set(tag, uuidAsUid(createHash('sha256').update(`${tag}`).update(digest).digest()));
  }
  const format = imageFormat(description, dataset);
  const { bitsAllocated, rows, frames } = format;
  if (bitsAllocated === 1) throw new RangeError('A reader must give samples of 8 bits or more');
  describeImage(dataset, format);
  const bytes = new BufferSource(checkedBytes(samples, { ...format, rows: rows * frames }));
  const place = nativeElementFor(format);
  return dicomBytes({ dataset, transferSyntax: Syntax.explicit, pixels: { kind: 'native', ...place, bytes } });
}

/** A reader's messages may quote the file, so only the type of its error is reported. */
async function withReaderErrors<Result>(reader: Reader, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throwIfMachineFault(error);
    throw new DicomError('malformed', `The reader ${reader.name} failed with ${describeErrorType(error)}`);
  }
}

/** The source as a DICOM file where a reader recognises it; otherwise the source itself. */
export async function asDicom(source: ByteSource, readers: readonly Reader[]): Promise<ByteSource> {
  if (readers.length === 0 || source.size === 0) return source;
  const head = Buffer.from(await source.read(0, Math.min(source.size, HEAD_BYTES)));
  if (head.toString('latin1', 128, 132) === 'DICM') return source;
  for (const reader of readers) {
    if (!(await withReaderErrors(reader, () => reader.recognises(head)))) continue;
    if (source.size > LARGEST_FILE_BYTES) {
      const limit = `${formatCount(LARGEST_FILE_BYTES)} bytes`;
      throw new DicomError('limit-exceeded', `A file for the reader ${reader.name} can have ${limit} at most`);
    }
    const bytes = await concatenate([wholeOf(source)]);
    return new BufferSource(await withReaderErrors(reader, async () => encode(await reader.read(bytes), bytes)));
  }
  return source;
}
