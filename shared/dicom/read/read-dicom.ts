import { BufferSource, ByteRange, type ByteSource } from '../byte-source.ts';
import type { Dataset } from '../dataset.ts';
import { tagAt } from '../delimiters.ts';
import type { DicomObject, NativePixelData, PixelData } from '../dicom-object.ts';
import { describeTag, groupOf, isGroupLength, lookUp, Tag } from '../dictionary.ts';
import { DicomError, formatCount } from '../errors.ts';
import {
  BIG_ENDIAN,
  type DatasetEncoding,
  EXPLICIT,
  encodingOf,
  IMPLICIT,
  isNative,
  Syntax,
} from '../transfer-syntax.ts';
import { vrAt } from '../vr.ts';
import { DatasetReader } from './dataset-reader.ts';
import { inflatedSource } from './inflated-source.ts';
import type { Leniency } from './leniency.ts';

/** An object as it was read, with its File Meta Information. */
export interface DicomFile extends DicomObject {
  /** The source's File Meta Information; empty where it has none. */
  readonly meta: Dataset;
  /** The departures from the standard that the reader accepted in this file. */
  readonly leniencies: ReadonlySet<Leniency>;
  /** The tags that stood twice with different values, of which the last was kept. Absent where there are none. */
  readonly conflictingTags?: ReadonlySet<number>;
}

export interface ReadOptions {
  /** Read only the attributes up to this tag. The rest of the file is then unchecked. */
  readonly upTo?: number;
}

const PREAMBLE_BYTES = 128;
const MAGIC = 'DICM';
/** An item, or a JPEG, JPEG 2000 or boxed stream. */
export const COMPRESSED_START = /^(feff00e0|ffd8ff|ff4fff51|0000000c(6a50|4a58))/;

/**
 * Reads a Part 10 file or a bare data set. Pixel data and other large values stay in `input`, and are not decoded.
 * @throws {DicomError} If the input is not DICOM, is cut short or malformed, or exceeds a limit. `fault` says which.
 * @throws The error of a `ByteSource` whose read fails.
 * @example
 * ```ts
 * import { readFile, writeFile } from 'node:fs/promises';
 * import { dicomBytes, readDicom, Tag } from 'dicom-airlock';
 *
 * const file = await readDicom(await readFile('scan.dcm'));
 * file.dataset.set(Tag.SeriesDescription, 'Baseline');
 * await writeFile('edited.dcm', await dicomBytes(file));
 * ```
 */
export async function readDicom(input: ByteSource | Uint8Array, options: ReadOptions = {}): Promise<DicomFile> {
  const file = input instanceof Uint8Array ? new BufferSource(input) : input;
  const leniencies = new Set<Leniency>();
  const metaReader = new DatasetReader(file, await findStart(file, leniencies));
  const meta = await metaReader.read(EXPLICIT, (bytes, at) => bytes.readUInt16LE(at) !== 2);
  const declared = meta.string(Tag.TransferSyntaxUID);
  if (!declared) leniencies.add(meta.elements.length > 0 ? 'no-transfer-syntax' : 'no-file-meta');

  const deflated = declared === Syntax.deflate;
  const source = deflated
    ? await inflatedSource(new ByteRange(file, metaReader.offset, file.size - metaReader.offset))
    : file;
  const start = deflated ? 0 : metaReader.offset;
  if (source.size - start < 8) {
    throw new DicomError('truncated', `The file ends at byte ${formatCount(file.size)}, before its data set`);
  }
  const encoding = sniffEncoding(await source.read(start, 8), declared ? encodingOf(declared) : undefined);
  if (declared && encoding !== encodingOf(declared)) leniencies.add('wrong-vr-encoding');

  const { upTo } = options;
  const reader = new DatasetReader(source, start);
  const stopsAt = upTo ? (bytes: Buffer, at: number) => tagAt(bytes, at, encoding.littleEndian) > upTo : undefined;
  const dataset = await reader.read(encoding, stopsAt);
  for (const leniency of [...metaReader.leniencies, ...reader.leniencies]) leniencies.add(leniency);
  const { pixels, conflictingTags } = reader;
  if (isCompressed(declared) && pixels?.kind === 'native') await requireSamples(pixels);
  const stoppedEarly = !pixels && reader.offset < source.size;
  const transferSyntax = stoppedEarly && isCompressed(declared) ? declared : actualSyntax(declared, encoding, pixels);
  return { meta, dataset, pixels, leniencies, transferSyntax, ...(conflictingTags.size > 0 && { conflictingTags }) };
}

export const isStandard = (syntax: string) => /^1\.2\.840\.10008\.1\.2(\.\d{1,3}){0,3}$/.test(syntax);

function isCompressed(syntax: string | undefined): syntax is string {
  return syntax !== undefined && !isNative(syntax) && isStandard(syntax);
}

/** A codestream taken for samples would be shown as noise, and its comments would never be cleaned. */
async function requireSamples({ tag, bytes }: NativePixelData): Promise<void> {
  const start = await bytes.read(0, Math.min(bytes.size, 8));
  if (COMPRESSED_START.test(start.toString('hex'))) {
    throw new DicomError('malformed', `${describeTag(tag)} is compressed, but has a length in place of fragments`);
  }
}

async function findStart(file: ByteSource, leniencies: Set<Leniency>): Promise<number> {
  const head = await file.read(0, Math.min(file.size, PREAMBLE_BYTES + MAGIC.length));
  if (head.toString('latin1', PREAMBLE_BYTES) === MAGIC) return head.length;
  leniencies.add('no-preamble');
  if (head.toString('latin1', 0, MAGIC.length) === MAGIC) return MAGIC.length;
  if (head.length >= 8 && startsLikeDataset(head)) return 0;
  throw new DicomError('not-dicom', 'The file has no DICM marker and does not start with a DICOM element');
}

/** Every instance has its SOP Class UID in group 0008, so its first element is there or earlier. */
function startsLikeDataset(head: Buffer): boolean {
  const { explicit, littleEndian } = sniffEncoding(head);
  const tag = tagAt(head, 0, littleEndian);
  if (groupOf(tag) > 8 || (!explicit && head.readUInt32LE(4) > 1024)) return false;
  if (!isGroupLength(tag)) return lookUp(tag) !== undefined;
  return explicit ? vrAt(head, 4) === 'UL' : head.readUInt32LE(4) === 4;
}

/** Trusts the first element over the file meta, which archives rewrite without recoding the rest. */
function sniffEncoding(first: Buffer, declared?: DatasetEncoding): DatasetEncoding {
  if (!vrAt(first, 4)) return IMPLICIT;
  if (declared?.explicit && lookUp(tagAt(first, 0, declared.littleEndian))) return declared;
  const [little, big] = [first.readUInt16LE(0), first.readUInt16BE(0)];
  if (little === big) return declared?.explicit ? declared : EXPLICIT;
  return little < big ? EXPLICIT : BIG_ENDIAN;
}

/** The declared syntax where the bytes bear it out; otherwise the one that they are in. */
function actualSyntax(declared: string | undefined, encoding: DatasetEncoding, pixels: PixelData | undefined): string {
  if (pixels?.kind === 'encapsulated') {
    if (isCompressed(declared)) return declared;
    throw new DicomError(
      'unsupported-encoding',
      'The pixel data is compressed, but not under a standard transfer syntax',
    );
  }
  if (pixels && declared !== undefined && !isStandard(declared)) {
    throw new DicomError(
      'unsupported-encoding',
      'The transfer syntax is private, so its samples cannot be interpreted',
    );
  }
  if (declared === Syntax.deflate) return declared;
  if (!encoding.explicit) return Syntax.implicit;
  return encoding.littleEndian ? Syntax.explicit : Syntax.bigEndian;
}
