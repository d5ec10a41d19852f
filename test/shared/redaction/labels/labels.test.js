import { describe, expect, it } from 'vitest';
import { Labels } from '../../../../shared/redaction/labels/labels.ts';
import { isOnScale, markValue } from '../../../../shared/redaction/labels/scales.ts';
import { ctHeader } from '../../../support/objects.js';

const covers = (text, vocabulary = [], attributes = {}) => new Labels(vocabulary).covers(text, ctHeader(attributes));

describe('a line', () => {
  it.each(['L', '[R]', 'AP ERECT', 'SEMI-UPRIGHT', '120 KV', '120KV 3.2MAS', 'KV: 80', 'MI 1.2 TIS 0.4', 'W:400 L:40'])(
    'is a label: %s',
    (text) => expect(covers(text)).toBe(true),
  );

  it.each([
    ['nothing', ''],
    ['initials', 'R. L.'],
    ['a bare number', '54'],
    ['a date', '03.04.61'],
    ['a label and a date', 'AP 03/04/1961'],
    ['a long number before a unit', '4418206 MM'],
    ['a long number after a quantity', 'HR 4418206'],
    ['a label and an unknown word', 'PORTABLE JS'],
    ['a character that was not read', 'SUPINE ?'],
    ['an age', '54 Y'],
  ])('is none: %s', (_, text) => expect(covers(text)).toBe(false));

  it('may have a gap within a long word only', () => {
    expect(['POR TABLE', 'LE FT', 'POR TABLE JS'].map((text) => covers(text))).toEqual([true, false, false]);
  });

  it("takes the site's words whatever their case and accents", () => {
    expect(covers('THORAX COUCHE')).toBe(false);
    expect(covers('THORAX COUCHE', ['Thôrax'])).toBe(true);
  });

  it("is none with a word or a number of the patient's", () => {
    expect(covers('MA LI', ['Li'])).toBe(false);
    expect(covers('LUNG', [], { PatientName: 'Lung^Wei' })).toBe(false);
    expect([covers('1961 MS'), covers('1962 MS')]).toEqual([false, true]);
  });
});

describe('a number', () => {
  const column = (...places) =>
    places.map(([text, y, x = 500]) => ({ value: markValue(text), core: { x, y, width: 12, height: 8 } }));
  const areOnScale = (marks) => marks.map((mark) => isOnScale(mark, marks));

  it('is on a scale with two others that are as far away as their values', () => {
    const marks = column(['0', 20], ['-5', 120], ['15', 320], ['47', 220, 30]);
    expect(areOnScale(marks)).toEqual([true, true, true, false]);
  });

  it('is on none among the parts of a date, or with one other', () => {
    expect(areOnScale(column(['23', 20], ['04', 60], ['61', 100]))).toEqual([false, false, false]);
    expect(areOnScale(column(['5', 20], ['10', 60]))).toEqual([false, false]);
  });
});
