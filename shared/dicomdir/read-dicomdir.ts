import { Dataset } from '../dicom/dataset.ts';
import { ITEM, ITEM_END, SEQUENCE_END } from '../dicom/delimiters.ts';
import { Tag } from '../dicom/dictionary.ts';
import { DicomError, formatCount } from '../dicom/errors.ts';
import { ElementParser } from '../dicom/read/element-parser.ts';
import { readDicom } from '../dicom/read/read-dicom.ts';
import { type DatasetEncoding, EXPLICIT, encodingOf, Syntax } from '../dicom/transfer-syntax.ts';

export interface DirectoryRecord {
  readonly depth: number;
  readonly keys: Dataset;
}

export interface Dicomdir {
  readonly fileSetId: string | undefined;
  /** Each record before those below it. */
  readonly records: readonly DirectoryRecord[];
  readonly problems: readonly string[];
}

const AFTER_MARKER = 132;
/** The standard's deepest hierarchy has five levels. */
const DEEPEST = 16;

/** Records by where they start, which the ordinary reader does not keep. */
function recordsByOffset(bytes: Buffer, encoding: DatasetEncoding, root: Dataset): Map<number, Dataset> {
  const parser = new ElementParser(bytes.length);
  parser.window = bytes;
  parser.position = AFTER_MARKER;
  // Also for an undefined length, and for a last record that overstates its own.
  const endOfValue = () => Math.min(parser.position + parser.length, bytes.length);
  const nextTag = () => {
    parser.readHeader(encoding);
    return parser.tag;
  };
  const records = new Map<number, Dataset>();
  while (parser.tag !== Tag.DirectoryRecordSequence) {
    if (parser.position + 8 > bytes.length)
      throw new DicomError('malformed', 'It is not a DICOMDIR: it has no directory records');
    const own = bytes.readUInt16LE(parser.position) === 2 ? EXPLICIT : encoding;
    parser.readHeader(own);
    if (parser.tag > Tag.DirectoryRecordSequence) parser.position = bytes.length;
    else if (parser.tag < Tag.DirectoryRecordSequence) parser.readValue(root, own);
  }
  for (const end = endOfValue(); parser.position < end; ) {
    const offset = parser.position;
    const tag = nextTag();
    if (tag === SEQUENCE_END) break;
    if (tag !== ITEM) throw new DicomError('malformed', `No record starts at byte ${formatCount(offset)}`);
    const record = new Dataset(root);
    for (const itemEnd = endOfValue(); parser.position < itemEnd; ) {
      if (nextTag() === ITEM_END) break;
      record.elements.push(parser.readValue(record, encoding, 1));
    }
    parser.sort(record);
    records.set(offset, record);
  }
  return records;
}

const isInUse = (record: Dataset) => record.number(Tag.RecordInUseFlag) !== 0;

/** Follows a DICOMDIR's offsets, PS3.3 F.3.2.2. A wrong one ends its branch, and no record is visited twice. */
export async function readDicomdir(bytes: Buffer): Promise<Dicomdir> {
  const { dataset, transferSyntax, leniencies } = await readDicom(bytes, { upTo: Tag.DirectoryRecordSequence - 1 });
  if (leniencies.has('no-preamble') || transferSyntax === Syntax.deflate) {
    throw new DicomError('malformed', 'It is not a DICOMDIR: it has no preamble or is deflated');
  }
  const stored = recordsByOffset(bytes, encodingOf(transferSyntax), dataset);
  const records: DirectoryRecord[] = [];
  const problems: string[] = [];
  const visited = new Set<number>();
  const pending = [{ offset: dataset.number(Tag.OffsetOfTheFirstDirectoryRecordOfTheRootDirectoryEntity), depth: 0 }];
  for (let link = pending.pop(); link; link = pending.pop()) {
    const { offset, depth } = link;
    if (!offset) continue;
    const keys = stored.get(offset);
    const at = `byte ${formatCount(offset)}`;
    if (!keys) problems.push(`An offset points to ${at}, where no record starts`);
    else if (visited.has(offset)) problems.push(`An offset leads back to the record at ${at}`);
    else if (depth > DEEPEST) problems.push(`The record at ${at} is over ${DEEPEST} levels deep`);
    else {
      visited.add(offset);
      pending.push({ offset: keys.number(Tag.OffsetOfTheNextDirectoryRecord), depth });
      if (!isInUse(keys)) continue;
      records.push({ depth, keys });
      pending.push({ offset: keys.number(Tag.OffsetOfReferencedLowerLevelDirectoryEntity), depth: depth + 1 });
    }
  }
  const unreached = [...stored].filter(([offset, record]) => !visited.has(offset) && isInUse(record)).length;
  if (unreached > 0) problems.push(`No offset leads to ${formatCount(unreached)} of the records`);
  return { fileSetId: dataset.string(Tag.FileSetID), records, problems };
}
