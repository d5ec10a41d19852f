/** One named field of a Siemens CSA header. An empty value holds its place among the others. */
export interface CsaField {
  readonly name: string;
  readonly values: readonly string[];
}

export interface TypedCsaField extends CsaField {
  readonly vr: CsaVr;
}

/** The number by which syngo knows each VR. */
const SYNGO_TYPES = { DS: 3, FD: 4, FL: 5, IS: 6, SL: 7, UL: 9, US: 10, CS: 16, LO: 19, SH: 22, UN: 0 } as const;
export type CsaVr = keyof typeof SYNGO_TYPES;

const SIGNATURE = 'SV10\x04\x03\x02\x01';
const NAME_BYTES = 64;
const FIELD_HEAD_BYTES = NAME_BYTES + 20;
const ITEM_HEAD_BYTES = 16;
const MAX_FIELDS = 1024;
/** Per field. A mosaic has a time for each slice. */
const MAX_ITEMS = 4096;
/** Markers of a field or item that has a value, and of one that has none. */
const USED = 77;
const UNUSED = 205;

const aligned = (length: number) => Math.ceil(length / 4) * 4;

/** Scanners leave old memory after a string's NUL. */
function stringAt(bytes: Buffer, start: number, length: number): string {
  const slot = bytes.subarray(start, start + length);
  const end = slot.indexOf(0);
  return slot.toString('latin1', 0, end < 0 ? length : end);
}

/** Reads CSA1 or CSA2. Undefined where a count or a length does not fit the bytes. */
export function readCsa(bytes: Buffer): CsaField[] | undefined {
  const isCsa2 = bytes.toString('latin1', 0, 4) === SIGNATURE.slice(0, 4);
  let at = isCsa2 ? 16 : 8;
  if (at > bytes.length) return undefined;
  const fieldCount = bytes.readUInt32LE(at - 8);
  if (fieldCount > MAX_FIELDS) return undefined;
  const fields: CsaField[] = [];
  let firstItemCount: number | undefined;
  while (fields.length < fieldCount) {
    if (at + FIELD_HEAD_BYTES > bytes.length) return undefined;
    const name = stringAt(bytes, at, NAME_BYTES);
    const itemCount = bytes.readUInt32LE(at + NAME_BYTES + 12);
    if (itemCount > MAX_ITEMS) return undefined;
    firstItemCount ??= itemCount;
    at += FIELD_HEAD_BYTES;
    const values: string[] = [];
    while (values.length < itemCount) {
      if (at + ITEM_HEAD_BYTES > bytes.length) return undefined;
      // CSA1 adds the first field's item count to every length, but for some empty items.
      const length = isCsa2 ? bytes.readUInt32LE(at + 4) : Math.max(0, bytes.readInt32LE(at) - firstItemCount);
      at += ITEM_HEAD_BYTES;
      if (at + length > bytes.length) return undefined;
      values.push(stringAt(bytes, at, length).trim());
      at += aligned(length);
    }
    fields.push({ name, values });
  }
  return fields;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, index * 4);
  return bytes;
}

function padded(text: string, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.write(text, 'latin1');
  return bytes;
}

function fieldBytes({ name, vr, values }: TypedCsaField): Buffer[] {
  // Scanners write items in sixes, and converters tell a filled list by that count.
  const items = Array.from({ length: Math.ceil(values.length / 6) * 6 }, (_, index) => values[index] ?? '');
  return [
    padded(name, NAME_BYTES),
    words(values.length),
    padded(vr, 4),
    words(SYNGO_TYPES[vr], items.length, USED),
    ...items.flatMap((value) => {
      const length = value ? value.length + 1 : 0;
      return [words(length, length, value ? USED : UNUSED, length), padded(value, aligned(length))];
    }),
  ];
}

/** Always CSA2, which every converter reads. */
export const writeCsa = (fields: readonly TypedCsaField[]): Buffer =>
  Buffer.concat([padded(SIGNATURE, 8), words(fields.length, USED), ...fields.flatMap(fieldBytes), words(0)]);
