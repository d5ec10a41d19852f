import { expect, it } from 'vitest';
import { kindOfLine } from '../../../../shared/redaction/text-screen/plausibility.ts';

// The figures are those of real sightings.
it.each([
  ['white matter that looks like Chinese', [0.94, 0.98], 2, 0.26, [0, 2], undefined],
  ['a skull that looks like two letters', [0.71, 0.93], 1.5, 0.44, [2, 0], undefined],
  ['a row of gyri', [0.88, 0.86], 3, 0.1, [0, 0], undefined],
  ['a spine', [0.73, 0.95], 2, 0.09, [0, 2], undefined],
  ['a side marker', [0.92, 0.95], 1, 0.05, [1, 0], 'glyph'],
  ['a name of three small letters', [0.8, 1], 1.8, 0.03, [2, 0], 'text'],
  ['a date that is half read', [0.95, 0.95], 7.5, 0.03, [2, 3], 'text'],
  ['a line of which nothing is read', [0.95, 0.99], 6, 0.03, [0, 0], 'text'],
])('judges %s', (_, [finder, reader], length, share, [plainCharacters, otherCharacters], kind) => {
  const line = { scores: { finder, reader }, length, share, readings: () => [{ plainCharacters, otherCharacters }] };
  expect(kindOfLine(line, false)).toBe(kind);
});

it('takes no ribs for letters in the close look, which would blank a third of a radiograph', () => {
  const line = {
    scores: { finder: 0.85, reader: 0.94 },
    length: 2.3,
    readings: () => [{ plainCharacters: 2, otherCharacters: 0 }],
  };
  expect([0.39, 0.05].map((share) => kindOfLine({ ...line, share }, true))).toEqual([undefined, 'text']);
});
