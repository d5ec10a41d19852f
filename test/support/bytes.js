/** Builds DICOM bytes straight from PS3.5, sharing no code with the writer under test. */

export const UID = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  deflate: '1.2.840.10008.1.2.1.99',
  bigEndian: '1.2.840.10008.1.2.2',
  jpeg: '1.2.840.10008.1.2.4.50',
};
export const UNDEFINED = 0xffffffff;
const LONG_VRS = ['OB', 'OD', 'OF', 'OL', 'OV', 'OW', 'SQ', 'SV', 'UC', 'UN', 'UR', 'UT', 'UV'];

export const join = (...parts) =>
  Buffer.concat(parts.flat(9).map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));
export const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
export const even = (text, pad = ' ') => (text.length % 2 ? text + pad : text);

function encoding(uid, explicit, big) {
  const uint = (size, value) => {
    const bytes = Buffer.alloc(size);
    bytes[big ? 'writeUIntBE' : 'writeUIntLE'](value, 0, size);
    return bytes;
  };
  const header = (tag, vr, length) => {
    const start = [uint(2, tag >>> 16), uint(2, tag & 0xffff)];
    if (!explicit || !vr) return join(start, uint(4, length));
    return LONG_VRS.includes(vr) ? join(start, vr, uint(2, 0), uint(4, length)) : join(start, vr, uint(2, length));
  };
  const element = (tag, vr, ...value) => join(header(tag, vr, join(value).length), value);
  const itemEnd = header(0xfffee00d, '', 0);
  const sequenceEnd = header(0xfffee0dd, '', 0);
  return {
    uid,
    header,
    element,
    itemEnd,
    sequenceEnd,
    words: (size, ...values) => join(values.map((value) => uint(size, value))),
    item: (...content) => element(0xfffee000, '', content),
    openItem: (...content) => join(header(0xfffee000, '', UNDEFINED), content, itemEnd),
    open: (tag, vr, ...items) => join(header(tag, vr, UNDEFINED), items, sequenceEnd),
  };
}

export const implicit = encoding(UID.implicit, false, false);
export const explicit = encoding(UID.explicit, true, false);
export const bigEndian = encoding(UID.bigEndian, true, true);
export const ENCODINGS = Object.entries({ implicit, explicit, bigEndian });

export function fileMeta(uid) {
  const group = join(
    explicit.element(0x00020001, 'OB', '\0\x01'),
    uid ? explicit.element(0x00020010, 'UI', even(uid, '\0')) : '',
  );
  return join(explicit.element(0x00020000, 'UL', explicit.words(4, group.length)), group);
}

export const part10 = (uid, ...elements) => join(Buffer.alloc(128), 'DICM', fileMeta(uid), elements);

/** What follows the file meta. */
export const bodyOf = (file) => file.subarray(144 + file.readUInt32LE(140));

export const sopClass = (e) => e.element(0x00080016, 'UI', '1.2.840.10008.5.1.4.1.1.7\0');
export const patientName = (e, name = 'Marrowgate^Tindra') => e.element(0x00100010, 'PN', even(name));
export const codeValue = (e, code) => e.element(0x00080100, 'SH', even(code));

/** A source that is not a buffer, hands out copies and counts what is read. */
export function remoteSource(bytes) {
  return {
    size: bytes.length,
    bytesRead: 0,
    async read(offset, length) {
      if (offset < 0 || offset + length > bytes.length) throw new RangeError('Read outside the source');
      this.bytesRead += length;
      return Buffer.from(bytes.subarray(offset, offset + length));
    },
  };
}

/** The error that a promise rejects with; undefined where it resolves. */
export const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );
