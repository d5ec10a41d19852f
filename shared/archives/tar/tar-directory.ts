import { posix } from 'node:path';
import { ByteRange, type ByteSource, buffersOf } from '../../dicom/byte-source.ts';
import type { Held } from '../../outcomes/outcome.ts';
import { badArchive, type TarEntry } from '../archive.ts';
import { ARCHIVE_LIMITS, TOO_MANY_ENTRIES } from '../limits.ts';
import type { MemberNames } from '../member-names.ts';
import { BLOCK_BYTES, paxFieldsIn, type TarHeader, tarHeaderIn, textOf } from './tar-header.ts';

const CUT_SHORT = badArchive('The tar archive is cut short');
const CORRUPT = badArchive('The tar archive has a corrupt header');

const ZEROS = Buffer.alloc(BLOCK_BYTES);
/** What follows the end marker, up to the end of a record of this size, is undefined. */
const RECORD_BYTES = 10_240;
const LONGEST_EXTENSION_BYTES = 1024 * 1024;
/** An entry may have a pax header, a long name and a long link name before its own. */
const MOST_HEADERS = 4 * ARCHIVE_LIMITS.entries;

const [HARD_LINK, SYMBOLIC_LINK] = ['1', '2'];
/** Links, devices, folders and pipes have no content, whatever size they state. */
const WITHOUT_CONTENT = /^[1-6]$/;
/** Devices, folders and pipes, GNU's listings and labels, and pax settings for the whole archive. */
const NOT_A_FILE = /^[3-6DVg]$/;
const EXTENSIONS: Readonly<Record<string, (content: Buffer) => Partial<TarHeader> | undefined>> = {
  x: paxFieldsIn,
  X: paxFieldsIn,
  L: (content) => ({ name: textOf(content) }),
  K: (content) => ({ linkName: textOf(content) }),
};
const PROBLEMS: Readonly<Record<string, string>> = {
  S: 'The file in the archive is stored as a sparse file',
  M: 'The file in the archive begins in another volume',
};

type Placed = TarHeader & { readonly offset: number };

/** The first block from `start` on that is not all zeros, or else the end. */
async function pastZeros(source: ByteSource, start: number): Promise<number> {
  let at = start;
  for await (const piece of buffersOf([new ByteRange(source, start, source.size - start)])) {
    for (let within = 0; within < piece.length; within += BLOCK_BYTES) {
      const block = piece.subarray(within, within + BLOCK_BYTES);
      if (!block.equals(ZEROS.subarray(0, block.length))) return at + within;
    }
    at += piece.length;
  }
  return at;
}

/** GNU's map of a sparse file can go on in further blocks, which its size does not count. */
async function pastSparseMap(source: ByteSource, header: Buffer, start: number): Promise<number> {
  let at = start;
  for (let goesOn = header[482]; goesOn && at + BLOCK_BYTES <= source.size; at += BLOCK_BYTES) {
    goesOn = (await source.read(at, BLOCK_BYTES))[504];
  }
  return at;
}

/** Reads on past an end marker, as archives are sometimes joined with `cat`. */
async function readHeaders(source: ByteSource): Promise<Placed[] | Held> {
  const found: Placed[] = [];
  let extended: Partial<TarHeader> = {};
  let endedAt: number | undefined;
  for (let at = 0, count = 0; count < MOST_HEADERS && found.length <= ARCHIVE_LIMITS.entries; count++) {
    // Without the marker, an archive that was cut between two files would look whole.
    if (at + BLOCK_BYTES > source.size) return endedAt === undefined ? CUT_SHORT : found;
    const block = await source.read(at, BLOCK_BYTES);
    if (block.equals(ZEROS)) {
      endedAt ??= at;
      at = await pastZeros(source, at);
      continue;
    }
    const own = tarHeaderIn(block);
    if (!own) {
      const isPadding = endedAt !== undefined && at >= endedAt + 2 * BLOCK_BYTES && source.size - at < RECORD_BYTES;
      return isPadding ? found : CORRUPT;
    }
    endedAt = undefined;
    const extension = EXTENSIONS[own.type];
    const header = extension ? own : { ...own, ...extended };
    const offset = own.type === 'S' ? await pastSparseMap(source, block, at + BLOCK_BYTES) : at + BLOCK_BYTES;
    const bytes = WITHOUT_CONTENT.test(header.type) ? 0 : header.bytes;
    if (offset + bytes > source.size) return CUT_SHORT;
    if (extension) {
      const fields = bytes <= LONGEST_EXTENSION_BYTES && extension(await source.read(offset, bytes));
      if (!fields) return CORRUPT;
      extended = { ...extended, ...fields };
    } else {
      // Paths are compared only to resolve links, and no file system accepts a longer one.
      found.push({
        ...header,
        name: header.name.slice(0, 4096),
        linkName: header.linkName.slice(0, 4096),
        offset,
        bytes,
      });
      extended = {};
    }
    at = offset + Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
  }
  return TOO_MANY_ENTRIES;
}

const pathOf = (name: string) => posix.normalize(name).replace(/(?<=.)\/$/, '');
const isLink = ({ type }: TarHeader) => type === HARD_LINK || type === SYMBOLIC_LINK;
const isFile = ({ type, name, bytes }: TarHeader) => !NOT_A_FILE.test(type) && !(name.endsWith('/') && bytes === 0);

/** A link stands for what it names in the same archive. It is never followed into the file system. */
function targetOf(header: Placed, byPath: ReadonlyMap<string, Placed>, hopsLeft = 8): Placed | undefined {
  if (!isLink(header)) return header;
  const { type, name, linkName } = header;
  const isRelative = type === SYMBOLIC_LINK && !posix.isAbsolute(linkName);
  const next = byPath.get(pathOf(isRelative ? `${posix.dirname(name)}/${linkName}` : linkName));
  return next && hopsLeft > 0 ? targetOf(next, byPath, hopsLeft - 1) : undefined;
}

/** Reads a tar archive's headers, and none of its content. Rejects only if the source cannot be read. */
export async function readTarDirectory(source: ByteSource, names: MemberNames): Promise<TarEntry[] | Held> {
  const headers = await readHeaders(source);
  if (!Array.isArray(headers)) return headers;
  const byPath = new Map(headers.map((header) => [pathOf(header.name), header]));
  return headers.flatMap((header): TarEntry | [] => {
    const target = targetOf(header, byPath);
    if (target && !isFile(target)) return [];
    const name = names.add(header.name);
    const problem = target ? PROBLEMS[target.type] : 'The entry is a link to a file that is not in the archive';
    const { offset, bytes } = target ?? header;
    return { name, offset, bytes, ...(problem && { problem }) };
  });
}
