import { expect, test } from 'vitest';
import { tagFlagRules } from '../../../../shared/config/importers/kitware-actions.ts';
import { loadConfig } from '../../../../shared/config/load-config.ts';
import { SafeRegex } from '../../../../shared/deid/rules/safe-regex.ts';
import { workspace } from '../../../support/workspace.js';

async function rulesOf(content) {
  const space = workspace();
  await space.write('rules.json', typeof content === 'string' ? content : JSON.stringify(content));
  return (await loadConfig(undefined, { project: 'trial' }, [space.path('rules.json')])).rules;
}

test.each([
  ['replace', 'dummy', 'map-uid'],
  ['empty', 'empty', 'empty'],
  ['delete', 'remove', 'remove'],
  ['keep', 'keep', 'keep'],
  ['clean', 'clean', 'map-uid'],
  ['replace_UID', 'map-uid', 'map-uid'],
  ['empty_or_replace', 'dummy', 'map-uid'],
  ['delete_or_empty', 'empty', 'empty'],
  ['delete_or_replace', 'dummy', 'map-uid'],
  ['delete_or_empty_or_replace', 'dummy', 'map-uid'],
  ['deleteOrEmptyOrReplace', 'dummy', 'map-uid'],
  ['delete_or_empty_or_replace_UID', 'empty', 'map-uid'],
])("a dictionary's %s is %s for text and %s for a UID", async (name, forText, forUid) => {
  expect(await rulesOf({ '(0x0008, 0x1030)': name, '(0x20,82)': name })).toEqual([
    { tag: '(0008,1030)', action: forText },
    { tag: '(0020,0052)', action: forUid },
  ]);
});

test('a dictionary takes ranges and values', async () => {
  const file = { '(0x6000, 0, 0xFF00, 0)': 'keep', '(0020,0010)': { action: 'replace_with_value', value: 7 } };
  expect(await rulesOf(file)).toEqual([
    { tag: '(6000,0000)&(FF00,0000)', action: 'keep' },
    { tag: '(0020,0010)', action: 'set', value: '7', create: false },
  ]);
});

test.each([
  ['(\\w+)\\^(\\w+)', '\\2 \\g<1>0', 'Müller^Zoë', 'Zoë Müller0'],
  ['(?P<year>\\d{4})\\d{,4}\\Z', '\\g<year>0101', '19610423', '19610101'],
  ['[\\w]', '$1\\\\', 'aé', '$1\\$1\\'],
  ['b', '', 'abcb', 'ac'],
])("Python's re.sub(%j, %j, %j) gives %j", (find, template, text, expected) => {
  const [{ pattern, replace }] = tagFlagRules(['(0x8, 0x1030)', 'regexp', find, template]);
  expect(new SafeRegex(pattern).replaceAll(text, replace)).toBe(expected);
});

test("the fork's extra rules list tags by action", async () => {
  expect(await rulesOf({ delete: [['0x0008', '0x0012']], keep: [['0010', '1010']] })).toEqual([
    { tag: '(0008,0012)', action: 'remove' },
    { tag: '(0010,1010)', action: 'keep' },
  ]);
});

test.each([
  [['0008', '0050', 'AccessionNumber', 'hash'], { action: 'hash' }],
  [['0008', '0050', 'AccessionNumber', 'hashuid'], { action: 'hash' }],
  [['0020', '0052', 'FrameOfReferenceUID', 'hashuid+PROJECTNAME'], { action: 'map-uid' }],
  [['0008', '002a', 'AcquisitionDatetime', 'incrementdatetime'], { action: 'shift-date' }],
  [['0008', '0090', 'Referrer', 'empty', '', 'createIfMissing'], { action: 'set', value: '', create: true }],
  [['0012', '0020', 'Protocol', 'ProjectName', '', 'createIfMissing'], { value: 'trial', create: true }],
  [['0013', '1012', 'SiteName', 'SITENAME'], { action: 'empty' }],
  [['0008', '1010', 'Scanner A', 'replace'], { action: 'set', value: 'Scanner A', create: false }],
  [['0008', '1010', 'StationName', 'Any word'], { action: 'set', value: 'Any word' }],
  [['0008', '103e', 'SeriesDescription', '(T1)', 'regexp'], { action: 'regex', pattern: '(T1)' }],
])("mmiv's row %j becomes %j", async (row, rule) => {
  expect(await rulesOf([row])).toMatchObject([rule]);
});

test("mmiv's fixed claims and placeholders give way to what is really done", async () => {
  const rows = [
    ['0012', '0064', 'DeIdentificationMethodCodeSequence', '113100/113101', '', 'createIfMissing'],
    ['0010', '0020', 'PatientID', 'Re-Mapped'],
    ['0054', '0016', 'Radiopharmaceutical Information Sequence', 'process'],
    ['0013', '0010', 'BlockOwner', 'CTP'],
  ];
  expect(await rulesOf(rows)).toEqual([]);
});

test.each([
  ['{\n"(0x10, 0x40)": "keep",\n"(0x10, 0x30)": "delte"}', /rules.json, line 3: .*Did you mean delete\?/],
  ['{"(0x10, 0x40)": {"action": "regexp", "find": "a"}}', /line 1: regexp needs "replace"/],
  ['{"(0x10, 0x10)": {"action": "regexp", "find": "a(?=b)", "replace": ""}}', /no look-ahead/],
  ['{"(0x10, 0x30)": {"action": "replace_with_value", "value": "May"}}', /YYYYMMDD/],
  ['{"(2030, 1020)": "keep"}', /decimal or hex/],
  ['{"(exit(), 1)": "keep"}', /not a group or element/],
  ['{\n"delet": [["0x0008", "0x0012"]]}', /line 2: .*Did you mean delete\?/],
  ['{"delete": [\n["0x0008", "0x0012"],\n["0x0008"]]}', /line 3: .*not a tag/],
  ['[\n["0010", "0040", "Sex", "keep", "", "createIfMising"]]', /line 2: .*Did you mean createIfMissing\?/],
  ['[\n["0010", "0040", "Sex", "kep"]]', /line 2: .*VR CS/],
  ['- tag: PatientSex\n  action: kep', /line 2: .*Did you mean keep\?/],
  ['rule:\n  - tag: PatientSex', /line 1: .*Did you mean rules\?/],
  ['project: other\nlayuot: mirror', /line 2: .*Did you mean layout\?/],
])('%j is refused with its line and cause', async (content, message) => {
  await expect(rulesOf(content)).rejects.toThrow(message);
});
