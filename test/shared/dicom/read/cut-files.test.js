import { deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import {
  codeValue,
  ENCODINGS,
  explicit,
  failureOf,
  join,
  part10,
  patientName,
  remoteSource,
  sopClass,
  UID,
} from '../../../support/bytes.js';

const header = (e) => [
  sopClass(e),
  e.open(Tag.ProcedureCodeSequence, 'SQ', e.openItem(codeValue(e, 'Marrowgate')), e.item(patientName(e))),
  e.element(Tag.ReferencedStudySequence, 'SQ', e.openItem(patientName(e))),
  patientName(e),
  e.element(0x60000010, 'US', e.words(2, 4)),
];
const fragments = explicit.open(Tag.PixelData, 'OB', explicit.item(), explicit.item('Marrowgate'), explicit.item('ab'));
const FILES = [
  ...ENCODINGS.map(([name, e]) => [name, e.uid, [...header(e), e.element(Tag.PixelData, 'OW', 'Marrowgate')]]),
  ['encapsulated', UID.jpeg, [...header(explicit), fragments, explicit.element(0x7fe10010, 'LO', 'MAKER ')]],
];
const MARKER_END = 132;

describe.each(FILES)('%s, cut at every offset', (_, uid, elements) => {
  const file = part10(uid, elements);
  // A cut between two top-level elements leaves a sound, shorter data set.
  const seams = new Set(elements.map((_element, count) => part10(uid, elements.slice(0, count + 1)).length));
  const cuts = Array.from({ length: file.length - MARKER_END }, (_cut, n) => MARKER_END + n).filter(
    (cut) => !seams.has(cut),
  );

  it('is refused with a place and no value', async () => {
    const firstHeaderEnd = part10(uid).length + 8;
    for (const cut of cuts) {
      const error = await failureOf(readDicom(file.subarray(0, cut)));
      expect(error?.fault, `cut at ${cut}`).toBe('truncated');
      expect(error.message).toMatch(cut < firstHeaderEnd ? /at byte \d+/ : /\([0-9A-F]{4},[0-9A-F]{4}\) at byte \d+/);
      expect(error.message).not.toMatch(/Marrow|Tindra|10008|\(0000,0000\)/);
    }
  });

  it('is refused in the same words when read in ranges', async () => {
    for (const cut of cuts) {
      const part = file.subarray(0, cut);
      expect((await failureOf(readDicom(remoteSource(part))))?.message).toBe(
        (await failureOf(readDicom(part))).message,
      );
    }
  });
});

it('names the attribute, its offset and what is missing', async () => {
  const file = join(sopClass(explicit), explicit.header(Tag.PixelData, 'OW', 8192), Buffer.alloc(8130));
  await expect(readDicom(file)).rejects.toThrow('PixelData (7FE0,0010) at byte 34 declares 8,192 bytes; 8,130 remain');
});

it('refuses a deflated file cut at any offset', async () => {
  const file = part10(UID.deflate, deflateRawSync(join(header(explicit))));
  for (let cut = MARKER_END; cut < file.length; cut++) {
    expect((await failureOf(readDicom(file.subarray(0, cut))))?.fault, `cut at ${cut}`).toBe('truncated');
  }
});

it('refuses a corrupt deflate stream', async () => {
  await expect(readDicom(part10(UID.deflate, Buffer.alloc(40, 0xff)))).rejects.toMatchObject({ fault: 'malformed' });
});

it('meets any one changed byte with a result or an error of its own', async () => {
  for (const [, uid, elements] of FILES) {
    const file = part10(uid, elements);
    for (let at = MARKER_END; at < file.length; at++) {
      for (const byte of [0, 0x55, 0xff]) {
        const error = await failureOf(readDicom(Buffer.from(file).fill(byte, at, at + 1)));
        expect(error?.name ?? 'DicomError', `${byte} at ${at}`).toBe('DicomError');
      }
    }
  }
});
