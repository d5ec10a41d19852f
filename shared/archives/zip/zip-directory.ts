import type { ByteSource } from '../../dicom/byte-source.ts';
import { FaultBoundary } from '../../outcomes/fault-boundary.ts';
import type { Held } from '../../outcomes/outcome.ts';
import { badArchive, type ZipEntry } from '../archive.ts';
import { ARCHIVE_LIMITS, TOO_MANY_ENTRIES } from '../limits.ts';
import type { MemberNames } from '../member-names.ts';

async function readEntries(source: ByteSource, names: MemberNames): Promise<ZipEntry[] | Held> {
  const { default: yauzl } = await import('yauzl');
  class Reader extends yauzl.RandomAccessReader {
    override read(
      buffer: Buffer,
      offset: number,
      length: number,
      position: number,
      done: (error: Error | null, count?: number) => void,
    ) {
      if (position + length > source.size) return done(new RangeError());
      source.read(position, length).then((bytes) => done(null, bytes.copy(buffer, offset)), done);
    }
  }
  const options = { lazyEntries: true, decodeStrings: false, validateEntrySizes: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(new Reader(), source.size, options);
  if (zip.entryCount > ARCHIVE_LIMITS.entries) return TOO_MANY_ENTRIES;
  const entries: ZipEntry[] = [];
  // yauzl keeps this, but does not declare it.
  const cursor = () => (zip as unknown as { readEntryCursor: number }).readEntryCursor;
  for await (const entry of zip.eachEntry()) {
    const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
    if (name.endsWith('/') && entry.uncompressedSize === 0) continue;
    entries.push({
      name: names.add(name),
      headerOffset: entry.relativeOffsetOfLocalHeader,
      packedBytes: entry.compressedSize,
      bytes: entry.uncompressedSize,
      crc: entry.crc32,
      method: entry.compressionMethod,
      isEncrypted: entry.isEncrypted(),
    });
  }
  // Writers without Zip64 let the count wrap at 65,536, and the rest would be lost in silence.
  const hasMore = cursor() + 4 <= source.size && (await source.read(cursor(), 4)).readUInt32BE(0) === 0x504b0102;
  return hasMore ? badArchive('The directory of the archive has more entries than it says') : entries;
}

/** Reads a ZIP archive's directory, and none of its content. Rejects only if the source cannot be read. */
export async function readZipDirectory(source: ByteSource, names: MemberNames): Promise<ZipEntry[] | Held> {
  const boundary = new FaultBoundary();
  const read = await boundary.run(async () => ({ entries: await readEntries(boundary.watchSource(source), names) }));
  if (!('entries' in read)) return badArchive('The archive is cut short, or its directory is corrupt');
  const { entries } = read;
  const overlap = Array.isArray(entries) && entries.reduce((sum, entry) => sum + entry.packedBytes, 0) > source.size;
  return overlap ? badArchive('The files of the archive overlap') : entries;
}
