import type { ByteSource } from '../dicom/byte-source.ts';
import { DicomError } from '../dicom/errors.ts';
import type { Refusal } from '../outcomes/outcome.ts';
import { type Archive, badArchive, type Member } from './archive.ts';
import { checkGzip } from './compression/gzip.ts';
import { largeStream, StreamIndexes } from './compression/seekable-stream.ts';
import { type Format, formatOf } from './formats.ts';
import { ARCHIVE_LIMITS, allowanceOfFile, allowanceOfMember, TOO_LARGE } from './limits.ts';
import { type Listing, listArchive } from './list-archive.ts';
import { type IndexCache, NestedSource } from './nested-source.ts';
import { CORRUPT_MEMBER, openMember } from './open-member.ts';

/** An object's bytes, an archive's members, or a refusal. */
export type Unpacked = ByteSource | Archive | Refusal;

export interface UnpackOptions {
  readonly memory?: IndexCache | undefined;
  /** Skips the checksum pass over a large member, unless it is compressed or an archive itself. */
  readonly isHeadOnly?: boolean | undefined;
  /** How many resume positions an archive's members get. Readers in separate processes need many. */
  readonly positions?: number | undefined;
  /** Called before a pass over this many bytes, which it may refuse by throwing. */
  readonly beforePass?: ((bytes: number) => void) | undefined;
  /** The same file with larger reads, which is used once the file is known to be compressed or an archive. */
  readonly inLargeReads?: ByteSource | undefined;
}

const FEW_POSITIONS = 16;

const memoryOf = ({ memory }: UnpackOptions) => memory ?? { indexes: new StreamIndexes(), key: '' };

/**
 * gzip is only a wrapper: a file in it keeps its id, and an archive in it does not count as nested. `packed` has the
 * same bytes as `nested`, and is faster to read from end to end.
 */
async function open(
  nested: NestedSource,
  packed: ByteSource,
  format: Format,
  name: string,
  listing: Listing,
): Promise<Unpacked> {
  if (format !== 'gzip') return listArchive(nested, format, listing);
  const checked = await checkGzip(packed, listing.allowance);
  if ('status' in checked) return checked;
  const { bytes } = checked;
  const content = checked.content ?? largeStream(nested.source, 'gzip', bytes);
  const inner = await formatOf(content, name.replace(/\.tgz$/i, '.tar').replace(/\.gz$/i, ''));
  if (inner === undefined) return bytes > ARCHIVE_LIMITS.memberBytes ? TOO_LARGE : content;
  if (inner === 'gzip') return badArchive('The file is compressed with gzip twice');
  return typeof inner === 'string' ? listArchive(nested.enter([{ kind: 'gzip', bytes }]), inner, listing) : inner;
}

/** What a file holds, by its content. Nothing goes to disk. Rejects only if the file cannot be read. */
export async function unpackFile(file: ByteSource, name: string, options: UnpackOptions = {}): Promise<Unpacked> {
  const format = await formatOf(file, name);
  if (typeof format !== 'string') return format ?? file;
  if (format !== 'zip') options.beforePass?.(file.size);
  const listing = {
    allowance: allowanceOfFile(file.size),
    parent: undefined,
    positions: options.positions ?? FEW_POSITIONS,
  };
  const source = options.inLargeReads ?? file;
  return open(new NestedSource(source, memoryOf(options)), source, format, name, listing);
}

/** The same for a member that `file`, or an archive in it, was found to have. */
export async function unpackMember(file: ByteSource, member: Member, options: UnpackOptions = {}): Promise<Unpacked> {
  try {
    const archive = new NestedSource(file, memoryOf(options)).enter(member.within ?? []);
    const opened = await openMember(archive.source, member);
    if ('status' in opened) return opened;
    const { content, layers, verify } = opened;
    const format = await formatOf(content, member.name);
    if (typeof format === 'object') return format;
    if (format) options.beforePass?.(member.bytes);
    if ((format || !options.isHeadOnly) && !(await verify())) return CORRUPT_MEMBER;
    if (!format) return content;
    const allowance = member.allowance === undefined ? allowanceOfFile(file.size) : allowanceOfMember(member.allowance);
    const listing = { allowance, parent: member, positions: options.positions ?? FEW_POSITIONS };
    return await open(archive.enter(layers), content, format, member.name, listing);
  } catch (error) {
    if (error instanceof DicomError) return CORRUPT_MEMBER;
    throw error;
  }
}

/** The members of an archive at both levels, each with what it holds. Only the heads of large objects are checked. */
export async function* eachMember(
  file: ByteSource,
  { members }: Archive,
  memory = memoryOf({}),
): AsyncGenerator<[Member, Unpacked]> {
  for (const member of members) {
    const content = await unpackMember(file, member, { memory, isHeadOnly: true });
    yield [member, content];
    if ('members' in content) yield* eachMember(file, content, memory);
  }
}
