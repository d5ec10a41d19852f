import { isUtf8 } from 'node:buffer';
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

/** Bytes of a name that is not UTF-8 are kept as private-use characters, so that the file can still be opened. */
const ESCAPE_BASE = 0x10fe00;
const ESCAPED = /[\u{10fe80}-\u{10feff}]/u;

export function nameFromBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return String.fromCodePoint(...[...bytes].map((byte) => (byte < 0x80 ? byte : ESCAPE_BASE + byte)));
}

/** Undoes the escapes of `nameFromBytes`, for a call to `node:fs`. */
export function systemPath(path: string): string | Buffer {
  if (!ESCAPED.test(path)) return path;
  const bytesOf = (character: string) =>
    ESCAPED.test(character) ? Buffer.of((character.codePointAt(0) ?? 0) - ESCAPE_BASE) : Buffer.from(character);
  return Buffer.concat([...path].map(bytesOf));
}

/** Absolute and free of links, even where the last parts do not exist yet. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  try {
    const bytes = realpathSync.native(systemPath(absolute), 'buffer');
    if (isUtf8(bytes)) return bytes.toString();
    const names = bytes.toString('latin1').split(sep);
    return names.map((name) => nameFromBytes(Buffer.from(name, 'latin1'))).join(sep);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(realPath(dirname(absolute)), basename(absolute));
  }
}

/** True only where the path is known not to exist. False where it cannot be reached. */
export function isAbsent(path: string): boolean {
  try {
    statSync(systemPath(path));
    return false;
  } catch (error) {
    return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes((error as NodeJS.ErrnoException).code ?? '');
  }
}

export function isWithin(path: string, folder: string): boolean {
  const steps = relative(folder, path);
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
}
