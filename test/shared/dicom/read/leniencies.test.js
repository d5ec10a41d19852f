import { describe, expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { dicomBytes } from '../../../../shared/dicom/write/write-dicom.ts';
import {
  bigEndian,
  bodyOf,
  codeValue,
  explicit,
  fileMeta,
  implicit,
  join,
  part10,
  patientName,
  sopClass,
  UID,
} from '../../../support/bytes.js';

const { element, item, itemEnd, sequenceEnd } = explicit;
const SEQUENCE = Tag.ProcedureCodeSequence;
const [first, name, code] = [sopClass(explicit), patientName(explicit), codeValue(explicit, 'A')];
const plain = (e) => join(sopClass(e), patientName(e));
const SOUND = plain(explicit);
const WITH_SEQUENCE = join(first, element(SEQUENCE, 'SQ', item(code)), name);
const file = (...elements) => part10(UID.explicit, elements);
const BROKEN_ITEM = join(explicit.header(0xfffee000, '', 400), 'abcd');

// biome-ignore format: a table of leniencies, case, source, and the data set as it is written
const CASES = [
  ['no-preamble', 'the file meta comes first', join(fileMeta(UID.explicit), SOUND), SOUND],
  ['no-preamble', 'the marker comes first', join('DICM', fileMeta(UID.explicit), SOUND), SOUND],
  ['no-file-meta', 'a preamble alone', join(Buffer.alloc(128), 'DICM', SOUND), SOUND],
  ['no-file-meta no-preamble', 'a bare implicit data set', plain(implicit), SOUND],
  ['no-file-meta no-preamble', 'a bare explicit data set', SOUND, SOUND],
  ['no-file-meta no-preamble', 'a bare big endian data set', plain(bigEndian), SOUND],
  ['no-transfer-syntax', 'the file meta lacks it', part10(undefined, plain(implicit)), SOUND],
  ['wrong-vr-encoding', 'implicit, declared explicit', file(plain(implicit)), SOUND],
  ['wrong-vr-encoding', 'explicit, declared implicit', part10(UID.implicit, SOUND), SOUND],
  ['wrong-vr-encoding', 'little endian, declared big endian', part10(UID.bigEndian, SOUND), SOUND],
  ['wrong-vr-encoding', 'big endian, declared little endian', file(plain(bigEndian)), SOUND],
  ['wrong-vr-encoding', 'one implicit element', file(first, patientName(implicit)), SOUND],
  ['wrong-vr-encoding', 'an implicit file meta',
    join(Buffer.alloc(128), 'DICM', implicit.element(Tag.TransferSyntaxUID, '', `${UID.explicit}\0`), SOUND), SOUND],
  ['sequence-without-sq', 'sent as UN',
    file(first, element(SEQUENCE, 'UN', item(codeValue(implicit, 'A'))), name), WITH_SEQUENCE],
  ['unreadable-private-sequence', 'it stays opaque',
    file(first, element(0x00091001, 'SQ', BROKEN_ITEM), name), join(first, element(0x00091001, 'UN', BROKEN_ITEM), name)],
  ['redundant-delimiter', 'within an item', file(first, element(SEQUENCE, 'SQ', item(code, itemEnd)), name), WITH_SEQUENCE],
  ['redundant-delimiter', 'within a sequence',
    file(first, element(SEQUENCE, 'SQ', item(code), sequenceEnd), name), WITH_SEQUENCE],
  ['redundant-delimiter', 'after a sequence',
    file(first, element(SEQUENCE, 'SQ', item(code)), sequenceEnd, name), WITH_SEQUENCE],
  ['odd-length', 'text gains a space and a UID a NUL',
    file(element(Tag.SOPClassUID, 'UI', '1.2.840.10008.5.1.4.1.1.7'), element(Tag.PatientName, 'PN', 'Marrowgate^Tindra')), SOUND],
  ['odd-length', 'the enclosing lengths follow',
    file(first, element(SEQUENCE, 'SQ', item(element(Tag.CodeValue, 'SH', 'A'))), name), WITH_SEQUENCE],
  ['unsorted-elements', 'they are sorted', file(name, first), SOUND],
  ['repeated-element', 'the last stays', file(first, patientName(explicit, 'Other'), name), SOUND],
  ['trailing-zeros', 'a block of padding', file(SOUND, Buffer.alloc(700)), SOUND],
  ['odd-length trailing-zeros', 'one byte evens out the file',
    file(first, element(Tag.PatientName, 'PN', 'Marrowgate^Tindra'), '\0'), SOUND],
];

it.each(CASES)('%s: %s', async (leniencies, _, source, repaired) => {
  const read = await readDicom(source);
  expect([...read.leniencies].sort().join(' ')).toBe(leniencies);
  expect(bodyOf(await dicomBytes({ ...read, transferSyntax: UID.explicit }))).toEqual(repaired);
});

describe('is refused as malformed', () => {
  const pixels = element(Tag.PixelData, 'OW', 'abcd');
  it.each([
    ['an item longer than its public sequence', element(SEQUENCE, 'SQ', BROKEN_ITEM)],
    ['an element longer than its item', element(SEQUENCE, 'SQ', item(explicit.header(Tag.CodeValue, 'SH', 20)))],
    ['an element where an item should be', explicit.open(SEQUENCE, 'SQ', code)],
    ['an item where an element should be', item(code)],
    ['an open item without its delimiter', element(SEQUENCE, 'SQ', explicit.openItem(code).subarray(0, -8))],
    ['a delimiter in the middle of an item', element(SEQUENCE, 'SQ', item(itemEnd, code))],
    ['zeros with data after them', Buffer.alloc(64)],
    ['a second pixel data', join(pixels, pixels)],
    ['pixel data without a fragment', explicit.open(Tag.PixelData, 'OB', item())],
    ['an element among fragments', explicit.open(Tag.PixelData, 'OB', item(), code)],
  ])('%s', async (_, fault) => {
    await expect(readDicom(file(first, fault, name))).rejects.toMatchObject({
      fault: 'malformed',
      message: expect.stringMatching(/at byte \d+/),
    });
  });
});

it.each([
  ['nothing', ''],
  ['text', 'Dear colleague, '.repeat(20)],
  ['zeros', Buffer.alloc(4096)],
  ['a JPEG', join('\xff\xd8\xff\xe0\0\x10JFIF\0', Buffer.alloc(200))],
  ['a Finder index', join('\0\0\0\x01Bud1', Buffer.alloc(200))],
])('a file of %s is not DICOM', async (_, content) => {
  await expect(readDicom(join(content))).rejects.toMatchObject({ fault: 'not-dicom' });
});
