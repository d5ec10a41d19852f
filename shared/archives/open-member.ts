import { crc32 } from 'node:zlib';
import { BufferSource, ByteRange, type ByteSource, buffersOf, ReadAheadSource } from '../dicom/byte-source.ts';
import { DicomError } from '../dicom/errors.ts';
import { IN_MEMORY_BYTES, inflate, RewindingSource } from '../dicom/read/inflated-source.ts';
import type { Held } from '../outcomes/outcome.ts';
import { type ArchiveEntry, badArchive, type TarEntry, type ZipEntry } from './archive.ts';
import { inflate64 } from './compression/inflate-piece.ts';
import { largeStream } from './compression/seekable-stream.ts';
import type { Layer } from './nested-source.ts';

const [STORED, DEFLATE, DEFLATE64] = [0, 8, 9];
/** APPNOTE 4.4.5. */
const OTHER_METHODS: Readonly<Record<number, string>> = {
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'xz',
  98: 'PPMd',
};
const LOCAL_HEADER_BYTES = 30;
export const CORRUPT_MEMBER = badArchive('The file in the archive does not match its size or checksum');

export interface OpenMember {
  readonly content: ByteSource;
  /** The layers between its archive and its content. */
  readonly layers: readonly Layer[];
  /** Whether the content matches its checksum. For a large member, this takes a pass over it. */
  verify(): Promise<boolean>;
}

const isSound = async () => true;

/** APPNOTE 4.3.7. Read here because members are opened long after the directory's reader was closed. */
async function dataOffsetOf(archive: ByteSource, { headerOffset, packedBytes }: ZipEntry): Promise<number | undefined> {
  if (headerOffset + LOCAL_HEADER_BYTES > archive.size) return undefined;
  const header = await archive.read(headerOffset, LOCAL_HEADER_BYTES);
  const start = headerOffset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
  return header.readUInt32BE(0) === 0x504b0304 && start + packedBytes <= archive.size ? start : undefined;
}

async function matchesChecksum(packed: ByteRange, entry: ZipEntry, kept?: Buffer[]): Promise<boolean> {
  const { method } = entry;
  let [size, crc] = [0, 0];
  try {
    const pieces = method === STORED ? buffersOf([packed]) : method === DEFLATE ? inflate(packed) : inflate64(packed);
    for await (const piece of pieces) {
      size += piece.length;
      if (size > entry.bytes) return false;
      if (piece.length === 0) continue;
      crc = crc32(piece, crc);
      kept?.push(piece);
    }
  } catch (error) {
    if (error instanceof DicomError) return false;
    throw error;
  }
  return size === entry.bytes && crc === entry.crc;
}

async function openZipEntry(archive: ByteSource, entry: ZipEntry): Promise<OpenMember | Held> {
  const { method, bytes, packedBytes } = entry;
  if (entry.isEncrypted) return badArchive('The file in the archive is encrypted');
  if (![STORED, DEFLATE, DEFLATE64].includes(method)) {
    const name = OTHER_METHODS[method] ?? `method ${method}`;
    return badArchive(`The file in the archive is compressed with ${name}, so is neither stored nor deflated`);
  }
  const offset = await dataOffsetOf(archive, entry);
  if (offset === undefined || (method === STORED && packedBytes !== bytes)) return CORRUPT_MEMBER;
  const packed = new ByteRange(archive, offset, packedBytes);
  const layers: Layer[] = [{ kind: 'range', offset, bytes: packedBytes }];
  if (method !== STORED) layers.push({ kind: method === DEFLATE ? 'deflate' : 'deflate64', bytes });
  if (bytes <= IN_MEMORY_BYTES) {
    const pieces: Buffer[] = [];
    if (!(await matchesChecksum(packed, entry, pieces))) return CORRUPT_MEMBER;
    return { content: new BufferSource(Buffer.concat(pieces)), layers, verify: isSound };
  }
  const content =
    method === DEFLATE64
      ? largeStream(packed, 'deflate64', bytes)
      : new ReadAheadSource(method === STORED ? packed : new RewindingSource(packed, bytes));
  return { content, layers, verify: () => matchesChecksum(packed, entry) };
}

/** tar has no checksum of content. A gzip file around it was checked when it was listed. */
async function openTarEntry(archive: ByteSource, { offset, bytes, problem }: TarEntry): Promise<OpenMember | Held> {
  if (problem) return badArchive(problem);
  const range = new ByteRange(archive, offset, bytes);
  const content = bytes <= IN_MEMORY_BYTES ? new BufferSource(await range.read(0, bytes)) : new ReadAheadSource(range);
  return { content, layers: [{ kind: 'range', offset, bytes }], verify: isSound };
}

/** A member's bytes, unpacked as they are read; nothing goes to disk. Rejects only if the archive cannot be read. */
export const openMember = (archive: ByteSource, entry: ArchiveEntry): Promise<OpenMember | Held> =>
  'offset' in entry ? openTarEntry(archive, entry) : openZipEntry(archive, entry);
