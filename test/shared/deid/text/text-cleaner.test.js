import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TextCleaner } from '../../../../shared/deid/text/text-cleaner.ts';
import { Dataset } from '../../../../shared/dicom/dataset.ts';

const cleaner = (object = {}, mode = 'standard', vocabulary = []) =>
  new TextCleaner(Dataset.from(object), { mode, vocabulary });
const evaluate = (file) =>
  execFileSync(process.execPath, ['bench/accuracy/evaluate-text-cleaning.ts', file, '--misses'], { encoding: 'utf8' });

describe('the text cleaner', () => {
  it('gets its labelled examples right in both modes', () => {
    expect(evaluate('test/shared/deid/text/examples.jsonl')).not.toMatch(/LEAKED|lost/);
  });

  it('holds its level on the model-labelled development set', () => {
    const report = evaluate('test/shared/deid/text/development.jsonl');
    const kept = (mode) => Number(report.match(new RegExp(`^${mode}: .* kept ([\\d.]+)%`, 'm'))[1]);
    expect(report).not.toContain('LEAKED');
    expect(kept('standard')).toBeGreaterThanOrEqual(99.6);
    expect(kept('strict')).toBeGreaterThanOrEqual(98.9);
  });

  it.each([
    ['evaluation', 662, 663],
    ['research', 270, 294],
  ])('removes no fewer identifying tokens of the %s set than the manual says', (set, standard, strict) => {
    const report = evaluate(`test/shared/deid/text/${set}.jsonl`);
    const removed = (mode) => Number(report.match(new RegExp(`^${mode}: .*?\\((\\d+)/`, 'm'))[1]);
    expect(removed('standard')).toBeGreaterThanOrEqual(standard);
    expect(removed('strict')).toBeGreaterThanOrEqual(strict);
  });

  it.each([
    ['Jackson-Pratt drain, Murphy negative', 'Jackson-Pratt drain, Murphy negative'],
    ['Jackson negative for PE', 'negative for PE'],
    ['Robert Lewis hernia', 'hernia'],
    ['Wright-Moore CT chest', 'CT chest'],
    ['wife of Robert called', 'wife of called'],
  ])('tells an eponym from a person in %s', (text, left) => expect(cleaner().clean(text)).toBe(left));

  it.each([
    ['T1 AX (Dr Okafor) POST', 'T1 AX POST'],
    ['MRI_20210304_KNEE', 'MRI_KNEE'],
    ['03/04/2021 - CT HEAD', 'CT HEAD'],
    ['Seen 03/04/2021. No change.', 'Seen. No change.'],
    ['Smith^John', ''],
  ])('tidies %s', (text, left) => expect(cleaner().clean(text)).toBe(left));

  it('removes names held at any depth, however they are spelt', () => {
    const object = { ContentSequence: [{ ValueType: 'PNAME', PersonName: 'Größl^Ümit' }] };
    expect(cleaner(object).clean('knee groessl axial GROSSL left umit')).toBe('knee axial left');
  });

  it('removes an institution that a content item names', () => {
    const item = { ConceptNameCodeSequence: [{ CodeMeaning: 'Organization Name' }], TextValue: 'Quorrow' };
    expect(cleaner({ ContentSequence: [item] }).clean('quorrow liver')).toBe('liver');
    expect(cleaner().clean('quorrow liver')).toBe('quorrow liver');
  });

  it('keeps only known words when strict, and never a revealed name', () => {
    expect(cleaner({}, 'strict').clean('T2 zorblat knee')).toBe('T2 knee');
    expect(cleaner({}, 'strict', ['Zorblat']).clean('T2 zorblat knee')).toBe('T2 zorblat knee');
    expect(cleaner({ OperatorsName: 'Zorblat' }, 'strict', ['Zorblat']).clean('T2 Zorblat knee')).toBe('T2 knee');
  });

  it('only ever deletes', () => {
    const bits = fc.constantFrom(...'Dr |Smith|(|)|_|, |; |.|ß|ﬁ|李|\n|3/4/2021|knee|a@b.org|😀| '.split('|'));
    fc.assert(
      fc.property(fc.array(bits), fc.constantFrom('standard', 'strict'), (parts, mode) => {
        const text = parts.join('');
        expect(cleaner({}, mode).clean(text).length).toBeLessThanOrEqual(text.length);
      }),
      { numRuns: 2000 },
    );
  });
});

it('scores a token that occurs twice by its position', () => {
  const folder = mkdtempSync(join(tmpdir(), 'labels-'));
  writeFileSync(join(folder, 'set.jsonl'), JSON.stringify({ text: '{{Baker}} cyst per [[Dr]] Baker' }));
  const report = evaluate(join(folder, 'set.jsonl'));
  rmSync(folder, { recursive: true });
  expect(report).toContain('removed 0.00% (0/1), clinical tokens kept 66.67% (2/3)');
});
