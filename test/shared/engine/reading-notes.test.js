import { describe, expect, test } from 'vitest';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { Syntax } from '../../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../../shared/dicom/write/write-dicom.ts';
import { explicit, join } from '../../support/bytes.js';
import { prepare } from '../../support/engine.js';
import { ctFile, ctHeader } from '../../support/objects.js';

const withoutPixels = (attributes, transferSyntax = Syntax.explicit) =>
  dicomBytes({ dataset: ctHeader(attributes), transferSyntax });
const REPORT = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.88.11', Modality: 'SR', BitsAllocated: undefined };

async function expectDropped(file, tail) {
  const result = await prepare(join(file, tail));
  expect(result.record?.notes ?? result).toEqual(['stray-bytes-dropped']);
  expect(result.bytes).toEqual((await prepare(file)).bytes);
}

describe.each([Syntax.explicit, Syntax.implicit, Syntax.bigEndian])('stray bytes in %s', (transferSyntax) => {
  const ANYWHERE = ['\n', '\r\n', '\x1a', '\r\n--boundary-1234567890--\r\n', '\xff'.repeat(16)];

  test.each([...ANYWHERE, 'EOF', 'Marrowgate^Tindra', '\0\0\0\0\0\0\0\0end'])('%j go after an image', async (tail) =>
    expectDropped(await ctFile({}, { transferSyntax }), tail),
  );

  test.each(ANYWHERE)('%j go after a report', async (tail) =>
    expectDropped(await withoutPixels(REPORT, transferSyntax), tail),
  );
});

test.each([
  ['a long tail', () => ctFile(), 'x'.repeat(300)],
  ['the start of a private element', () => ctFile(), '\xe1\x7f\x10'],
  ['the start of an attribute out of order', () => ctFile(), '\x28\0\x01\x03CS'],
  ['a line end in place of the pixels', () => withoutPixels(), '\r\n'],
  ["the first byte of a plan's own group", () => withoutPixels({ ...REPORT, Modality: 'RTPLAN' }), '\n'],
])('%s is not taken for stray bytes', async (_, file, tail) => {
  expect(await prepare(join(await file(), tail))).toMatchObject({ status: 'held', reason: 'truncated' });
});

describe('an attribute that stands twice', () => {
  const repeating = async (attributes, tag, vr, value) =>
    prepare(join(await ctFile(attributes), explicit.element(tag, vr, value)));

  test('is harmless with the same value', async () => {
    expect((await repeating({}, Tag.Modality, 'CS', 'CT')).record.notes).toEqual([]);
  });

  test('is noted where a value is lost', async () => {
    expect((await repeating({ KVP: 80 }, Tag.KVP, 'DS', '90')).record.notes).toEqual(['repeated-attribute-dropped']);
  });

  test.each([
    [{ BurnedInAnnotation: 'YES' }, Tag.BurnedInAnnotation, 'CS', 'NO'],
    [{}, Tag.PatientName, 'PN', 'Anonymous '],
  ])('is held where the lost value could decide the release: %j', async (...repeat) => {
    expect(await repeating(...repeat)).toMatchObject({ reason: 'malformed', detail: expect.stringContaining('twice') });
  });
});
