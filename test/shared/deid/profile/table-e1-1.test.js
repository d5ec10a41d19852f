import { describe, expect, test } from 'vitest';
import { PROFILE_OPTIONS } from '../../../../shared/deid/profile/options.ts';
import { PROFILE } from '../../../../shared/deid/tables/profile.ts';
import { Dataset } from '../../../../shared/dicom/dataset.ts';
import { lookUp, Tag } from '../../../../shared/dicom/dictionary.ts';
import { deidentifierFor } from '../../../support/engine.js';
import { ctHeader, UID_ROOT } from '../../../support/objects.js';

const TEXT = 'T1 AX 03/04/2021';
const PLANTED = {
  ...{ AE: 'PACSNODE7', AS: '045Y', CS: 'PLANTED', DA: '20210304', DS: '12.5', DT: '20210304101500', IS: '12' },
  ...{ PN: 'Orlo^Benedetta', TM: '101500', UI: `${UID_ROOT}.55`, UR: 'https://example.org/a', US: 4, FD: 1.5 },
  ...{ OB: Buffer.from('planted!'), OW: Buffer.from('planted!'), UN: Buffer.from('planted!') },
};
const SHIFTED = { DA: '20210222', DT: '20210222101500' };
const NESTED_UID = `${UID_ROOT}.66`;

/** A row that is newer than the dictionary has the VR that its file states. */
function plant(dataset, tag) {
  const vr = lookUp(tag)?.vrs[0] ?? 'LO';
  const item = () => Dataset.from({ ReferencedSOPInstanceUID: NESTED_UID, OperatorsName: 'Orlo^Benedetta' });
  const text = tag === Tag.TimezoneOffsetFromUTC ? '+0100' : TEXT;
  dataset.set(tag, vr === 'SQ' ? [item()] : (PLANTED[vr] ?? text), vr);
  return dataset.get(tag);
}

/** What happened to a planted element, told from the result alone. */
function observe(planted, cleaned) {
  const result = cleaned.get(planted.tag);
  if (!result) return 'removed';
  if (result.isEmpty) return 'emptied';
  if (result.items) return result.items[0].text(Tag.OperatorsName).includes('Orlo') ? 'leaked' : 'descended';
  if (result.bytes.equals(planted.bytes)) return 'kept';
  const text = cleaned.text(planted.tag);
  if (text === SHIFTED[planted.vr]) return 'shifted';
  if (text === 'T1 AX') return 'cleaned';
  if (/2021|Orlo|3680043|planted|PACS/i.test(text)) return 'leaked';
  return /^2\.25\.\d{20,}$/.test(text) ? 'mapped' : 'replaced';
}

function basicResults(basic, vr) {
  const dummy = { SQ: 'descended', UI: 'mapped' }[vr] ?? 'replaced';
  if (basic === 'X/Z/U*') return ['descended'];
  return basic.split('/').map((letter) => ({ X: 'removed', Z: 'emptied', D: dummy, U: 'mapped' })[letter]);
}

function expected(digits, row, option, vr, isNested) {
  const letter = option ? row.options[PROFILE_OPTIONS.indexOf(option)] : '-';
  if (digits.startsWith('60')) return ['removed'];
  if (!isNested && digits === '00100010') return ['replaced'];
  if (!isNested && digits === '00100020') return ['replaced'];
  // Z allows a dummy, and ROI Name's keeps structures apart.
  if (letter === '-' && digits === '30060026') return ['replaced'];
  if (letter === '-') return basicResults(row.basic, vr);
  if (vr === 'SQ') return ['descended'];
  if (letter === 'K') return ['kept'];
  if (vr === 'OB') return basicResults(row.basic, vr);
  if (option === 'retain-modified-dates') return [vr in SHIFTED ? 'shifted' : 'kept'];
  if (option === 'retain-device-identity') return ['replaced'];
  return [vr === 'CS' ? 'kept' : 'cleaned'];
}

test('the table has every row', () => {
  expect(PROFILE.size).toBe(656);
});

describe.each([undefined, ...PROFILE_OPTIONS])('under the Basic profile and %s', (option) => {
  const dates = option === 'retain-modified-dates' ? { dateOffset: -10 } : {};
  const deidentifier = deidentifierFor({ options: option ? [option] : [], ...dates });

  test.each([
    ['at the top level', false],
    ['two sequences deep', true],
  ])('each row of Table E.1-1 gets its action %s', async (_, isNested) => {
    const faults = [];
    for (const [digits, row] of PROFILE) {
      const tag = Number.parseInt(digits.replace('50xxxxxx', '50020022').replace('xx', '02'), 16);
      const source = ctHeader({ AnatomicRegionSequence: [{ AnatomicRegionModifierSequence: [{}] }] });
      const inside = (dataset) =>
        isNested ? dataset.items(Tag.AnatomicRegionSequence)[0].items(Tag.AnatomicRegionModifierSequence)[0] : dataset;
      const planted = plant(inside(source), tag);
      const result = observe(planted, inside(await deidentifier.clean(source)));
      if (!expected(digits, row, option, planted.vr, isNested).includes(result))
        faults.push(`${digits} ${planted.vr} ${result}`);
    }
    expect(faults).toEqual([]);
  });
});
