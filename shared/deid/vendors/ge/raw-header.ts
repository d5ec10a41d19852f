// GE's User Defined Data is a copy of the raw data's header, with the date of the scan in it.
// Before Rectilinear Phase Encode Reordering (0018,9034) was written, only this told the polarity of phase encoding.

const START_AT = 24;
const NEW_START = 32;
const HEADER_BYTES = 916;
const VERSIONS = { first: 5, last: 40, moved: Math.fround(25.002) };
const EPI_BIT = 0x800;
const POLARITY_BIT = 0x4;
const LAST_ORDER = 3;

/** Zeros, but for the version and three flags. Undefined where the bytes are no such header. */
export function rebuildRawHeader(bytes: Buffer): Buffer | undefined {
  const start = bytes.length >= HEADER_BYTES ? bytes.readUInt16LE(START_AT) : 0;
  if (start === 0 || start + HEADER_BYTES > bytes.length) return undefined;
  const version = bytes.readFloatLE(start);
  if (!(version >= VERSIONS.first && version <= VERSIONS.last)) return undefined;
  const [format, polarity, order] = version >= VERSIONS.moved ? [0x86, 0x7c, 0x354] : [0x3a, 0x30, 0x394];
  if (start + order + 2 > bytes.length) return undefined;

  const rebuilt = Buffer.alloc(NEW_START + 1024);
  rebuilt.writeUInt16LE(NEW_START, START_AT);
  rebuilt.writeFloatLE(Math.round(version * 1000) / 1000, NEW_START);
  rebuilt.writeUInt16LE(bytes.readUInt16LE(start + format) & EPI_BIT, NEW_START + format);
  rebuilt.writeUInt16LE(bytes.readUInt16LE(start + polarity) & POLARITY_BIT, NEW_START + polarity);
  rebuilt.writeUInt16LE(Math.min(bytes.readUInt16LE(start + order), LAST_ORDER), NEW_START + order);
  return rebuilt;
}
