import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Dataset, Deidentifier, parseConfig, SecretKey, Tag } from '../../index.ts';
import { conformancePage } from '../../scripts/conformance/page.ts';
import { PROFILE_OPTIONS } from '../../shared/deid/profile/options.ts';
import { PROFILE } from '../../shared/deid/tables/profile.ts';
import { lookUp } from '../../shared/dicom/dictionary.ts';

const page = readFileSync(new URL('../../docs/conformance.md', import.meta.url), 'utf8');
const rows = [...page.matchAll(/^\| \((\w{4}),(\w{4})\) \| (\w*) \| \S+ \| (.+?) \| (.*) \|$/gm)].map(
  ([, group, element, keyword, basic, options]) => ({ digits: group + element, keyword, basic, options }),
);

const DATE_OFFSET = -10;
const SAMPLES = {
  AE: 'CT01',
  AS: '095Y',
  CS: 'AXIAL',
  DA: '20240311',
  DS: '12',
  DT: '20240311101500',
  PN: 'Okafor^Ada',
  TM: '101500',
  UI: '1.2.3.4.5.6',
  ...Object.fromEntries(['LO', 'LT', 'SH', 'ST', 'UC', 'UT'].map((vr) => [vr, 'AXIAL Dr Okafor'])),
};

/** What each of the page's words promises of the released value. */
const PROMISES = {
  remove: (value) => value === undefined,
  empty: (value) => value === '',
  dummy: (value) => /^(REMOVED|ANONYMOUS\^|19000101\d*|0+Y?)(\\|$)/.test(value),
  token: (value) => /^[0-9A-F]{16}$/.test(value),
  'new UID': (value) => /^2\.25\.\d+$/.test(value),
  pseudonym: (value) => /^ANON[0-9A-F]{20}\^?$/.test(value),
  keep: (value, source) => value === source,
  cap: (value) => value === '090Y',
  shift: (value) => value?.startsWith('20240301'),
  clean: (value) => value === 'AXIAL',
};

/** Content items and annotations are judged inside their sequences, and here each attribute stands at the top level. */
const NESTED_ONLY = new Set(['TextValue', 'UnformattedTextValue']);

describe('docs/conformance.md', () => {
  it('is current (npm run docs)', () => {
    expect(page).toBe(conformancePage());
  });

  it('lists every row of Table E.1-1', () => {
    expect(rows.map(({ digits }) => digits)).toEqual([...PROFILE.keys()]);
  });

  it.each(['no option', ...PROFILE_OPTIONS])('tells what becomes of text, dates and UIDs under %s', async (option) => {
    const settings = parseConfig({
      options: option === 'no option' ? [] : [option],
      ...(option === 'retain-modified-dates' && { dateOffset: DATE_OFFSET }),
    });
    const deidentifier = new Deidentifier(new SecretKey('k'.repeat(32)), settings);
    const sampleOf = ({ keyword }) => keyword && SAMPLES[lookUp(Tag[keyword]).vrs[0]];
    const testable = rows.filter((row) => sampleOf(row) && !NESTED_ONLY.has(row.keyword));
    const broken = [];
    for (const row of testable) {
      const [tag, sample] = [Tag[row.keyword], sampleOf(row)];
      const source = Dataset.from({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', SOPInstanceUID: '1.2.3.9' });
      const cleaned = await deidentifier.clean(source.set(tag, sample));
      const value = cleaned.has(tag) ? cleaned.text(tag) : undefined;
      const stated = new RegExp(`${option}[^:]*: ([^;]+)`).exec(row.options)?.[1] ?? row.basic.replace(/ [†‡]$/, '');
      if (!stated.split(' / ').some((word) => PROMISES[word](value, sample))) broken.push([row.keyword, stated, value]);
    }
    expect(testable.length).toBeGreaterThan(400);
    expect(broken).toEqual([]);
  });
});
