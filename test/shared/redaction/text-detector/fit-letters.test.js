import { describe, expect, it } from 'vitest';
import { subtract } from '../../../../shared/redaction/box.ts';
import { alsoFlattened } from '../../../../shared/redaction/text-detector/extra-passes.ts';
import { fitLetters } from '../../../../shared/redaction/text-detector/fit-letters.ts';
import { transposed } from '../../../../shared/redaction/text-detector/strip.ts';

const SIDE = 200;
const LETTERS = { x: 40, y: 50, width: 62, height: 12 };
const CORE = { x: 43, y: 53, width: 56, height: 6 };
const isIn = ({ x, y, width, height }, column, row) =>
  column >= x && column < x + width && row >= y && row < y + height;
const isStroke = (x, y) => isIn(LETTERS, x, y) && x % 5 < 2;
const pictureOf = (levelAt) => ({
  width: SIDE,
  height: SIDE,
  channels: 1,
  data: new Uint8Array(SIDE * SIDE).map((_, at) => levelAt(at % SIDE, Math.floor(at / SIDE))),
});
const fit = (levelAt, core = CORE) => fitLetters(pictureOf(levelAt), core, 6, false);

function expectSnug(box) {
  expect(subtract(LETTERS, [box])).toEqual([]);
  expect(subtract(box, [{ x: 30, y: 49, width: 82, height: 14 }])).toEqual([]);
}

describe('the box of a line', () => {
  it.each([
    ['bright', 220, 60],
    ['dark', 20, 200],
    ['faint', 130, 100],
  ])('fits %s letters', (_, ink, paper) => expectSnug(fit((x, y) => (isStroke(x, y) ? ink : paper))));

  it('fits a vertical line', () => {
    const picture = pictureOf((x, y) => (isStroke(y, x) ? 220 : 60));
    expectSnug(transposed(fitLetters(picture, transposed(CORE), 6, true)));
  });

  it('takes in letters that the model left out', () =>
    expectSnug(fit((x, y) => (isStroke(x, y) ? 220 : 60), { ...CORE, x: 70, width: 15 })));

  it('takes in a descender', () => {
    const tail = { x: 60, y: 62, width: 2, height: 4 };
    expect(subtract(tail, [fit((x, y) => (isStroke(x, y) || isIn(tail, x, y) ? 220 : 60))])).toEqual([]);
  });

  it('crosses a band in which the letters are lost', () => {
    const box = fit((x, y) => (isStroke(x, y) || (x >= 60 && x < 92) ? 220 : 60), { ...CORE, width: 15 });
    expect(subtract(LETTERS, [box])).toEqual([]);
  });

  it('does not follow a rule', () =>
    expectSnug(fit((x, y) => (isStroke(x, y) || (x > 103 && y >> 1 === 28) ? 220 : 60))));

  it('does not take the gaps for letters beside a bright bar', () =>
    expectSnug(fit((x, y) => (isStroke(x, y) || (y > 64 && x < 105) ? 255 : 10))));
});

describe('the flattened view', () => {
  it('shows faint strokes without their background, and adds only small text that is new', async () => {
    const [known, small, tall] = [CORE, { ...CORE, y: 100 }, { ...CORE, y: 120, height: 40 }].map((core) => ({
      core,
      box: core,
    }));
    let shown;
    const detect = async ({ data }) => {
      shown = data;
      return [known, small, tall];
    };
    const picture = pictureOf((x, y) => (y > 150 ? 250 : 100) + (isStroke(x, y) ? 20 : 0));
    expect(await alsoFlattened(async () => [known], detect)(picture)).toEqual([known, small]);
    expect(new Set(shown)).toEqual(new Set([0, 60]));
  });
});
