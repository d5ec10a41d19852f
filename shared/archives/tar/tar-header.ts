// The tar libraries stream every file's content, and cannot seek from one header to the next. Only headers are wanted
// here, with their places. POSIX.1-2017, pax, "ustar Interchange Format"; and the GNU tar manual, "Basic Tar Format".
export const BLOCK_BYTES = 512;

export interface TarHeader {
  readonly name: string;
  readonly bytes: number;
  readonly type: string;
  readonly linkName: string;
}

export function textOf(field: Buffer): string {
  const end = field.indexOf(0);
  return field.toString('utf8', 0, end < 0 ? field.length : end);
}

/** Octal, or GNU's base 256 for sizes from 8 GiB. NaN where it is neither. */
function numberOf(field: Buffer): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((sum, byte) => sum * 256 + byte, 0);
  const digits = textOf(field).trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(digits || '0', 8) : Number.NaN;
}

function hasRightChecksum(block: Buffer): boolean {
  const declared = numberOf(block.subarray(148, 156));
  if (!(declared > 0)) return false;
  let [sum, highBytes] = [0, 0];
  for (let at = 0; at < BLOCK_BYTES; at++) {
    // The field itself counts as spaces.
    const byte = at >= 148 && at < 156 ? 0x20 : (block[at] as number);
    sum += byte;
    highBytes += byte >> 7;
  }
  // Some writers sum the bytes as signed.
  return declared === sum || declared === sum - 256 * highBytes;
}

/** Undefined where the block is not a sound header. */
export function tarHeaderIn(block: Buffer): TarHeader | undefined {
  if (block.length < BLOCK_BYTES || !hasRightChecksum(block.subarray(0, BLOCK_BYTES))) return undefined;
  const bytes = numberOf(block.subarray(124, 136));
  if (!Number.isSafeInteger(bytes)) return undefined;
  const prefix = block.toString('latin1', 257, 263) === 'ustar\0' ? textOf(block.subarray(345, 500)) : '';
  return {
    name: (prefix && `${prefix}/`) + textOf(block.subarray(0, 100)),
    bytes,
    type: textOf(block.subarray(156, 157)) || '0',
    linkName: textOf(block.subarray(157, 257)),
  };
}

/** What a pax header says of the entry after it, in records of the form `LENGTH KEY=VALUE\n`. Undefined if corrupt. */
export function paxFieldsIn(records: Buffer): Partial<TarHeader> | undefined {
  const values = new Map<string, string>();
  for (let at = 0; at < records.length && records[at] !== 0; ) {
    const length = Number.parseInt(records.toString('latin1', at, at + 10), 10);
    const [, key, value = ''] = /^\d+ ([^=]+)=(.*)\n$/s.exec(records.toString('utf8', at, at + length)) ?? [];
    if (key === undefined) return undefined;
    values.set(key, value);
    at += length;
  }
  const [name, linkName, size] = [
    values.get('GNU.sparse.name') ?? values.get('path'),
    values.get('linkpath'),
    values.get('size'),
  ];
  if (size && !/^\d{1,15}$/.test(size)) return undefined;
  const isSparse = [...values.keys()].some((key) => key.startsWith('GNU.sparse.'));
  return {
    ...(name && { name }),
    ...(linkName && { linkName }),
    ...(size && { bytes: Number(size) }),
    ...(isSparse && { type: 'S' }),
  };
}
