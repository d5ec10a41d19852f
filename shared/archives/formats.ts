import type { ByteSource } from '../dicom/byte-source.ts';
import type { Held } from '../outcomes/outcome.ts';
import { badArchive } from './archive.ts';
import { BLOCK_BYTES, tarHeaderIn } from './tar/tar-header.ts';

export type Format = 'zip' | 'tar' | 'gzip';

/** How formats that are not unpacked begin, in hexadecimal. */
const OTHER_FORMATS: readonly (readonly [string, RegExp])[] = [
  ['a 7z archive', /^377abcaf271c/],
  ['a RAR archive', /^526172211a07/],
  ['compressed with bzip2', /^425a683[1-9](314159265359|177245385090)/],
  ['compressed with xz', /^fd377a585a00/],
  ['compressed with Zstandard', /^(28b52ffd|5.2a4d18)/],
  ['compressed with LZ4', /^(04224d18|02214c18)/],
  ['compressed with lzip', /^4c5a495001/],
  ['compressed with lzop', /^894c5a4f000d0a1a0a/],
  ['compressed with LZMA', /^5d0000.{4}f{16}/],
  ['compressed with Unix compress', /^1f9d[89]/],
  ['a cabinet archive', /^4d53434600000000/],
  ['a cpio archive', /^30373037303[127](3.|[46][1-6]){20}/],
  ['an LHA archive', /^.{4}2d6c(68|7a)..2d/],
  ['a XAR archive', /^78617221001c/],
  ['a StuffIt archive', /^(53495421|53747566664974)/],
  ['a Windows image', /^4d5357494d000000/],
  ['a SquashFS image', /^68737173/],
  ['a virtual disk', /^(7668647866696c65|636f6e6563746978|514649fb)/],
  ['one part of a split ZIP archive', /^504b0708/],
  ['encrypted', /^(53616c7465645f5f|6167652d656e6372797074696f6e|2d2d2d2d2d424547494e20504750204d455353414745)/],
];

/**
 * File names that suggest an archive without a signature: later volumes, encrypted files, failed downloads. Not macOS's
 * `._` files.
 */
const ARCHIVE_NAME =
  /(^|[\\/])(?!\._)[^\\/]*\.(zipx?|tar|t[gx]z|tbz2?|gz|bz2|xz|zst|lzma|7z|rar|iso|dmg|gpg|pgp|[zr]\d\d|(zip|7z|tar|gz|tgz)\.(\d{3}|[a-z]{2}))$/i;

const VOLUME_DESCRIPTOR_AT = 0x8001;
/** The last record of a ZIP archive, with the longest comment. */
const TAIL_BYTES = 22 + 0xffff;

const notUnpacked = (what: string) => badArchive(`The file is ${what}, and only ZIP, tar and gzip are unpacked`);

function endsAsZip(tail: Buffer): boolean {
  const at = tail.lastIndexOf('PK\x05\x06', -22, 'latin1');
  return at >= 0 && at + 22 <= tail.length && at + 22 + tail.readUInt16LE(at + 20) === tail.length;
}

async function refuseByLaterBytes(source: ByteSource): Promise<Held | undefined> {
  const descriptor = source.size > VOLUME_DESCRIPTOR_AT + 5 ? await source.read(VOLUME_DESCRIPTOR_AT, 5) : '';
  if (/^(CD001|BEA01)$/.test(descriptor.toString('latin1'))) return notUnpacked('a disc image (ISO)');
  const length = Math.min(source.size, TAIL_BYTES);
  const tail = await source.read(source.size - length, length);
  if (length >= 512 && tail.toString('latin1', length - 512, length - 508) === 'koly') {
    return notUnpacked('a disk image (DMG)');
  }
  if (!endsAsZip(tail)) return undefined;
  return badArchive('The file ends as a ZIP archive, but is self-extracting, split, or damaged at its start');
}

/** How a file is packed, by its content; or why it cannot be unpacked. Undefined for any other file. */
export async function formatOf(source: ByteSource, name: string): Promise<Format | Held | undefined> {
  const head = await source.read(0, Math.min(source.size, BLOCK_BYTES));
  if (head.toString('latin1', 128, 132) === 'DICM') return undefined;
  // Before the signatures, since a tar archive begins with a file's name.
  if (tarHeaderIn(head)) return 'tar';
  const start = head.toString('hex', 0, 32);
  if (/^504b(0304|0506|3030504b|0708504b)/.test(start)) return 'zip';
  if (start.startsWith('1f8b08')) return 'gzip';
  if (/^ustar(\0| {2}\0)/.test(head.toString('latin1', 257, 265))) return 'tar';
  const other = OTHER_FORMATS.find(([, signature]) => signature.test(start));
  if (other) return notUnpacked(other[0]);
  // DICOM without a preamble begins in group 2 or 8.
  if (/^(0[28]00|000[28]|4449434d)/.test(start)) return undefined;
  const refusal = await refuseByLaterBytes(source);
  if (refusal || !ARCHIVE_NAME.test(name.slice(-300))) return refusal;
  const isEmptyTar = /\.tar$/i.test(name) && source.size <= 10_240 && /^0{64}$/.test(start);
  if (isEmptyTar) return 'tar';
  return badArchive('The file is named as an archive, but is empty, damaged, encrypted or only a part of one');
}
