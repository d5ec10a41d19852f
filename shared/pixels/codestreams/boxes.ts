import { uncheckable } from './codestream.ts';

export interface Box {
  readonly type: string;
  readonly content: Buffer;
}

/** The boxes of a JP2 or JPEG XL container, ITU-T T.800 I.4. One that runs past the end is cut there. */
export function* boxesIn(bytes: Buffer): Generator<Box> {
  for (let at = 0; at + 8 <= bytes.length; ) {
    const stated = bytes.readUInt32BE(at);
    const isLong = stated === 1 && at + 16 <= bytes.length;
    const length = isLong ? Number(bytes.readBigUInt64BE(at + 8)) : stated || bytes.length - at;
    const header = isLong ? 16 : 8;
    if (length < header) throw uncheckable('a box has an impossible length');
    yield { type: bytes.toString('latin1', at + 4, at + 8), content: bytes.subarray(at + header, at + length) };
    at += length;
  }
}

export function boxBytes({ type, content }: Box): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt32BE(8 + content.length);
  header.write(type, 4, 'latin1');
  return Buffer.concat([header, content]);
}
